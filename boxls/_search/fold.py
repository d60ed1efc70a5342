"""Rank the periodic signals: a coarse pass over the grid, then a fine one at its best peaks."""

from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import cast

import numpy as np

from .._inputs.series import Floats, Mask
from .._noise.matched_filter import Covariance, Matched
from .._noise.points import median
from .._noise.shapes import BOX
from .._periodogram.kernel import _native
from .._periodogram.methods import FAST_CHUNK, FOLD_POINT, SCAN_BIN
from .._runtime.threads import run_in_chunks
from .bands import BONUS_OFFSET, TRANSIT_PER_BOX, Bands
from .refine import Peaks, refine

# The gain is found for these lengths, from the shortest box to the longest on a logarithmic scale,
# each as a mean over these places in the data.
GAIN_LENGTHS, GAIN_PLACES = np.linspace(0, 1, 10)[:, None], np.linspace(0, 1, 48)

# The coarse score of a signal is at least this share of its exact one.
COARSE_SHARE = 0.7

# A frequency has one unit of cost, and one more for every so many bins in its profile.
BINS_PER_COST = 400

# A peak is this many coarse frequencies wide.
PEAK_WIDTH = 6
# Exact sums are taken for the highest peaks: the root of their number, within these limits. So they
# are for the highest in as many parts of the grid, as where coverage is uneven the coarse pass can
# overrate a whole range of periods.
FEWEST_PEAKS, MOST_PEAKS = 16, 36


@dataclass(frozen=True)
class Spectrum:
    """The best box at each frequency, in single precision to save memory."""

    frequency: Floats
    score: Floats
    phase: Floats  #: of its middle, from the middle of the data
    duty_cycle: Floats

    @cached_property
    def heights(self) -> Floats:
        """On the scale of an S/N."""
        return np.sqrt(np.maximum(self.score, 0), dtype=float)

    def __getitem__(self, where: Mask) -> "Spectrum":
        columns = self.frequency, self.score, self.phase, self.duty_cycle
        return Spectrum(*(each[where] for each in columns))

    def updated(self, where: Mask, part: "Spectrum") -> "Spectrum":
        boxes = np.array([self.score, self.phase, self.duty_cycle])
        boxes[:, where] = part.score, part.phase, part.duty_cycle
        return Spectrum(self.frequency, *boxes)


class Fold:
    """The coarse pass under one covariance.

    There a is the sum of C^-1 y over a box, and b is near the sum of the weights over it, times a
    factor that depends only on the box's length.
    """

    def __init__(self, bands: Bands, covariance: Covariance) -> None:
        self.bands, self.grid = bands, bands.grid
        self._used = np.flatnonzero(covariance.used)
        self._time = covariance.points.time[self._used]
        self._weight = np.maximum(covariance.diagonal[self._used], 0)
        self._total = float(self._weight.sum())
        self._table = bands.table(self._gain(covariance, bands.duration))

    def spectrum(self, data: Matched, frequency: Floats) -> Spectrum:
        pairs = np.empty((self._used.size, 2), np.float32)
        pairs[:, 0] = data.solved[self._used] / self._total**0.5
        pairs[:, 1] = self._weight / self._total
        matches, stop = np.zeros((frequency.size, 3), np.float32), bytearray(1)

        band, least = self.bands.index(frequency), self.grid.min_weight
        # Long periods have most of the bins, so threads are given equal costs, not equal counts.
        cost = np.cumsum((self.bands.n_bins[:, 0] // BINS_PER_COST + 1).astype(np.int64)[band])

        def work(chunk: slice) -> None:
            at = slice(*cost.searchsorted([chunk.start, chunk.stop], "right"))
            _native.matched(
                self._time, pairs, least, frequency[at], band[at], self._table, matches[at], stop
            )

        each = self._used.size * FOLD_POINT / 20 + float(self._table[0, 0]) * SCAN_BIN
        run_in_chunks(work, int(cost.max(initial=0)), 2 * FAST_CHUNK, each * frequency.size, stop)
        matches[:, 0] -= BONUS_OFFSET
        return Spectrum(frequency, *cast(Floats, matches.T))

    def peaks(self, data: Matched, spectrum: Spectrum) -> Peaks:
        """The best peaks, strongest first, with a transit's shape and exact sums."""
        size = spectrum.score.size
        padded = np.concatenate([spectrum.score, np.full(-size % PEAK_WIDTH, -np.inf, np.float32)])
        tops = padded.reshape(-1, PEAK_WIDTH).argmax(axis=1) + np.arange(0, size, PEAK_WIDTH)
        tops = tops[spectrum.duty_cycle[tops] > 0]
        height, count = spectrum.score[tops], min(max(isqrt(tops.size), FEWEST_PEAKS), MOST_PEAKS)
        is_kept = np.full(tops.size, tops.size <= 2 * count)
        if tops.size > 2 * count:
            stratum = tops.size // count
            spread_out = height[: count * stratum].reshape(count, -1).argmax(axis=1)
            is_kept[spread_out + stratum * np.arange(count)] = True
            is_kept[height.argpartition(-count)[-count:]] = True
        # A peak that two blocks share counts once.
        is_close, rises = tops[1:] - tops[:-1] < PEAK_WIDTH / 2, height[1:] > height[:-1]
        is_kept[:-1] &= ~(is_close & rises)
        is_kept[1:] &= ~(is_close & ~rises)
        tops, grid = tops[is_kept], self.grid
        period = 1 / spectrum.frequency[tops]
        epoch = (self._time[0] + self._time[-1]) / 2 + spectrum.phase[tops] * period
        return refine(
            grid, data, period, epoch, TRANSIT_PER_BOX * (spectrum.duty_cycle[tops] * period)
        )

    def _gain(self, covariance: Covariance, duration: Floats) -> Floats:
        """The sum of the weights over a box, divided by its exact b."""
        points = covariance.points
        lengths = duration.min() * (1.01 * duration.max() / duration.min()) ** GAIN_LENGTHS
        middle = self._time[((self._time.size - 1) * GAIN_PLACES).astype(int)]
        # Whole bins are in or out, as they are in the fold.
        first = np.searchsorted(self._time, middle - lengths / 2)
        last = np.searchsorted(self._time, middle + lengths / 2) - 1
        length = self._time[last] - self._time[first] + max(median(points.exposure), 1e-6)
        nothing = Matched(covariance, *np.zeros((2, points.size)))
        exact = nothing.single((self._time[last] + self._time[first]) / 2, length, BOX).b
        total = np.append(0, np.cumsum(self._weight))
        gain = (total[last + 1] - total[first]).sum(axis=1) / (exact.sum(axis=1) + 1e-30)
        #: the b of a typical box of each of some lengths, which grows as the noise falls
        self.weight = exact.sum(axis=1) + 1e-30
        return np.exp(np.interp(np.log(duration), np.log(lengths[:, 0]), np.log(gain + 1e-30)))
