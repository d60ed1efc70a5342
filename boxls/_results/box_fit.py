"""A box fit as users see it, with units."""

from dataclasses import dataclass
from typing import Any

from .._inputs.describe import describe
from .._inputs.series import Mask
from .._inputs.units import Units
from .._periodogram.best_box import Box
from .described import Described


@dataclass(frozen=True, repr=False, eq=False)
class BoxFit(Described):
    """The best box at one frequency, as given by `BoxFitLS.fit`. It is immutable.

    Its values have units if the data had, and times are `~astropy.time.Time` if the data's were.
    """

    _box: Box
    _units: Units

    @property
    def period(self) -> Any:
        """The time between transits."""
        return self._units.lengths_out(self._box.period)

    @property
    def transit_time(self) -> Any:
        """The middle of the first observed transit that is centred within the baseline."""
        return self._units.times_out(self._box.epoch)

    @property
    def duration(self) -> Any:
        """The length of a transit."""
        return self._units.lengths_out(self._box.duration)

    @property
    def depth(self) -> Any:
        """The depth in the unit of the data; positive for a dimming, in magnitudes too."""
        return self._units.depths_out(self._box.depth)

    @property
    def depth_err(self) -> Any:
        """The standard error of the depth."""
        return self._units.depths_out(self._box.depth_error)

    @property
    def snr(self) -> float:
        """The signal-to-noise ratio in white noise: the square root of the gain in chi-square."""
        return self._box.snr

    def model(self, t: Any) -> Any:
        """Evaluate the fitted light curve.

        Parameters
        ----------
        t : array-like, `~astropy.units.Quantity` or `~astropy.time.Time`
            Times, of the same kind as the data's.

        Returns
        -------
        `~numpy.ndarray` or `~astropy.units.Quantity`
            The flux or magnitude at each time.
        """
        box = self._box
        return self._units.signals_out(box.level + box.depth * box.shape(self._units.times_in(t)))

    def transit_mask(self, t: Any, *, padding: Any = None) -> Mask:
        """Find the times that are in transit.

        Parameters
        ----------
        t : array-like, `~astropy.units.Quantity` or `~astropy.time.Time`
            Times, of the same kind as the data's.
        padding : float or `~astropy.units.Quantity`, optional
            A time to add on each side of every transit.

        Returns
        -------
        `~numpy.ndarray` of bool
            True in transit.
        """
        extra = 0.0 if padding is None else float(self._units.durations_in(padding, "padding"))
        if not extra >= 0:
            raise ValueError(f"padding must be zero or more, not {padding}")
        return self._box.contains(self._units.times_in(t), extra)

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("period", describe(self.period, ".8g")),
            ("transit_time", describe(self.transit_time, ".5f")),
            ("duration", describe(self.duration, ".4g")),
            ("depth", describe(self.depth, ".4g", self.depth_err)),
            ("snr", f"{self.snr:.1f}"),
        ]
