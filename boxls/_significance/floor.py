"""How the noise in a spectrum changes with period."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from .._inputs.series import Floats
from .._periodogram.box_range import Boxes

# A band spans about this factor in frequency, and has enough points for a steady median.
BAND_RATIO = 2**0.5
MIN_BAND_SIZE = 400
SAMPLES_PER_BAND = 4000

# The relative scatter of such a band's median, in one spectrum of white noise.
CHANCE_SCATTER = 0.04

# In white noise the median of (S/N)^2 is close to this times ln(1 + 1 / q_min), because short
# boxes have more places to find a dip. Only the trend matters; the factor cancels.
WHITE_FACTOR = 2.15


@dataclass(frozen=True)
class NoiseFloor:
    """The local median of a spectrum over the median that white noise would give.

    Dividing SR by this leaves white noise ranked by S/N, which is the most sensitive order, and
    discounts the long periods where red noise and stray dips pile up.
    """

    log_frequency: Floats
    level: Floats

    @classmethod
    def of(cls, frequency: Floats, residue: Floats, boxes: Boxes) -> Self:
        """`frequency` is ascending."""
        edges = [0]
        while edges[-1] < frequency.size:
            start = edges[-1]
            end = max(
                int(np.searchsorted(frequency, frequency[start] * BAND_RATIO)),
                start + MIN_BAND_SIZE,
            )
            edges.append(end if end + MIN_BAND_SIZE <= frequency.size else frequency.size)
        centres = np.array([frequency[(start + end) // 2] for start, end in pairwise(edges)])
        medians = np.array(
            [
                _positive_median(residue[start : end : (end - start) // SAMPLES_PER_BAND + 1])
                for start, end in pairwise(edges)
            ]
        )
        white = np.sqrt(WHITE_FACTOR * np.log1p(1 / boxes.duty_cycles(centres)[0]))
        known = medians > 0
        if not known.any():
            return cls(np.zeros(1), np.ones(1))
        return cls(np.log(centres[known]), (medians / white)[known])

    @classmethod
    def mean_of(cls, floors: Sequence[Self]) -> Self:
        where = floors[0].log_frequency
        return cls(where, np.mean([floor.at(np.exp(where)) for floor in floors], axis=0))

    def steadied(self) -> Self:
        """Flattened as far as chance explains its shape, so that it adds no noise of its own."""
        deviation = np.log(self.level) - np.log(self.level).mean()
        variance = (deviation**2).sum() / max(deviation.size - 1, 1)
        trust = 1 - CHANCE_SCATTER**2 / max(variance, CHANCE_SCATTER**2)
        return type(self)(self.log_frequency, self.level * np.exp((trust - 1) * deviation))

    def at(self, frequency: Floats | float) -> Floats:
        return np.interp(np.log(frequency), self.log_frequency, self.level)


def _positive_median(values: Floats) -> float:
    """Frequencies where no box qualifies say nothing about the noise."""
    values = values[values > 0]
    return float(np.median(values)) if values.size else 0.0
