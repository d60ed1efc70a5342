"""A signal as users see it, with units."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from astropy.table import QTable

from .._inputs.describe import describe
from .._search.vetting import Check, Measurement
from .box_fit import BoxFit


@dataclass(frozen=True, repr=False, eq=False)
class Candidate(BoxFit):
    """A signal found by `BoxFitLS.search`. It is immutable.

    It is refitted with sloping sides and a rounded floor, which `model` shows. So its `duration`
    is from first to last contact and its `depth` is at mid-transit, and both are a little larger
    than a box's. Errors are 1 sigma and allow for red noise. They and the signal-to-noise ratios
    rest on the scatter of the data, not on the scale of ``dy``.
    """

    _measurement: Measurement
    sde: float
    """The height of its peak (Eq. 6) in the spectrum, masked or whitened, where it was found."""
    false_alarm_probability: float
    """How often this light curve's noise gives so high a peak, by the calibrated method."""
    significant: bool
    """Whether that probability is within the search's threshold."""

    @property
    def period_err(self) -> Any:
        """The standard error of the period."""
        return self._units.lengths_out(self._measurement.transit.period_error)

    @property
    def transit_time_err(self) -> Any:
        """The standard error of `transit_time`."""
        return self._units.lengths_out(self._measurement.transit.epoch_error)

    @property
    def duration_err(self) -> Any:
        """The standard error of the duration."""
        return self._units.lengths_out(self._measurement.transit.duration_error)

    @property
    def snr(self) -> float:
        """The signal-to-noise ratio, were the noise white."""
        return self._measurement.snr

    @property
    def pink_snr(self) -> float:
        """The signal-to-pink-noise ratio of Pont, Zucker & Queloz (2006)."""
        return self._measurement.pink_snr

    @property
    def transits(self) -> QTable:
        """Each observed transit: ``number``, ``time``, ``depth``, ``depth_err`` and ``n_points``.

        The times are those of the linear ephemeris, and number 0 is at `transit_time`.
        """
        events, noise, units = self._measurement.events, self._measurement.noise, self._units
        errors = np.array([noise.error(weight) for weight in events.weight[:, None]])
        return QTable(
            {
                "number": events.cycle.astype(int),
                "time": units.times_out(self._box.epoch + events.cycle * self._box.period),
                "depth": units.depths_out(events.depth),
                "depth_err": units.depths_out(errors),
                "n_points": events.n_points,
            }
        )

    @property
    def aliases(self) -> QTable:
        """The best box at simple multiples of the period: ``ratio``, ``period`` and ``snr``."""
        aliases = self._measurement.aliases
        periods = np.array(list(aliases), float) * self._box.period
        return QTable(
            {
                "ratio": np.array(list(map(str, aliases)), str),
                "period": self._units.lengths_out(periods),
                "snr": np.array(list(aliases.values()), float),
            }
        )

    @property
    def checks(self) -> Mapping[str, Check]:
        """Each `Check` by its name; see :ref:`checks`."""
        return MappingProxyType(self._measurement.checks)

    def _title(self) -> str:
        return (
            "Candidate" if self.significant else "NOT SIGNIFICANT: the strongest peak may be noise"
        )

    def _rows(self) -> list[tuple[str, str]]:
        aliases = self._measurement.aliases.items()
        doubts = [("flag", check.message) for check in self.checks.values() if check.flagged]
        return [
            ("period", describe(self.period, ".8g", self.period_err)),
            ("transit_time", describe(self.transit_time, ".5f", self.transit_time_err)),
            ("duration", describe(self.duration, ".4g", self.duration_err)),
            ("depth", describe(self.depth, ".4g", self.depth_err)),
            ("snr", f"{self.snr:.1f} (pink {self.pink_snr:.1f}, SDE {self.sde:.1f})"),
            ("false alarm", f"{self.false_alarm_probability:.2g}"),
            ("transits", str(self._measurement.events.cycle.size)),
            (
                "aliases (S/N)",
                ", ".join(f"{ratio} P ({snr:.1f})" for ratio, snr in aliases) or "none",
            ),
            *(doubts or [("flags", "none")]),
        ]
