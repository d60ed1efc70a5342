"""Which of a fit's strong dips are a signal's own transits, and which are unrelated events."""

import numpy as np

from .._inputs.series import Mask
from .._model.fit import Fit
from .._model.signals import reach_of
from .._noise.matched_filter import Matched
from .._noise.points import median, runs
from .._noise.shapes import Transit

# A dip is not a signal's own if it exceeds this many times the usual depth by this many sigma.
# No more than this share of its transits can meet one by chance.
UNRELATED_RATIO, UNRELATED_SIGMA, UNRELATED_SHARE = 2, 3, 0.25


def unrelated_dips(fit: Fit, sign: int, transits: list[Transit]) -> Mask:
    """The strong dips that are not these transits."""
    if not fit.dips.any():
        return fit.dips
    return fit.dips & ~_dips_on(fit, transits) | _far_too_deep(fit, sign, transits[0])


def own_data(fit: Fit, sign: int, transits: list[Transit]) -> Matched:
    """The residual without those."""
    if not (unrelated := unrelated_dips(fit, sign, transits)).any():
        return fit.data.signed(sign)
    return fit.covariance_without(fit.flares | unrelated).match(sign * fit.residual)


def _dips_on(fit: Fit, transits: list[Transit]) -> Mask:
    """The strong dips whose middles are in transit."""
    time, (first, end) = fit.binned.bins.time, runs(fit.dips)
    middle = (time[first] + time[end - 1]) / 2
    is_on = np.any(
        [
            each.contains(middle, (reach_of(each) - each.duration / 2 + fit.binned.width) / 2)
            for each in transits
        ],
        axis=0,
    )
    inside = np.any([each.contains(time) for each in transits], axis=0)
    return fit.binned.bins.within(time[first[is_on]], time[end[is_on] - 1]) | (fit.dips & inside)


def _far_too_deep(fit: Fit, sign: int, transit: Transit) -> Mask:
    """The strong dips that lie on a few of the transits by chance."""
    none, time = np.zeros(fit.dips.size, bool), fit.binned.bins.time
    if not fit.dips.any() or (each := fit.data.signed(sign).each_transit(transit))[0].size < 4:
        return none
    cycle, sums = each
    usual = UNRELATED_RATIO * max(median(sums.depth), 0)
    is_deep = (sums.depth - usual) * np.sqrt(sums.b) > UNRELATED_SIGMA
    if not 0 < np.count_nonzero(is_deep) <= UNRELATED_SHARE * cycle.size:
        return none
    first, end = runs(fit.dips)
    middle, reach = transit.middle(cycle[is_deep])[:, None], reach_of(transit)
    is_met = ((time[first] < middle + reach) & (time[end - 1] > middle - reach)).any(axis=0)
    return fit.binned.bins.within(time[first[is_met]], time[end[is_met] - 1])
