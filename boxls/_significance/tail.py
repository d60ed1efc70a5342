"""The tail of the highest peak's distribution, from a few spectra of noise.

Each spectrum is cut into blocks, whose maxima are nearly independent. The squares of the
highest of these have an exponential tail (peaks over a threshold), as they do for any Gaussian
field. Using maxima of blocks of frequencies follows Süveges (arXiv:1212.0645).
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .._inputs.series import Floats

# A block is wider than a peak on the automatic grid.
MIN_BLOCK_SIZE = 32
MAX_BLOCKS = 256

# Fewer give a noisy slope; more reach down into the bulk, whose slope differs.
PEAKS_PER_SPECTRUM = 8
MIN_PEAKS = 16

# A height seen once among the data and its eight surrogates.
SINGLE_EVENT_PROBABILITY = 1 / 9


class Slope(NamedTuple):
    """What is known of a tail's slope beforehand, and for how many peaks that counts."""

    value: float
    trust: int


# A score is twice a log-likelihood ratio, so in Gaussian noise its tail falls by e for every 2. On
# a star that varies, the model is never quite right: the tail is longer, and less well known.
GAUSSIAN_SLOPE, REAL_SLOPE = Slope(2.0, 200), Slope(2.2, 25)


def block_edges(size: int) -> np.ndarray:
    n_blocks = min(max(size // MIN_BLOCK_SIZE, 1), MAX_BLOCKS)
    return np.arange(n_blocks) * size // n_blocks


@dataclass(frozen=True)
class Tail:
    """Heights are in the unit of the maxima; squares are taken after dividing by `unit`."""

    unit: float
    threshold: float  #: a squared height
    slope: float  #: the mean excess of the squares over it
    n_peaks: int  #: how many exceed it
    rate: float  #: how many do so in one spectrum
    event_height: float = 0  #: noise in the data itself has reached this

    @classmethod
    def fit(cls, maxima: Floats, event_height: float = 0) -> Self:
        """`maxima` has a row for each spectrum and a column for each block."""
        n_spectra = len(maxima)
        unit = float(maxima.max()) or 1.0
        squares = np.sort((maxima.ravel() / unit) ** 2)[::-1]
        n_peaks = min(max(PEAKS_PER_SPECTRUM * n_spectra, MIN_PEAKS), squares.size // 2)
        if n_peaks == 0:  # One value has no slope, so be as cautious as its size allows.
            return cls(unit, 0.0, 1.0, 1, 1.0, event_height)
        threshold = float(squares[n_peaks])
        # If all the peaks are equal, as one outlier can make them, more needs a margin still.
        slope = max(float(squares[:n_peaks].mean()) - threshold, 1e-3)
        return cls(unit, threshold, slope, n_peaks, n_peaks / n_spectra, event_height)

    @classmethod
    def of_scores(cls, scores: Floats, n_peaks: int, n_spectra: float, prior: Slope) -> Self:
        """From the highest of the scores of distinct peaks, whose slope is nearly known."""
        scores = np.sort(scores[np.isfinite(scores)])[::-1]
        n_peaks = min(n_peaks, scores.size - 1)
        if n_peaks < 1:
            return cls(1, float(scores.max(initial=0)), *prior, 1)
        excess = float((scores[:n_peaks] - scores[n_peaks]).sum())
        slope = (excess + prior.trust * prior.value) / (n_peaks + prior.trust)
        return cls(1, float(scores[n_peaks]), slope, n_peaks + prior.trust, n_peaks / n_spectra)

    def probability(self, height: Floats | float) -> Floats:
        """The chance that a spectrum of noise has a higher peak."""
        excess = ((np.maximum(height, 0) / self.unit) ** 2 - self.threshold) / self.slope
        # The power law is the exponential averaged over the uncertainty of the fitted slope.
        log_share = np.where(
            excess > 0, -self.n_peaks * np.log1p(np.abs(excess) / self.n_peaks), -excess
        )
        fitted = -np.expm1(-self.rate * np.exp(np.minimum(log_share, 50)))
        return np.maximum(fitted, SINGLE_EVENT_PROBABILITY * (height < self.event_height))

    def level(self, probability: Floats | float) -> Floats:
        with np.errstate(divide="ignore"):
            log_share = np.log(-np.log1p(-np.asarray(probability)) / self.rate)
        excess = np.where(
            log_share < 0, self.n_peaks * np.expm1(-log_share / self.n_peaks), -log_share
        )
        fitted = self.unit * np.sqrt(np.maximum(self.threshold + self.slope * excess, 0))
        return np.maximum(fitted, self.event_height * (probability < SINGLE_EVENT_PROBABILITY))
