"""The shapes that the filter is matched to, as heights at even steps from start to end."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._inputs.series import Floats
from .._periodogram.best_box import Box
from .kernel import _kalman

NODES = np.linspace(-1, 1, _kalman.N_NODES)

# A typical small planet: it is searched for, and fits start from it.
TYPICAL_INGRESS, TYPICAL_ROUNDING = 0.15, 0.5


def profile(ingress: Any, rounding: Any) -> Floats:
    """The light that a small planet hides from first contact to last, with 1 at the middle."""
    pairs = np.empty((*np.shape(ingress), 2))
    pairs[..., 0], pairs[..., 1] = ingress, rounding
    heights = np.empty((*pairs.shape[:-1], NODES.size))
    _kalman.profiles(pairs, heights)
    return heights


def sampled(heights: Floats, offset: Floats, exposure: Floats, duration: Any) -> Floats:
    """A shape's means over exposures at these offsets from its middle; or a row for each shape."""
    means = offset / duration
    _kalman.sample(heights, means, exposure / duration)
    return means


TRANSIT = profile(TYPICAL_INGRESS, TYPICAL_ROUNDING)
BOX = np.ones(NODES.size)
TILT = np.sin(np.pi * NODES)


@dataclass(frozen=True)
class Transit(Box):
    """`duration` is from first to last contact, and `depth` is at mid-transit."""

    ingress: float = TYPICAL_INGRESS  #: as a share of half the duration
    rounding: float = TYPICAL_ROUNDING  #: the share of the depth that the limb's darkening takes
    period_error: float = np.inf
    epoch_error: float = np.inf
    duration_error: float = np.inf
    #: where times vary: a row of the transits' numbers, and a row of how late each comes
    o_minus_c: Floats | None = None

    def o_minus_c_at(self, cycle: Floats) -> Floats | float:
        return 0.0 if self.o_minus_c is None else np.interp(cycle, *self.o_minus_c)

    def middle(self, cycle: Floats) -> Floats:
        even = self.epoch + cycle * self.period
        return even if self.o_minus_c is None else even + self.o_minus_c_at(cycle)

    def clock(self, time: Floats) -> Floats:
        """Ascending times, shifted so that the transits come evenly."""
        if self.o_minus_c is None:
            return time
        return np.maximum.accumulate(time - self.o_minus_c_at(self.cycle(time)))

    def offset(self, time: Floats) -> Floats:
        return time - self.middle(self.cycle(time))

    @cached_property
    def profile(self) -> Floats:
        return profile(self.ingress, self.rounding)

    def shape(self, time: Floats, exposure: Floats | float = 0) -> Floats:
        """The dip as a share of the depth, averaged over each exposure."""
        offset = np.asarray(self.offset(time))
        shape = np.abs(offset, out=np.empty(offset.shape))
        inside = shape < (self.duration + exposure) / 2
        shape *= 0  # A missing time stays NaN.
        if self.duration > 0:
            exposure = np.broadcast_to(exposure, offset.shape)[inside]
            shape[inside] = sampled(self.profile, offset[inside], exposure, self.duration)
        return shape
