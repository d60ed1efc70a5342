"""Periods that rest on two or three dips, since any two dips fit some period."""

from itertools import combinations

import numpy as np

from .._inputs.series import Floats
from .._model.fit import Fit
from .._noise.events import polished, scan
from .._noise.matched_filter import Matched
from .dip_shape import Dip
from .dip_survey import GLITCH_SNR, DipSurvey, SingleDip, chance_of_pair
from .periods import seen_transits
from .refine import Peaks, as_transit
from .seeds import Seed
from .single_transits import RULED_OUT

# So many of one signal's dips are examined.
MAX_TESTED = 4
# Two events are alike if one template loses no more than this chi-square, plus this share of it.
ALIKE_LOSS, ALIKE_SHARE = 10, 0.02
# So many transits may lie unseen between two.
MAX_UNSEEN = 200


def few_transits_probability(fit: Fit, rest: Fit, data: Matched, rests_on_dips: bool) -> float:
    """The least probability that the last signal deserves, which `rest` and `data` still hold.

    Where the noise has dips of its own, a pair is little rarer than the weaker is alone. A peak
    that is significant only with its strong dips whole `rests_on_dips`, and is no rarer than the
    best two of them.
    """
    signal = fit.signals[-1]
    seen = [(each, *seen_transits(data, each)) for each in signal.transits]
    middle = np.concatenate([each.middle(cycle) for each, cycle, _ in seen])
    duration = np.concatenate([np.full(cycle.size, each.duration) for each, cycle, _ in seen])
    snr = np.concatenate([sums.snr for *_, sums in seen])
    if snr.size == 2 or (snr.size == 3 and rests_on_dips and len(seen) == 1):
        dips = polished(data, scan(data, middle, duration))
        if unlikeness(data, dips.middle, dips.duration) > (snr.size - 1) ** 2:
            return 1
    if rests_on_dips:
        best = [Dip(rest, data, middle[at], duration[at]) for at in np.argsort(-snr)[:MAX_TESTED]]
        snr = np.sort([dip.snr * (not dip.is_outlier) for dip in best])[-2:]
    elif snr.size > 2 or (snr.size == 2 and fit.is_plain):
        return 0
    return DipSurvey(fit, signal.sign).probability_of_pair(snr)


def may_be_transits(survey: DipSurvey, seed: Seed, threshold: float) -> bool:
    """Whether its two best dips could be rare enough, even if a refit raised them by a third."""
    dips = survey.fit.strong_dips
    own = dips[seed.transit.contains(dips.middle, seed.transit.duration / 2)]
    snr = np.sort(4 / 3 * seed.sign * own.snr)[-2:]
    return snr.size == 2 and (
        snr[0] > 3 * GLITCH_SNR or survey.probability_of_pair(snr) <= threshold
    )


def unlikeness(data: Matched, middle: Floats, duration: Floats) -> float:
    """What these events lose by sharing one template. Up to 1, they are alike."""
    apart = float((np.maximum(data.single(middle, duration).snr, 0) ** 2).sum())
    common = np.geomspace(duration.min(), duration.max(), 5)[:, None]
    # A template of another length may keep either edge of the dip, or its middle.
    shift = np.linspace(-0.5, 0.5, 5)[:, None, None] * (common - duration)
    tried = data.single(middle + shift, common)
    sums = tried[tried.snr.argmax(axis=0), *np.indices(shift.shape[1:])]
    together = float((sums.a.sum(axis=1) ** 2 / (sums.b.sum(axis=1) + 1e-30)).max())
    return (apart - together) / (ALIKE_SHARE * apart + ALIKE_LOSS)


def pair_among(
    fit: Fit, events: list[SingleDip], periods: tuple[float, float]
) -> tuple[Seed, float] | None:
    """The two that are most alike and could be one planet's, and the chance of such a pair."""
    pairs = []
    for first, second in combinations(events, 2):
        data, spacing = fit.data.signed(first.sign), abs(second.middle - first.middle)
        middle, duration = np.array([[each.middle, each.duration] for each in (first, second)]).T
        if first.sign != second.sign or (loss := unlikeness(data, middle, duration)) > 1:
            continue
        period = spacing / (np.ceil(spacing / periods[1]) + np.arange(MAX_UNSEEN))
        period = period[period >= max(periods[0], 4 * duration.mean())]
        snr = data.periodic(period, first.middle, duration.mean()).snr
        both = data.single(middle, duration.mean()).total().snr
        if (fits := snr**2 > (1 - ALIKE_SHARE) * both**2 - RULED_OUT).any():
            peak = Peaks(*np.array([period[fits][0], first.middle, duration.mean(), 0]))
            seed = Seed(as_transit(data, peak), first.sign, has_dips=True)
            pairs.append((loss, seed, chance_of_pair(first.probability, second.probability)))
    return min(pairs, key=lambda pair: pair[0])[1:] if pairs else None
