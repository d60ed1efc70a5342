"""The shapes that the filter is matched to, as heights at even steps from start to end."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._inputs.series import Floats
from .._periodogram.best_box import Box
from .kernel import _kalman

NODES = np.linspace(-1, 1, _kalman.N_NODES)

# A straight ramp mixed with this much of a smooth step is within 0.01 of a disc crossing an edge.
SMOOTH_SHARE = 0.65
# The quadratic term's share of the limb darkening, as for the Sun in visible light.
QUADRATIC_SHARE = 0.4

# A typical small planet: it is searched for, and fits start from it.
TYPICAL_INGRESS, TYPICAL_ROUNDING = 0.15, 0.5

# A flare rises at once, and its shape is followed for this many decay times.
DECAY_TIMES = 4


def profile(ingress: Any, rounding: Any) -> Floats:
    """The light that a small planet hides from first contact to last, with 1 at the middle."""
    distance = -NODES[: NODES.size // 2 + 1]
    entered = np.minimum((1 - distance) / ingress, 1)
    covered = entered * (1 - SMOOTH_SHARE + SMOOTH_SHARE * entered * (3 - 2 * entered))
    # The middle of the part that is on the star, which reaches the limb at 1.
    middle = np.minimum(distance, 1 - ingress / 2 * (1 + entered)) / (1 - ingress / 2)
    darkening = 1 - np.sqrt(np.maximum(1 - middle**2, 0))
    half = covered * (1 - rounding * darkening * (1 - QUADRATIC_SHARE * (1 - darkening)))
    return np.concatenate([half, half[..., -2::-1]], axis=-1)


TRANSIT = profile(TYPICAL_INGRESS, TYPICAL_ROUNDING)
BOX = np.ones(NODES.size)
DECAY = np.exp(-DECAY_TIMES * (NODES + 1) / 2)


@dataclass(frozen=True)
class Transit(Box):
    """`duration` is from first to last contact, and `depth` is at mid-transit."""

    ingress: float = TYPICAL_INGRESS  #: as a share of half the duration
    rounding: float = TYPICAL_ROUNDING  #: the share of the depth that the limb's darkening takes
    period_error: float = np.inf
    epoch_error: float = np.inf
    duration_error: float = np.inf
    #: where transits wander: a row of their numbers, and a row of how late each comes
    delays: Floats | None = None

    def delay(self, cycle: Floats) -> Floats | float:
        return 0.0 if self.delays is None else np.interp(cycle, *self.delays)

    def middle(self, cycle: Floats) -> Floats:
        return self.epoch + cycle * self.period + self.delay(cycle)

    def clock(self, time: Floats) -> Floats:
        """Ascending times, shifted so that the transits come evenly."""
        if self.delays is None:
            return time
        return np.maximum.accumulate(time - self.delay(self.cycle(time)))

    def offset(self, time: Floats) -> Floats:
        return time - self.middle(self.cycle(time))

    @property
    def profile(self) -> Floats:
        return profile(self.ingress, self.rounding)

    def shape(self, time: Floats, exposure: Floats | float = 0) -> Floats:
        """The dip as a share of the depth, averaged over each exposure."""
        offset = np.asarray(self.offset(time))
        shape = np.where(np.isnan(offset), np.nan, 0.0)
        exposure = np.broadcast_to(exposure, offset.shape)
        if self.duration > 0:
            inside = np.abs(offset) < (self.duration + exposure) / 2
            heights = offset[inside] / self.duration
            _kalman.sample(self.profile, heights, exposure[inside] / self.duration)
            shape[inside] = heights
        return shape
