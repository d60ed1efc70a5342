"""A fitted transit in its data, with what several measurements of it need."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._inputs.series import Floats, Mask
from .._model.timing import TIMED_SNR, locate
from .._model.variability import Variation
from .._noise.matched_filter import EventStatistics, Matched
from .._noise.shapes import Transit
from .host_star import HostStar


@dataclass(frozen=True)
class VettingData:
    """A fitted transit, which is positive, in the data that it was fitted to."""

    transit: Transit
    data: Matched
    rest: Matched  #: with the transit taken out, and with any strong dips of other origin left in
    variation: Floats  #: the star's own at each of the points of `rest`, with sinusoids
    variability: list[Variation]
    to_relative: float  #: from a depth to a share of the light; NaN if the level is unknown
    star: HostStar

    @cached_property
    def events(self) -> tuple[Floats, EventStatistics]:
        return self.data.each_depth(self.transit)

    @cached_property
    def snr(self) -> float:
        depth, error = self.data.depth_of(self.transit)
        return depth / error

    @cached_property
    def times(self) -> tuple[Floats, Floats]:
        return locate(self.data, self.transit, self.transit.middle(self.events[0]))

    @cached_property
    def is_timed(self) -> Mask:
        return self.transit.depth * np.sqrt(self.events[1].b) > TIMED_SNR
