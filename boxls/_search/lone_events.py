"""Transits that are seen once, each judged against this star's other dips."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from .._inputs.series import Floats, Mask
from .._noise.events import DIP_REACH, Events, polished, scan
from .._noise.matched_filter import Matched, Sums
from .._noise.points import Points
from .._noise.shapes import DECAY, Transit, profile
from .._noise.star import Star
from .._significance.tail import REAL_SLOPE, Tail
from .periods import as_transit, seen_transits

# The tail is fitted to this many of the star's other dips, and its Gaussian slope counts for this
# many more. Real dips have heavier tails than trains do, so that is few.
N_DIPS, TRUST = 20, 10
# Beyond them it falls as a power with this exponent: stars have rare dips of many causes.
TAIL_POWER = 12
# No dip that is short of strong has a probability under this.
STRONG_ONLY = 0.02
MAX_EVENTS = 30
# A star that flares or glitches also has more dips than its noise would give. So a few flares, and
# the dips that are unlike transits, count among the others, though for no more than this S/N.
MAX_UPSETS, UPSET_SNR = 3, 7

# An event lasts at least this many cells, and keeps this share of its S/N without its best one.
MIN_CELLS, WITHOUT_BEST_CELL = 2.4, 0.6
# It has data for this share of its length, and of as long or this many days on each side.
COVERED_SHARE, SHORTEST_FLANK = 0.5, 0.12
# It leaves no more chi-square than this many sigma, plus this share of its own.
RAGGED_SIGMA, RAGGED_SHARE = 3, 0.05
# For that it may also be a V, of these multiples of its length.
GRAZING, GRAZING_LENGTHS = profile(0.8, 0.5), np.linspace(1, 1.8, 9)
# It keeps this share if either edge may be a step. Where only edges show, a transit keeps 0.7.
EACH_EDGE = 0.55
# Decays are tried at these multiples of its length, and must fit worse by this much.
RIVAL_LENGTHS, RIVAL_MARGIN = np.array([0.7, 1.4, 3, 8]), 2

# Two events are alike if one template loses no more than this chi-square, plus this share of it.
ALIKE_LOSS, ALIKE_SHARE = 10, 0.02

# A period is ruled out when its other transits would have cost this much chi-square.
RULED_OUT = 9
# So many transits may lie unseen between two.
MAX_UNSEEN = 200

# In baselines.
FAR_AWAY = 1e4


@dataclass(frozen=True)
class Lone:
    middle: float
    duration: float
    snr: float
    sign: int
    probability: float


def alone(middle: float, duration: float, points: Points) -> Transit:
    """As a train whose other transits are far outside the data."""
    return Transit(FAR_AWAY * (float(points.time[-1]) + 1), middle, duration, 1, 1, 0)


def _other_dips(star: Star, sign: int) -> tuple[Events, list[float]]:
    """The strongest ordinary dip, and the squared S/N of those against which dips are judged."""
    quiet = star.quiet.match(star.values).signed(sign)
    middle, duration = star.setting.trials.dips
    is_long = duration >= MIN_CELLS * star.setting.cells.cadence
    ordinary = scan(quiet, middle[is_long], duration[is_long])
    ordinary = ordinary[ordinary.snr > 1]
    ordinary = ordinary[np.argsort(-ordinary.snr)[: 100 * N_DIPS]]
    ordinary = ordinary[_is_well_seen(star, ordinary)].distinct(N_DIPS + 2)
    if len(ordinary) < N_DIPS // 4:
        return ordinary[:0], []
    flares = star.strong_flares
    upsets = np.sort(flares.snr[flares.duration > MIN_CELLS * star.setting.cells.cadence])[
        -MAX_UPSETS:
    ]
    return ordinary[:1], [*ordinary.snr[1:] ** 2, *upsets.clip(0, UPSET_SNR) ** 2]


def _probability(snr: float, sample: list[float]) -> float:
    tail = Tail.of_scores(np.array(sample), len(sample), 1, REAL_SLOPE._replace(trust=TRUST))
    return float(replace(tail, n_peaks=TAIL_POWER).probability(snr))


def pair_probability(star: Star, transit: Transit, sign: int) -> float:
    """The least probability that so few transits deserve.

    Any two dips fit some period. So where the noise has dips of its own, a train of two is no
    rarer than the weaker is alone.
    """
    sums = seen_transits(star.data.signed(sign), transit)[1]
    if (
        sums.b.size > 2
        or (sums.b.size == 2 and star.is_plain)
        or not (sample := _other_dips(star, sign)[1])
    ):
        return 0
    return _probability(float(sums.snr.min()), sample) if sums.b.size == 2 else 1


def lone_events(star: Star, sign: int, threshold: float) -> list[Lone]:
    """The significant ones, strongest first."""
    strong, data = star.strong_dips[sign * star.strong_dips.snr > 0], star.data.signed(sign)
    if not len(strong) and threshold <= STRONG_ONLY:
        return []
    ordinary, sample = _other_dips(star, sign)
    strong = polished(data, strong[np.argsort(-np.abs(strong.snr))[:MAX_EVENTS]])
    suspects, found = Events.joined([strong, ordinary]), []
    is_seen = _is_well_seen(star, suspects)
    is_like = [
        seen and looks_like_a_transit(data, float(middle), float(duration))
        for seen, middle, duration in zip(is_seen, suspects.middle, suspects.duration, strict=True)
    ]
    if not sample:
        return []
    sample += list(suspects.snr[is_seen & ~np.array(is_like, bool)].clip(0, UPSET_SNR) ** 2)
    suspects = suspects[np.array(is_like, bool)]
    # From the weakest up: one that is not significant shows what this star's noise can do.
    for index in np.argsort(suspects.snr):
        event = suspects[index]
        if (probability := _probability(float(event.snr), sample)) > threshold:
            sample.append(float(event.snr) ** 2)
        else:
            found.append(
                Lone(
                    float(event.middle), float(event.duration), float(event.snr), sign, probability
                )
            )
    return found[::-1]


def _is_well_seen(star: Star, events: Events) -> Mask:
    """Ramps are beside gaps, and the sides of flares are beside what was left out for them."""
    cells = star.setting.cells
    flank = np.maximum(events.duration, SHORTEST_FLANK)
    start, end = events.middle - events.duration / 2, events.middle + events.duration / 2
    edges = np.array([start - flank, start, end, end + flank])
    count = np.diff(np.searchsorted(cells.time[(cells.count > 0) & ~star.flares], edges), axis=0)
    # Sectors may differ in cadence.
    step = np.maximum(np.interp(events.middle, cells.time, cells.exposure), cells.cadence)
    is_covered = ((count + 0.5) * step >= COVERED_SHARE * np.diff(edges, axis=0)).all(axis=0)
    return is_covered & (count[1] >= 2) & (events.duration >= MIN_CELLS * step)


def looks_like_a_transit(data: Matched, middle: float, duration: float) -> bool:
    """Rather than like an outlier, a noisy spell, a step, or a sudden drop that fades."""
    covariance, points = data.covariance, data.covariance.points
    sums = data.events(middle, duration)
    snr, near = (
        float(sums.snr),
        (np.abs(points.time - middle) < DIP_REACH * duration) & covariance.used,
    )
    # Leaving out a point is the same as fitting a spike there beside the transit.
    shape = alone(middle, duration, points).shape(points.time, points.exposure)
    overlap, weight = covariance.match(shape).solved[near], covariance.diagonal[near]
    rest = Sums(sums.a - overlap * data.solved[near] / weight, sums.b - overlap**2 / weight, weight)
    if rest.snr.min(initial=snr) < WITHOUT_BEST_CELL * snr:
        return False
    # And each edge must be there when a step at the other is allowed for.
    rise = np.maximum.accumulate(shape) / shape.max(initial=1e-30)
    fall = np.maximum.accumulate(shape[::-1])[::-1] / shape.max(initial=1e-30)
    template, *steps = covariance.whiten(np.array([shape, rise, fall]))
    for step in steps:
        beyond = template - step * (step * template).sum() / ((step**2).sum() + 1e-30)
        if (beyond * data.white).sum() < EACH_EDGE * snr * np.sqrt((beyond**2).sum()):
            return False
    grazing = data.events(middle, duration * GRAZING_LENGTHS, GRAZING).snr.max()
    misfit = (
        (data.white[near] ** 2).sum() - (1 + RAGGED_SHARE) * max(snr, grazing) ** 2 - near.sum()
    )
    if misfit > RAGGED_SIGMA * np.sqrt(2 * near.sum()):
        return False
    edge = middle + duration * np.linspace(-0.7, 0.7, 43)[:, None]
    length = duration * RIVAL_LENGTHS
    rivals = [
        data.events(edge + length / 2, length, DECAY).snr.max(),
        data.events(edge - length / 2, length, DECAY[::-1]).snr.max(),
    ]
    return snr**2 > max(rivals) ** 2 + RIVAL_MARGIN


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
