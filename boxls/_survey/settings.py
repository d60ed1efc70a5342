"""The arguments that a survey passes to each step, checked once and written down as JSON."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from .._catalogs.catalog import Catalog, read_catalog
from .._core import BoxFitLS
from .._inputs.flux_scale import check_flux_kind
from .._inputs.units import in_unit, unit_of
from .._reading import read
from .._reading.preparation import biweight_filter, prepare
from .._runtime.arguments import positive
from .._search.options import Options
from .completeness import MapRequest
from .known import Ephemeris
from .store import differ

# Each step's function, and its arguments that are not settings.
STEPS: dict[str, tuple[Callable[..., Any], tuple[str, ...]]] = {
    "read": (read, ("path_or_paths",)),
    "prepare": (prepare, ("t", "y", "dy", "mask", "magnitudes", "flux_kind")),
    "periodogram": (BoxFitLS, ("t", "y", "dy", "magnitudes", "flux_kind", "target")),
    "search": (BoxFitLS.search, ("self", "mask")),
}
_BELONGS = {"target": "; give targets= instead", "flux_kind": "; give flux_kind in read_kwds"}


@dataclass(frozen=True)
class Settings:
    """A mistake here would fail every star, so it is refused before the first."""

    read: Mapping[str, Any]
    prepare: Mapping[str, Any]
    periodogram: Mapping[str, Any]
    search: Mapping[str, Any]
    by_target: bool = False
    completeness: MapRequest | None = None

    def __post_init__(self) -> None:
        for step in STEPS:
            known = _defaults(step)
            if unknown := [name for name in getattr(self, step) if name not in known]:
                hint = "".join(_BELONGS.get(name, "") for name in unknown)
                raise TypeError(f"{step}_kwds cannot have {unknown}; it takes {list(known)}{hint}")
        check_flux_kind(self.read.get("flux_kind"), self.read.get("magnitudes"))
        if (window := self.prepare.get("window")) is not None:
            positive(in_unit(window, u.day, "window"), "window")
            biweight_filter()

        search = _defaults("search") | dict(self.search)
        names = "max_signals", "false_alarm_threshold", "random_seed", "noise", "exposure"
        exposure = Options(*map(search.pop, names)).exposure
        if exposure is not None:
            days = in_unit(exposure, u.day, "exposure")
            if not np.all((days >= 0) & (days <= 1)):
                raise ValueError(f"exposure must be from 0 to 1 d, not {exposure}")
        if (given := search.pop("known")) is not None:
            self._keep(known=[Ephemeris.checked(each) for each in given] or None)
        if (names := search.pop("regressors")) is not None:
            self._keep(regressors=_column_names(names) or None)
        if (catalog := search.pop("catalog")) is not None:
            self._keep(catalog=read_catalog(catalog))
        if self.completeness and window is not None:
            raise ValueError(
                "completeness cannot allow for what detrending takes from a transit; "
                "leave out the window, as the search does not need it"
            )
        if self.completeness and self.periodogram.get("sign") == "brightening":
            raise ValueError("completeness is of transits, which sign='brightening' does not seek")
        # A stand-in star, with a baseline so long that its defaults conflict with no limit.
        time = Time(np.linspace(0, 1e5, 1000), format="mjd", scale="tdb")
        stand_in = BoxFitLS(time, np.arange(time.size), **self.periodogram)
        if (frequency := search.pop("frequency")) is not None:
            in_unit(frequency, u.day**-1, "frequency")
        elif search["nyquist_factor"] is None:
            limits = inspect.signature(stand_in.autofrequency).parameters.keys() & search.keys()
            stand_in.autofrequency(
                **{name: search[name] for name in limits}, return_freq_limits=True
            )

    def _keep(self, **checked: Any) -> None:
        object.__setattr__(self, "search", {**self.search, **checked})

    @property
    def prepare_arguments(self) -> dict[str, Any]:
        """Bright points are not clipped, unless that is asked for, when brightenings are sought."""
        seeks_dimming = self.periodogram.get("sign", "dimming") == "dimming"
        return ({} if seeks_dimming else {"clip": None}) | dict(self.prepare)

    def search_arguments(self, times: Time) -> dict[str, Any]:
        """For a star that was observed at these times."""
        known = self.search.get("known")
        return {**self.search, "known": known and [each.for_star(times) for each in known]}

    def as_json(self) -> dict[str, Any]:
        """Defaults are left out, so that stating one, or a later new one, is no change."""
        described: dict[str, Any] = {"by_target": True} if self.by_target else {}
        for step in STEPS:
            defaults = _defaults(step)
            for name, value in getattr(self, step).items():
                if differ(plain := _plain(value, name), defaults[name]):
                    described[f"{step}.{name}"] = plain
        cells = self.completeness.as_json() if self.completeness else {}
        return described | {f"completeness.{name}": value for name, value in cells.items()}


def _column_names(given: Any) -> list[str]:
    names = [given] if isinstance(given, str) else given
    if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
        raise TypeError("a survey's regressors must be names of columns, as they serve every star")
    return list(names)


def _defaults(step: str) -> dict[str, Any]:
    function, excluded = STEPS[step]
    parameters = inspect.signature(function).parameters
    return {name: each.default for name, each in parameters.items() if name not in excluded}


def _plain(value: Any, name: str) -> Any:
    if isinstance(value, Ephemeris):
        return value.as_json()
    if isinstance(value, Catalog):
        return f"{value.entries.size} signals, with the digest {value.digest}"
    if unit_of(value) is not None:
        quantity = u.Quantity(value)
        return {"value": quantity.value.tolist(), "unit": str(quantity.unit)}
    if isinstance(value, list | tuple):
        return [_plain(item, name) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if not isinstance(value, str | int | float | None):
        raise TypeError(
            f"{name} must be a number, a string or a Quantity, so that it can be stored"
        )
    return value
