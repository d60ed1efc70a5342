"""Surrogates of a light curve that keep its noise and lose its periods."""

import numpy as np

from .._inputs.series import Floats, Series

# Blocks are this many times the longest box, so that few boxes meet a cut.
BOXES_PER_BLOCK = 4

# Fewer blocks than this have too few arrangements to hide a period.
MIN_BLOCKS = 12

# Above this concentration of the times of day, the data were taken at night.
NIGHTLY_CONCENTRATION = 0.3


def midnight_of(time: Floats) -> complex:
    """The mean time of day as a phasor, whose length is the concentration."""
    return complex(np.exp(2j * np.pi * (time[:: time.size // 2000 + 1] % 1)).mean())


class Scrambler:
    """Cuts the baseline into equal blocks, and permutes those with data.

    Each block moves whole, with its times, values and weights. So correlated noise, outliers
    of either sign and wrong error bars all stay, and gaps stay about where they were.
    """

    def __init__(self, series: Series, longest_box: float) -> None:
        self._time = time = series.time - series.time[0]
        wanted = min(MIN_BLOCKS, _count_distinct(time))
        length = min(BOXES_PER_BLOCK * longest_box, series.baseline / MIN_BLOCKS)
        # Nights move by whole days and are never cut, which keeps effects of the time of day.
        midnight = midnight_of(time)
        self._noon = float(np.angle(midnight) / (2 * np.pi) + 0.5) % 1 - 1
        self._is_nightly = (
            abs(midnight) > NIGHTLY_CONCENTRATION
            and _count_distinct(np.floor(time - self._noon)) >= MIN_BLOCKS
        )
        while _count_distinct(self._blocks(length)[0]) < wanted and length > 1e-12 * time[-1]:
            length *= 0.75
        self._length = length

    def _blocks(self, length: float) -> tuple[Floats, Floats]:
        """Each point's block, as the time at which that starts, and its time within it."""
        if self._is_nightly:
            length, time = max(np.round(length), 1), self._time - self._noon
        else:
            # A whole number of them fits the baseline, so that no copy is longer.
            length, time = (
                self._time[-1] * (1 + 1e-9) / np.ceil(self._time[-1] / length),
                self._time,
            )
        start = np.floor(time / length) * length
        return start, time - start

    def scramble(self, series: Series, rng: np.random.Generator) -> Series:
        """`series` has the times that this scrambler was made for."""
        # The length varies, so that no period stays in step with the cuts in every copy.
        start, within = self._blocks(self._length * rng.uniform(0.75, 1))
        first = np.flatnonzero(np.diff(start, prepend=-np.inf))
        order = rng.permutation(first.size)
        counts = np.diff(first, append=start.size)[order]
        points = np.repeat(first[order] - (np.cumsum(counts) - counts), counts)
        points += np.arange(start.size)
        time = np.repeat(start[first], counts) + within[points]
        time = np.maximum.accumulate(time - time[0])  # Round-off must not undo the order.
        return Series(
            time, series.dip[points], series.weight[points], series.mean, series.mean_error
        )


def _count_distinct(ascending: Floats) -> int:
    return 1 + int(np.count_nonzero(np.diff(ascending)))
