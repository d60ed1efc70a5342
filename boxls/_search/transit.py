"""A transit with sloping sides and a rounded floor."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._inputs.series import Floats
from .._periodogram.best_box import Box

# A straight ramp mixed with this much of a smooth step is within 0.01 of a disc crossing an edge.
SMOOTH_SHARE = 0.65
# The quadratic term's share of the limb darkening, as for the Sun in visible light.
QUADRATIC_SHARE = 0.4


@dataclass(frozen=True)
class Transit(Box):
    """`duration` is from first to last contact, and `depth` is at mid-transit."""

    ingress: float = 0.0  #: as a share of half the duration; 0 leaves a box
    rounding: float = 0.0  #: the share of the depth that limb darkening takes at the limb
    period_error: float = np.inf
    epoch_error: float = np.inf
    duration_error: float = np.inf

    def shape(self, time: Floats) -> Floats:
        if self.ingress == 0:
            return super().shape(time)
        return profile(self.offset(time) / (self.duration / 2), self.ingress, self.rounding)


def profile(position: Floats, ingress: Any, rounding: Any) -> Floats:
    """The light that a small planet hides, from -1 at first contact to 1 at last."""
    distance = np.minimum(np.abs(position), 1)
    entered = np.minimum((1 - distance) / ingress, 1)
    covered = entered * (1 - SMOOTH_SHARE + SMOOTH_SHARE * entered * (3 - 2 * entered))
    # The middle of the part that is on the star, which reaches the limb at 1.
    middle = np.minimum(distance, 1 - ingress / 2 * (1 + entered)) / (1 - ingress / 2)
    darkening = 1 - np.sqrt(1 - middle**2)
    return covered * (1 - rounding * darkening * (1 - QUADRATIC_SHARE * (1 - darkening)))
