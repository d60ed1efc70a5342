"""Filter out red noise, in which a plain search favours long boxes and misses weak transits.

The noise is modelled as white plus an Ornstein-Uhlenbeck process. The model need not be right:
significance is judged on scrambled copies of the filtered light curve itself.
"""

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs
from scipy.optimize import minimize

from .._inputs.series import Floats, Series, robust_scatter
from .._periodogram.best_box import Box

# What lies beyond this bypasses the filter, which would put a dip on each side of a flare.
CLIP_SIGMA = 4

# Limits on the red noise's variance, over the white noise's.
RATIOS = (1e-4, 1e6)
# Its memory is from this share of a box to the whole baseline.
SHORTEST_MEMORY = 0.01

# The gain in twice the log-likelihood that shows red noise. White noise all but never has it.
MIN_GAIN = 20
MIN_POINTS = 50


def whitened(series: Series, box: Box) -> Series | None:
    """The series with white noise of the same scatter, if the noise outside `box` is red."""
    keep = ~box.contains(series.time, box.duration / 4)
    variance = 1 / (series.size * series.weight)
    deviation = series.dip - np.median(series.dip)
    scatter = robust_scatter(deviation / np.sqrt(variance)) * np.sqrt(variance)
    tame = np.clip(deviation, -CLIP_SIGMA * scatter, CLIP_SIGMA * scatter)
    if keep.sum() < MIN_POINTS or not tame[keep].any():
        return None
    model = _fit(series.time[keep], tame[keep] / series.rms, variance[keep], box.duration)
    if model is None:
        return None

    # One direction alone would leave a transit lopsided and shifted.
    forward = _innovations(series.time, tame, variance, *model)[0]
    backward = _innovations(-series.time[::-1], tame[::-1], variance[::-1], *model)[0][::-1]
    both = forward + backward
    filtered = both / robust_scatter(both) * scatter + deviation - tame
    return Series.centred(series.time, filtered, series.error)


def _fit(
    time: Floats, values: Floats, variance: Floats, duration: float
) -> tuple[float, float] | None:
    """The likeliest ratio and memory, if they beat white noise. The overall scale is free."""

    def deviance(ratio: float, memory: float) -> float:
        innovations, spread = _innovations(time, values, variance, ratio, memory)
        return float(time.size * np.log(np.mean(innovations**2)) + 2 * np.log(spread).sum())

    white = deviance(0, duration)
    best = minimize(
        lambda logs: (deviance(*np.exp(logs)) - white) / time.size,
        np.log([0.1, duration]),
        bounds=np.log([RATIOS, (SHORTEST_MEMORY * duration, max(np.ptp(time), duration))]),
        method="L-BFGS-B",
        options={"ftol": 1e-6, "eps": 1e-5},
    )
    ratio, memory = np.exp(best.x)
    return (ratio, memory) if -best.fun * time.size > MIN_GAIN else None


def _innovations(
    time: Floats, values: Floats, variance: Floats, ratio: float, memory: float
) -> tuple[Floats, Floats]:
    """Each value less its forecast from earlier ones, in units of that error; and the error.

    With a = exp(-step / memory), the differences x[i] - a x[i - 1] are correlated only with their
    neighbours. So their covariance is tridiagonal, and its Cholesky factor whitens them.
    """
    fading = np.exp(-np.diff(time, prepend=-np.inf) / memory)
    inherited = fading * np.roll(variance, 1)
    diagonal = ratio * (1 - fading**2) + variance + fading * inherited
    factor = cholesky_banded([diagonal, -np.roll(inherited, -1)], lower=True)
    return dtbtrs(factor, values - fading * np.roll(values, 1), uplo="L")[0], factor[0]
