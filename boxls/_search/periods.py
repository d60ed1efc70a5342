"""From a peak to the likeliest period, and the other periods that the data allow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .._inputs.series import Floats, Mask
from .._model.priors import (
    DEPARTURES,
    EVENT_PRICE,
    LOG_CHANCE_OF_DEPARTURE,
    PERIOD_EXPONENT,
    SECOND_DIP_PRICE,
    period_prior,
)
from .._model.transit_fit import LARGEST_DUTY_CYCLE, best_transit
from .._noise.matched_filter import EventStatistics, Matched
from .._noise.points import Indices
from .._noise.shapes import Transit
from .grid import SearchGrid
from .refine import settled

# A peak may be at up to this multiple of the period, or this fraction of it.
LARGEST_RATIO = 16

# Dips are of another kind if they have less than this share of the depth.
UNLIKE_SHARE = 0.6

# The period itself and its simple multiples, which are always listed. Ratios are kept as a row of
# numerators and a row of denominators, as there can be thousands.
SIMPLE_RATIOS = np.array([[1, 1, 1, 2, 3, 2, 3], [1, 3, 2, 3, 2, 1, 1]])
MAX_ALIASES, LEAST_PROBABILITY = 3000, 1e-4
# Among this many, so many transits of each are tried first. With this much chi-square at stake in
# those, an alias is far below the least probability.
MANY_ALIASES, SAMPLED_TRANSITS, HOPELESS_STAKE = 100, 12, 100
# A transit with less of the strongest one's b than this was not seen.
UNSEEN_SHARE = 0.05
# The shape is never exact, so the chi-square of a signal is trusted only up to this S/N.
TRUSTED_SNR = 30


@dataclass(frozen=True)
class Aliases:
    ratio: tuple[Fraction, ...] = ()
    share_of_snr: tuple[float, ...] = ()
    probability: tuple[float, ...] = ()
    lead: float = np.inf  #: in log evidence, of the period itself over the best of these

    @property
    def own_probability(self) -> float:
        return max(1 - sum(self.probability), 0)


def likeliest_period(
    grid: SearchGrid, data: Matched, transit: Transit, neighbours: Sequence[float] = ()
) -> Transit:
    """Take in every dip that keeps step, keep those that are alike, and then weigh the gaps."""
    divisor = np.arange(1, LARGEST_RATIO + 1)
    least = min(max(grid.periods[0], transit.duration / LARGEST_DUTY_CYCLE), transit.period)
    period = transit.period / divisor[transit.period / divisor >= least]
    snr = data.periodic(period, transit.epoch, transit.duration, transit.profile).snr
    base = replace(transit, period=float(period[snr.argmax()]), o_minus_c=None)
    # Transits that are sampled unalike would seem to differ under a template that is wrong.
    if snr.max() > TRUSTED_SNR:
        base = best_transit(data, base)
    evidence, slot = multiples(data, base, grid.periods[1])
    best = int(evidence.argmax())
    if best != snr.argmax() or slot[best]:
        moved = replace(base, period=(best + 1) * base.period)
        transit = settled(grid, data, replace(moved, epoch=base.epoch + slot[best] * base.period))
    ratio, epoch, _, evidence = _rivals(data, transit, grid.periods, neighbours)
    if best := int(evidence.argmax()):
        alias = float(np.divide(*ratio[:, best]) * transit.period)
        return replace(transit, period=alias, epoch=float(epoch[best]), o_minus_c=None)
    return transit


def multiples(data: Matched, transit: Transit, longest: float) -> tuple[Floats, list[int]]:
    """The log evidence that only every k-th dip is the signal's, from k = 1, and its first dip.

    The dips at each other phase are absent, or else are a second eclipse or another planet.
    """
    transit = replace(transit, depth=(depth := data.depth_of(transit)[0]))
    cycle, each = data.each_depth(transit)
    if cycle.size < 3 or not depth > 0:
        return np.zeros(1), [0]
    weight = 1 / (1 / each.b + (DEPARTURES[:, None] * depth) ** 2)
    without_signal = (np.log(weight) - weight * each.depth**2) / 2
    common = without_signal.sum(axis=1) + LOG_CHANCE_OF_DEPARTURE
    # Every phase of every multiple is one column, and every scatter of the depths is one row.
    k = np.arange(1, max(min(int(longest / transit.period), LARGEST_RATIO), 1) + 1)
    column = (cycle.astype(int) % k[:, None] + LARGEST_RATIO * (k[:, None] - 1)).ravel()

    def in_columns(values: Floats) -> Floats:
        sums = np.bincount(column, np.tile(values, k.size), k.size * LARGEST_RATIO)
        return sums.reshape(k.size, -1).astype(float)

    a, b = (np.array([in_columns(row) for row in rows]) for rows in (weight * each.depth, weight))
    mean, count = a / (b + 1e-300), in_columns(np.ones(cycle.size))
    gain = np.maximum(a, 0) * mean / 2
    slot = np.where(count > 1, gain[0], -1).argmax(axis=1)
    own, beyond = gain[:, k - 1, slot], np.maximum(gain - SECOND_DIP_PRICE, 0)
    others = beyond.sum(axis=2) - beyond[:, k - 1, slot]
    prior = (PERIOD_EXPONENT - 1) * np.log(k)
    evidence = np.logaddexp.reduce(common[:, None] + own + others) + prior
    # Or all are the signal's, and an unrelated event has spoilt one, which may then have any depth.
    a, b = a[:, 0, :1] - weight * each.depth, b[:, 0, :1] - weight
    spoilt = common[:, None] - without_signal + np.maximum(a, 0) ** 2 / (2 * b + 1e-300)
    evidence[0] = np.logaddexp(evidence[0], spoilt.max() - np.log(depth) - EVENT_PRICE)
    evidence[~(count > 1).any(axis=1)] = -np.inf
    # Only a binary has dips that are nearly alike, and no more than two.
    while (best := int(evidence.argmax())) > 1 and _repeats_sooner(
        mean[0, best], count[best], best + 1
    ):
        evidence[best] = -np.inf
    return evidence, slot.tolist()


def _repeats_sooner(depth: Floats, count: Floats, k: int) -> bool:
    """Whether the depths at these k phases are much the same after fewer than k."""
    depth = np.where(count > 0, depth, np.nan)[:k]
    least = (1 - UNLIKE_SHARE) * np.nanmax(depth)
    shifts = [shift for shift in range(1, k) if k % shift == 0]
    return any(not (np.abs(depth - np.roll(depth, shift)) > least).any() for shift in shifts)


def aliases_of(
    data: Matched, transit: Transit, periods: tuple[float, float], neighbours: Sequence[float]
) -> Aliases:
    ratio, _, snr, evidence = _rivals(data, transit, periods, neighbours)
    probability = np.exp(evidence - np.logaddexp.reduce(evidence))
    kept = np.flatnonzero(_is_simple(ratio) | (probability > LEAST_PROBABILITY))[1:]
    kept = kept[np.divide(*ratio[:, kept]).argsort()]
    share = snr / snr[0] if snr[0] else snr
    lead = float(evidence[0] - evidence[1:].max(initial=-np.inf))
    fractions = map(Fraction, *ratio[:, kept].tolist())
    return Aliases(tuple(fractions), tuple(share[kept]), tuple(probability[kept]), lead)


def seen_transits(data: Matched, transit: Transit) -> tuple[Floats, EventStatistics]:
    cycle, sums = data.each_transit(transit)
    is_seen = sums.b > UNSEEN_SHARE * sums.b.max(initial=0)
    return cycle[is_seen], sums[is_seen]


def _rivals(
    data: Matched, transit: Transit, periods: tuple[float, float], neighbours: Sequence[float]
) -> tuple[Indices, Floats, Floats, Floats]:
    """Ratios to the period, the first being 1, and the epoch, S/N and log evidence of each."""
    anchor, across = _across_the_longest_gap(data, transit, periods[0])
    across = across[:, np.unique(np.divide(*across), return_index=True)[1]]
    across //= np.gcd(*across)
    ratio = np.hstack([SIMPLE_RATIOS, across[:, ~_is_simple(across)]])
    period = np.divide(*ratio) * transit.period
    is_tried = (period >= max(periods[0], transit.duration)) & (period <= periods[1])
    if np.count_nonzero(is_tried) > MANY_ALIASES:
        is_tried &= _is_simple(ratio) | ~_is_plainly_ruled_out(data, transit, anchor, period)
    is_tried[0] = True
    ratio, period = ratio[:, is_tried], period[is_tried]
    # A simple multiple may keep any of the first few transits.
    n_epochs = np.where(_is_simple(ratio), ratio[0], 1)
    which = np.repeat(np.arange(period.size), n_epochs)
    first = np.searchsorted(which, np.arange(period.size))
    epoch = transit.epoch + transit.period * (anchor + np.arange(which.size) - first[which])
    tried = data.periodic(period[which], epoch, transit.duration, transit.profile)
    # At the depth that was seen, so that a transit which is absent counts against its period.
    depth = tried.depth[0]
    gain = depth * (2 * tried.a - depth * tried.b)
    best = np.lexsort((-gain, which))[first]
    gain, snr = gain[best], np.maximum(tried.snr[best], 0)
    # A period that takes in plainly more dips has lost already, as those are of another kind.
    stake = depth**2 * (tried.b[best] - tried.b[0])
    gain = np.where(stake > 4 * SECOND_DIP_PRICE, np.minimum(gain, gain[0] - stake / 2), gain)
    evidence = gain / 2 / max(1, gain[0] / TRUSTED_SNR**2) + period_prior(period, neighbours)
    return ratio, epoch[best], snr, evidence


def _is_simple(ratio: Indices) -> Mask:
    """Of ratios in their lowest terms."""
    return ratio.max(axis=0, initial=0) <= SIMPLE_RATIOS.max()


def _is_plainly_ruled_out(data: Matched, transit: Transit, anchor: int, period: Floats) -> Mask:
    """By a sample of the transits that each would add, which is far quicker than a fold."""
    time, start = data.covariance.points.time, transit.epoch + transit.period * anchor
    places = np.linspace(time[0], time[-1], SAMPLED_TRANSITS)[:, None]
    cycle = np.rint((places - start) / period)
    middle = start + cycle * period
    sums = data.single(middle, transit.duration, transit.profile)
    is_added = (np.diff(cycle, axis=0, prepend=-np.inf) > 0) & ~transit.contains(middle)
    own = data.periodic(transit.period, transit.epoch, transit.duration, transit.profile)
    stake = (sums.b * is_added).sum(axis=0) * float(own.depth) ** 2
    return stake / max(1, float(own.snr) ** 2 / TRUSTED_SNR**2) > HOPELESS_STAKE


def _across_the_longest_gap(
    data: Matched, transit: Transit, shortest: float
) -> tuple[int, Indices]:
    """A transit on one side, and the periods that put another number of cycles across the gap."""
    cycle, sums = seen_transits(data, transit)
    if cycle.size < 2:
        return int(cycle.sum()), np.empty((2, 0), int)
    sides = np.split(np.arange(cycle.size), [np.diff(cycle).argmax() + 1])
    first, second = (
        int(
            cycle[side][
                np.abs(cycle[side] - np.average(cycle[side], weights=sums.b[side])).argmin()
            ]
        )
        for side in sides
    )
    count, reach = second - first, max(np.ptp(cycle[side]) for side in sides)
    counts = np.arange(1, int(min(count * transit.period / shortest, count + MAX_ALIASES)) + 1)
    # The transits on each side must stay in step among themselves.
    counts = counts[np.abs(count / counts - 1) * transit.period * reach < 2 * transit.duration]
    spacing = int(np.gcd.reduce(np.diff(cycle).astype(int)))
    divisors = np.arange(1, min(2 * spacing, MAX_ALIASES))
    numerators = np.repeat([count, spacing], [counts.size, divisors.size])
    return first, np.array([numerators, np.append(counts, divisors)])
