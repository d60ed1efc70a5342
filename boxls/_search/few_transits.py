"""Periods that rest on two or three dips, since any two dips fit some period."""

from itertools import combinations

import numpy as np

from .._inputs.series import Floats
from .._model.fit import Fit
from .._model.signals import EXACT_SNR, single_transit
from .._model.transit_fit import best_transit
from .._noise.matched_filter import Matched
from .._noise.shapes import Transit
from .dip_survey import DipSurvey, is_well_seen
from .periods import seen_transits
from .seeds import Seed

# Dips are alike if one template loses no more than this chi-square, plus this share of theirs.
ALIKE_LOSS, ALIKE_SHARE = 10, 0.02
# A star that has one glitch may well have another, but it is alike with about this chance.
ALIKE_CHANCE = 0.25
# So many of the strongest single transits are tried in pairs.
MAX_PAIRED = 6


def chance_of_pair(survey: DipSurvey, snr: Floats, n_own: int = 0) -> float:
    """That the star makes two dips that are alike, and as strong as the best two of these."""
    if snr.size < 2:
        return 1
    weaker, stronger = (survey.probability(each, n_own) for each in np.sort(snr)[-2:].tolist())
    return weaker * max(stronger, ALIKE_CHANCE)


def few_transits_probability(fit: Fit, data: Matched, rests_on_dips: bool) -> float:
    """The least probability that the fit's last signal deserves, which `data` still hold.

    Where the noise has dips of its own, a pair is little rarer than the weaker is alone. A peak
    that is significant only with its strong dips whole `rests_on_dips`, and is no rarer than the
    best two of them.
    """
    signal = fit.signals[-1]
    seen = [seen_transits(data, each) for each in signal.transits]
    snr = np.concatenate([sums.snr for _, sums in seen])
    is_pair = snr.size == 2 and len(seen) == 1
    if is_pair and _unlikeness(data, signal.primary, signal.primary.middle(seen[0][0])) > 1:
        return 1
    if not rests_on_dips and (snr.size > 2 or (snr.size == 2 and fit.is_plain)):
        return 0
    return chance_of_pair(DipSurvey(fit, signal.sign), snr)


def pair_among(survey: DipSurvey, periods: tuple[float, float], threshold: float) -> Seed | None:
    """The two dips that are most alike, if they may be significant and could be one planet's."""
    if len(strong := survey.strong) < 2:
        return None
    # Beside a gap, only a dip that is strong enough to show its shape can be told from a ramp.
    strong = strong[is_well_seen(survey.fit, strong) | (strong.snr > EXACT_SNR)][:MAX_PAIRED]
    pairs, data = [], survey.fit.data.signed(survey.sign)
    for dips in (strong[list(each)] for each in combinations(range(len(strong)), 2)):
        spacing, duration = float(np.ptp(dips.middle)), float(dips.duration.mean())
        period = spacing / np.ceil(spacing / periods[1])
        is_allowed = (
            period >= max(periods[0], 4 * duration) and is_well_seen(survey.fit, dips).any()
        )
        if is_allowed and chance_of_pair(survey, dips.snr, 2) <= threshold:
            transit = best_transit(data, Transit(period, dips.middle[0], duration, 1, 1, 0))
            if (loss := _unlikeness(data, transit, dips.middle)) <= 1:
                snr = np.array([survey.local_snr(middle, length) for middle, length, _ in dips])
                chance = chance_of_pair(survey, snr, 2)
                pairs.append((loss, Seed(transit, survey.sign, probability=chance, has_dips=True)))
    return min(pairs, key=lambda pair: pair[0])[1] if pairs else None


def _unlikeness(data: Matched, transit: Transit, middles: Floats) -> float:
    """What the dips at these times lose as transits of this signal. Up to 1, they are alike."""
    singles = [single_transit(each, transit.duration, data.covariance.points) for each in middles]
    together, *each = (max(best_transit(data, x).snr, 0) ** 2 for x in (transit, *singles))
    return (sum(each) - together) / (ALIKE_SHARE * sum(each) + ALIKE_LOSS)
