"""Seeds: rough periodic signals that are worth explaining."""

from dataclasses import dataclass

import numpy as np

from .._noise.shapes import Transit


@dataclass(frozen=True)
class Seed:
    transit: Transit
    sign: int
    score: float = -np.inf  #: as the surrogates' peaks are scored, if it was found as they are
    probability: float = 1  #: that noise makes it, as far as is known before a refit
    is_absorbed: bool = False  #: whether it was found in what the model has absorbed
    is_plain: bool = False  #: whether it is most of the variation, so that the noise may be white
    has_dips: bool = False  #: whether strong dips, in two transits or more, make most of it


def in_step(first: Transit, second: Transit, baseline: float, ratio: float = 1) -> bool:
    """Whether the first's period is this multiple of the second's, as far as transits can show."""
    drift = abs(first.period - ratio * second.period) * baseline / first.period
    return drift < max(first.duration, second.duration)
