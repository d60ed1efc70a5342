"""Searches that detrend and then take the noise to be white, and the steps that they share.

Each search takes t, y and dy, and returns its best period and whether it calls that significant.
The release runs this module too, so it imports only what the release has.
"""

import numpy as np
from astropy.stats import sigma_clip

import boxls

WINDOW = 0.75
BIN_DAYS = 10 / 1440
SHORTEST_PERIOD = 0.5
SIGNIFICANT_SDE = 8


def binned(t, *columns):
    """Means over 10 minutes, if the cadence is much shorter."""
    if np.median(np.diff(t)) > BIN_DAYS / 2:
        return t, *columns
    _, index, count = np.unique((t - t[0]) // BIN_DAYS, return_inverse=True, return_counts=True)
    return tuple(np.bincount(index, column) / count for column in (t, *columns))


def flattened(t, y, window=WINDOW, mask=None):
    """The flux over wotan's biweight trend, and which points are neither lost nor flares."""
    from wotan import flatten

    flat = flatten(t, y, method="biweight", window_length=window, mask=mask)
    is_kept = np.isfinite(flat)
    is_kept[is_kept] = ~sigma_clip(flat[is_kept], sigma_lower=np.inf, sigma_upper=4).mask
    return flat, is_kept


def tls_search(t, y, dy):
    from transitleastsquares import transitleastsquares

    t, y = binned(t, y)
    flat, is_kept = flattened(t, y)
    result = transitleastsquares(t[is_kept], flat[is_kept], verbose=False).power(
        period_min=SHORTEST_PERIOD, use_threads=1, show_progress_bar=False, verbose=False
    )
    return float(result.period), bool(result.SDE > SIGNIFICANT_SDE)


def release_search(t, y, dy, window):
    best = boxls.BoxFitLS(boxls.prepare(t, y, dy, window=window)).search().best
    return float(best.period.to_value("d")), bool(best.significant)
