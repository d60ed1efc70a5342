"""How the white noise changes along a light curve, as far as it plainly does."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from .._inputs.series import Floats
from .matched_filter import Covariance
from .points import Indices, median, spread

# The local noise is a mean over this many bins of squares that are clipped at this.
LOCAL_BINS, LOCAL_CLIP = 64, 9
# It is believed as far as it exceeds this many standard errors, or the whole star shows changes.
LOCAL_SIGMA = 3
# The sharp edges of an event take less than half of this many bins.
RAGGED_BINS = 13


def local_noise(quiet: Covariance, values: Floats, seen: Indices) -> Floats:
    """A factor on each bin's variance. The bins `seen` include events that `quiet` leaves out."""
    if seen.size < 3 * LOCAL_BINS:
        return np.ones(values.size)
    data, used = quiet.match(values), quiet.used
    squares = np.minimum(data.white**2, LOCAL_CLIP)
    squares /= squares[used].mean() + 1e-3
    if (events := np.flatnonzero(~used[seen])).size:
        # A noisy stretch is set aside bit by bit, but unlike a true event it is ragged.
        misses = (quiet.variance * data.solved)[seen] / np.sqrt(quiet.points.variance[seen])
        bends = np.diff(misses, 2) ** 2
        first = (events - 1 - RAGGED_BINS // 2).clip(0, bends.size - RAGGED_BINS)
        around = np.sort(bends[first[:, None] + np.arange(RAGGED_BINS)])[:, RAGGED_BINS // 2]
        squares[seen[events]] = (around / (median(bends) + 1e-30)).clip(1, LOCAL_CLIP**2)
    excess = np.log(uniform_filter1d(squares[seen], LOCAL_BINS).clip(1e-3))
    chance = 2 / LOCAL_BINS
    overall = 1 - 1.5 * chance / max(spread(excess) ** 2, 1.5 * chance)
    here = 1 - LOCAL_SIGMA**2 * chance / np.maximum(excess**2, LOCAL_SIGMA**2 * chance)
    if not (belief := np.maximum(overall, here)).any():
        return np.ones(values.size)
    ratio = np.exp(excess * belief)
    # The white part must grow by more than that if the star's own part is much of the error.
    leverage = median((quiet.forecast_error**2 / quiet.variance)[used]) ** 0.5
    factor = np.where(ratio > 1, 1 + (ratio - 1) * min(leverage, LOCAL_CLIP), ratio)
    return np.interp(np.arange(values.size), seen, factor)
