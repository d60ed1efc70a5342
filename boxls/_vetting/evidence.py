"""A fitted transit in its data, with what several measurements of it need."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._inputs.series import Floats, Mask
from .._noise.matched_filter import Matched, Sums
from .._noise.points import median
from .._noise.shapes import Transit
from .timing import TIMED_SNR, locate

Numbers = dict[str, Any]  # Each is one number, though perhaps still a NumPy scalar.

# Spots shift a real transit's time by this share of its duration. How the light is spread over an
# exposure is assumed, so a time is also no better than this share of one.
TIME_JITTER, EXPOSURE_JITTER = 0.005, 0.2


@dataclass(frozen=True)
class Evidence:
    """A fitted transit, which is positive, in the data that it was fitted to."""

    transit: Transit
    data: Matched
    rest: Matched  #: with the transit taken out, and with any strong dips of other origin left in
    variation: Floats  #: the star's own at each of the points of `rest`, with lines
    to_relative: float  #: from a depth to a share of the light; NaN if the level is unknown

    @cached_property
    def residual(self) -> Matched:
        covariance = self.data.covariance
        shape = self.transit.shape(covariance.points.time, covariance.points.exposure)
        return covariance.match_white(
            self.data.white - self.transit.depth * covariance.whiten(shape)
        )

    @cached_property
    def events(self) -> tuple[Floats, Sums]:
        """Measured from the residual, where the transits do not disturb each other."""
        cycle, extra = self.residual.each_transit(self.transit)
        return cycle, Sums(extra.a + self.transit.depth * extra.b, extra.b, extra.score)

    @cached_property
    def snr(self) -> float:
        covariance = self.data.covariance
        template = covariance.whiten(
            self.transit.shape(covariance.points.time, covariance.points.exposure)
        )
        return float((template * self.data.white).sum() / np.sqrt((template**2).sum() + 1e-30))

    @cached_property
    def times(self) -> tuple[Floats, Floats]:
        return locate(self.data, self.transit, self.transit.middle(self.events[0]))

    @cached_property
    def time_jitter(self) -> float:
        points = self.data.covariance.points
        exposure = median(points.exposure[self.transit.contains(points.time, points.exposure)])
        return float(np.hypot(TIME_JITTER * self.transit.duration, EXPOSURE_JITTER * exposure))

    @cached_property
    def is_timed(self) -> Mask:
        return self.transit.depth * np.sqrt(self.events[1].b) > TIMED_SNR
