"""Transits that are seen once, each judged against this star's other dips."""

from dataclasses import dataclass, replace
from itertools import combinations, compress

import numpy as np

from .._inputs.series import Floats
from .._noise.events import STRONG_SNR, Events, polished
from .._noise.matched_filter import Matched
from .._noise.points import runs
from .._noise.shapes import Transit
from .._noise.star import CHANCE_FLARES, Star
from .._significance.tail import REAL_SLOPE, Tail
from .lone_shape import MIN_CELLS, Dip, is_resolved, is_well_seen
from .periods import as_transit, seen_transits

# The tail is fitted to this many of the star's other dips, and its Gaussian slope counts for this
# many more. Real dips have heavier tails than trains do, so that is few.
N_DIPS, TRUST = 20, 10
# Beyond them it falls as a power with this exponent.
TAIL_POWER = 12
# No dip that is short of strong has a probability under this.
STRONG_ONLY = 0.02
MAX_EVENTS = 30

# Glitches that pass for transits are too rare to be seen on one star, and ordinary dips do not
# foretell them, but flares and other upsets do. These figures are from 21 real stars. Of glitches
# above this S/N, there are this many times the root of the product of upsets and days observed.
GLITCH_SNR, GLITCH_RATE = 7, 4.5e-4
# Their number falls as this power of the S/N.
GLITCH_POWER = 7
# And for each misshapen dip there are this many as strong whose shape does not give them away.
DISGUISED_SHARE = 0.005

# Two events are alike if one template loses no more than this chi-square, plus this share of it.
ALIKE_LOSS, ALIKE_SHARE = 10, 0.02
# A star that has one glitch may well have another, but it is alike with about this chance.
ALIKE_CHANCE = 0.25

# A period is ruled out when its other transits would have cost this much chi-square.
RULED_OUT = 9
# So many transits may lie unseen between two.
MAX_UNSEEN = 200


@dataclass(frozen=True)
class Lone:
    middle: float
    duration: float
    snr: float
    sign: int
    probability: float


@dataclass(frozen=True)
class _Null:
    """What makes lone dips on this star, other than planets."""

    ordinary: Tail
    upsets: float
    days: float
    misshapen: Floats  #: the S/N of each such dip

    def probability(self, snr: float, n_own: int = 1) -> float:
        """Of a dip that is as strong. So many of the upsets are the signal itself."""
        snr, upsets = max(snr, 1), max(self.upsets - n_own, 0)
        glitches = GLITCH_RATE * (upsets * self.days) ** 0.5 * (GLITCH_SNR / snr) ** GLITCH_POWER
        glitches += DISGUISED_SHARE * (np.minimum(self.misshapen / snr, 1) ** GLITCH_POWER).sum()
        chance = float(self.ordinary.probability(snr))
        return float(chance - (1 - chance) * np.expm1(-glitches))


def _survey_dips(star: Star, sign: int) -> tuple[list[Dip], _Null | None]:
    """Those that may be transits; and the null, unless there are too few others to learn it."""
    cells, data = star.setting.cells, star.data.signed(sign)
    ordinary = _ordinary_dips(star, sign)
    if len(ordinary) < N_DIPS // 4:
        return [], None
    strong = star.strong_dips[sign * star.strong_dips.snr > 0]
    strong = polished(data, strong[np.argsort(-np.abs(strong.snr))[:MAX_EVENTS]])
    events = Events.joined([strong, ordinary[:1]])
    events = events[is_resolved(cells, events)]
    dips = [Dip(star, data, *each) for each in zip(events.middle, events.duration, strict=True)]
    misshapen = [
        dip.snr for dip in dips if dip.snr > STRONG_SNR and not dip.is_outlier and dip.is_misshapen
    ]
    others = ordinary.snr[1:] ** 2
    tail = Tail.of_scores(others, others.size, 1, REAL_SLOPE._replace(trust=TRUST))
    null = _Null(
        replace(tail, n_peaks=TAIL_POWER),
        len(runs(star.flares)[0]) + len(runs(star.dips)[0]) - CHANCE_FLARES * cells.size,
        np.count_nonzero(cells.count) * cells.cadence,
        np.array(misshapen),
    )
    return list(compress(dips, is_well_seen(star, events))), null


def _ordinary_dips(star: Star, sign: int) -> Events:
    """The strongest where nothing was set aside, in order."""
    setting, data = star.setting, star.quiet.match(star.values).signed(sign)
    dips = setting.trials.dips(data, 1, MIN_CELLS * setting.cells.cadence)
    dips = dips[dips.snr > 0]
    dips = dips[np.argsort(-dips.snr)[: 100 * N_DIPS]]
    return dips[is_well_seen(star, dips)].distinct(N_DIPS + 2)


def pair_probability(star: Star, transit: Transit, sign: int) -> float:
    """The least probability that so few transits deserve.

    Any two dips fit some period. So where the noise has dips of its own, a train of two is little
    rarer than the weaker is alone.
    """
    sums = seen_transits(star.data.signed(sign), transit)[1]
    if sums.b.size > 2 or (sums.b.size == 2 and star.is_plain):
        return 0
    if not (null := _survey_dips(star, sign)[1]):
        return 0
    if sums.b.size < 2:
        return 1
    weaker, stronger = (null.probability(float(snr), n_own=2) for snr in np.sort(sums.snr))
    return weaker * max(stronger, ALIKE_CHANCE)


def lone_events(star: Star, sign: int, threshold: float) -> list[Lone]:
    """The significant ones."""
    if threshold <= STRONG_ONLY and not (sign * star.strong_dips.snr > STRONG_SNR).any():
        return []
    dips, null = _survey_dips(star, sign)
    return [
        Lone(float(dip.middle), float(dip.duration), dip.snr, sign, probability)
        for dip in dips
        if null
        and null.probability(dip.snr) <= threshold
        and not (dip.is_outlier or dip.is_misshapen)
        and (probability := null.probability(dip.trusted_snr())) <= threshold
    ]


def unlikeness(data: Matched, middle: Floats, duration: Floats) -> float:
    """What these events lose by sharing one template. Up to 1, they are alike."""
    apart = float((np.maximum(data.events(middle, duration).snr, 0) ** 2).sum())
    common = np.geomspace(duration.min(), duration.max(), 5)[:, None]
    sums = data.events(middle, common)
    together = float((sums.a.sum(axis=1) ** 2 / (sums.b.sum(axis=1) + 1e-30)).max())
    return (apart - together) / (ALIKE_SHARE * apart + ALIKE_LOSS)


def pair_among(
    star: Star, events: list[Lone], periods: tuple[float, float]
) -> tuple[Transit, Lone] | None:
    """The two that are most alike and could be one planet's transits, and the weaker of them."""
    pairs = []
    for first, second in combinations(events, 2):
        data, spacing = star.data.signed(first.sign), abs(second.middle - first.middle)
        middle, duration = np.array([[each.middle, each.duration] for each in (first, second)]).T
        if first.sign != second.sign or (loss := unlikeness(data, middle, duration)) > 1:
            continue
        period = spacing / (np.ceil(spacing / periods[1]) + np.arange(MAX_UNSEEN))
        period = period[period >= max(periods[0], 4 * duration.mean())]
        snr = data.trains(period, first.middle, duration.mean()).snr
        both = data.events(middle, duration.mean()).total().snr
        if (fits := snr**2 > (1 - ALIKE_SHARE) * both**2 - RULED_OUT).any():
            pairs.append(
                (loss, as_transit(data, period[fits][0], first.middle, duration.mean()), second)
            )
    return min(pairs, key=lambda pair: pair[0])[1:] if pairs else None


def minimum_period(data: Matched, transit: Transit) -> float:
    """The shortest period at which every other transit could have gone unseen."""
    time = data.covariance.points.time
    step = transit.duration / 4
    sides = transit.epoch - time[0], time[-1] - transit.epoch
    reach = max(sides) + transit.duration
    count = int(reach / step) + 2
    offset = step * np.arange(-count, count + 1)
    sums = data.events(transit.epoch + offset, transit.duration, transit.profile)
    cost = transit.depth * (transit.depth * sums.b - 2 * sums.a)
    # Two to a duration at the furthest transit.
    shortest = 2 * transit.duration
    period = np.exp(np.arange(np.log(shortest), np.log(max(reach, 2 * shortest)), 2 * step / reach))
    total, k = np.zeros(period.size), 1
    while period.size and k * period[0] < reach:
        for side in (-1, 1):
            total += np.interp(side * k * period, offset, cost, 0, 0)
        period, total, k = period[total < 4 * RULED_OUT], total[total < 4 * RULED_OUT], k + 1
    return float(period[total < RULED_OUT].min(initial=reach))
