"""Which of a fit's strong dips are a signal's own transits, and which are unrelated events."""

import numpy as np

from .._inputs.series import Mask
from .._model.fit import Fit
from .._model.signals import window_of
from .._noise.matched_filter import Matched
from .._noise.points import median, runs
from .._noise.shapes import Transit

# A dip is not a signal's own if it exceeds this many times the usual depth by this many sigma.
# No more than this share of its transits can meet one by chance.
UNRELATED_RATIO, UNRELATED_SIGMA, UNRELATED_SHARE = 2, 3, 0.25


def unrelated_dips(fit: Fit, sign: int, transits: list[Transit]) -> Mask:
    """The strong dips that lie beside these transits, or make a few of them far too deep."""
    if not fit.dips.any():
        return fit.dips
    bins, primary, (first, end) = fit.binned.bins, transits[0], runs(fit.dips)
    cycle, sums = fit.data.signed(sign).each_transit(primary)
    usual = UNRELATED_RATIO * max(median(sums.depth), 0) if cycle.size else 0
    deep = cycle[(sums.depth - usual) * np.sqrt(sums.b) > UNRELATED_SIGMA]
    is_usual = ~np.isin(primary.cycle(bins.time), deep) | (deep.size > UNRELATED_SHARE * cycle.size)
    window = window_of([primary], bins) & is_usual | window_of(transits[1:], bins)
    # A dip may be wider than a rough template, so it goes by its middle.
    unrelated = fit.dips.copy()
    unrelated[fit.dips] = np.repeat(~window[(first + end - 1) // 2], end - first)
    return unrelated & ~(primary.contains(bins.time) & is_usual)


def own_data(fit: Fit, sign: int, transits: list[Transit]) -> Matched:
    """The residual without those."""
    if not (unrelated := unrelated_dips(fit, sign, transits)).any():
        return fit.data.signed(sign)
    return fit.covariance_without(fit.flares | unrelated).match(sign * fit.residual)
