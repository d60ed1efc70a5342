"""A map of completeness as users ask for it and see it, with units."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._inputs.series import Floats
from .._inputs.units import Units, in_unit, unit_of
from .._periodogram.box_range import in_solar_densities
from .._periodogram.grid import GridRequest
from .._periodogram.periodogram import Periodogram
from .._plots.views import Map
from .._runtime.arguments import count_of, positive
from .._runtime.progress import long_job
from .._runtime.warning import distinct_warnings
from .._search import completeness
from .._search.loop import search
from .._search.options import Options
from .._search.plan import plan_search
from .._vetting.geometry import radius_ratio
from .candidate import in_earth_radii
from .described import Described
from .viewing import period_label, plain, with_unit
from .wording import depth_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Completeness(Described):
    """The share of planets that `BoxFitLS.search` would report, from `BoxFitLS.completeness`."""

    _periods: Floats
    _depths: Floats
    _fraction: Floats
    _units: Units
    _to_relative: float
    method: str
    """``"filter"`` or ``"injection"``."""
    n_trials: int
    """The number of planets behind each cell."""

    @property
    def periods(self) -> Any:
        """The period of each row of `fraction`."""
        return self._units.lengths_out(self._periods.copy())

    @property
    def depths(self) -> Any:
        """The depth of each column of `fraction`, at mid-transit and in the unit of the data."""
        return self._units.depths_out(self._depths.copy())

    @property
    def fraction(self) -> Floats:
        """``fraction[i, j]`` is the share found at ``periods[i]`` and ``depths[j]``."""
        return self._fraction.copy()

    def to_table(self, *, stellar_radius: Any = None) -> QTable:
        """Put the map in a table.

        Parameters
        ----------
        stellar_radius : float or `~astropy.units.Quantity`, optional
            Adds the column ``planet_radius``. A plain number is in solar radii.

        Returns
        -------
        `~astropy.table.QTable`
            A row for each cell, with ``period``, ``depth`` and ``fraction``.
        """
        row, column = np.indices(self._fraction.shape).reshape(2, -1)
        table = QTable({"period": self.periods[row], "depth": self.depths[column]})
        if stellar_radius is not None:
            table["planet_radius"] = self._radii(stellar_radius)[column] * u.R_earth
        table["fraction"] = self._fraction.ravel()
        return table

    def plot(self, *, stellar_radius: Any = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the map, with contours at 10, 50 and 90%.

        Parameters
        ----------
        stellar_radius : float or `~astropy.units.Quantity`, optional
            Show the planet's radius in place of the depth. A plain number is in solar radii.
        ax : `~matplotlib.axes.Axes`, optional
            Where to draw; by default a new figure.

        Returns
        -------
        `~matplotlib.axes.Axes`
        """
        from .._plots.panels import draw_map

        if stellar_radius is None:
            factor, unit = depth_scale(self._to_relative, self._units)
            size, label = factor * self._depths, with_unit("Depth", unit)
        else:
            size, label = self._radii(stellar_radius), "Planet radius (Earth radii)"
        return draw_map(
            Map(plain(self.periods), size, self._fraction, period_label(self._units), label), ax
        )

    def _radii(self, stellar_radius: Any) -> Floats:
        if np.isnan(self._to_relative):
            raise ValueError("the flux is about zero, so a depth does not give a planet's radius")
        return radius_ratio(self._to_relative * self._depths) * in_earth_radii(stellar_radius)

    def _rows(self) -> list[tuple[str, str]]:
        def extent(values: Any) -> str:
            return f"{values.size} from {values.min():.4g} to {values.max():.4g}"

        return [
            ("periods", extent(self.periods)),
            ("depths", extent(self.depths)),
            ("method", f"{self.method}, with {self.n_trials} planets in each cell"),
            ("mean fraction", f"{self._fraction.mean():.2f}"),
        ]


def map_completeness(
    periodogram: Periodogram,
    request: GridRequest,
    options: Options,
    periods: Any,
    depths: Any,
    method: str,
    n_trials: int | None,
    stellar_density: Any,
) -> Completeness:
    units = periodogram.units
    if method not in completeness.METHODS:
        raise ValueError(f"method must be one of {completeness.METHODS}, not {method!r}")
    count = completeness.DEFAULT_TRIALS[method] if n_trials is None else n_trials
    count = count_of(count, "n_trials", completeness.MAX_TRIALS)
    periods = _axis(units.lengths_in(periods, "periods"), "periods")
    plan = plan_search(periodogram, request, options)
    to_relative = plan.levelled.to_relative / plan.levelled.scale
    depths = _depths(depths, units, to_relative)
    if (cells := periods.size * depths.size) > completeness.MAX_CELLS:
        raise ValueError(
            f"the map would have {cells:,} cells, and the limit is {completeness.MAX_CELLS:,}"
        )
    density = periodogram.boxes.stellar_density
    if stellar_density is not None:
        density = positive(in_solar_densities(stellar_density), "stellar_density")

    with long_job(), distinct_warnings():
        fit = search(plan).fit
    rng = np.random.default_rng(options.seed)
    draws = [completeness.Planets.draw(period, density, count, rng) for period in periods]
    if method == "filter":
        sensitivity = completeness.Sensitivity.of(
            plan, fit, options.threshold, periods, density, rng
        )
        fraction = completeness.from_scores(sensitivity, draws, depths / plan.levelled.scale)
    else:
        fraction = completeness.by_injection(plan, fit, draws, depths / plan.levelled.scale)
    return Completeness(periods, depths, fraction, units, to_relative, method, count)


def _depths(given: Any, units: Units, to_relative: float) -> Floats:
    unit = unit_of(given)
    if (
        unit is not None
        and unit != u.one
        and unit.is_equivalent(u.one)
        and unit != units.depth_unit
    ):
        if np.isnan(to_relative):
            raise ValueError(f"the flux is about zero, so depths cannot be in {unit}")
        return _axis(in_unit(given, u.one, "depths"), "depths") / to_relative
    depths = _axis(in_unit(given, units.depth_unit, "depths"), "depths")
    if not units.magnitudes and depths.max() * to_relative > 1.01:
        raise ValueError(
            f"depths are in the unit of y, so {depths.max():g} is more than all of the light"
        )
    return depths


def _axis(values: Floats, name: str) -> Floats:
    values = np.array(values, ndmin=1)
    if values.ndim != 1 or not values.size or not ((values > 0) & (values < np.inf)).all():
        raise ValueError(f"{name} must be a list of positive, finite values")
    return values
