"""From a peak to the signal's own period, and the other periods that the data allow."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .._inputs.series import Floats
from .._noise.matched_filter import Matched, Sums
from .._noise.shapes import Transit
from .refine import Trains, refine
from .space import Space

# A peak may be at a small multiple of the period, and at a small fraction of it.
LARGEST_DIVISOR, LARGEST_MULTIPLE = 16, 24
# A period is not divided until the dips fill more of it than this.
LARGEST_DUTY_CYCLE = 0.4
# The gain in chi-square for which a period is changed.
SWITCH_GAIN = 6
MAX_SWITCHES = 4

# Transits are absent if they have less of the depth than this, and lack it by this many sigma.
# Among more slots than this, one may well be emptied by a flare.
EMPTY_SHARE, EMPTY_SIGMA, MAX_SLOTS = 0.25, 4, 5

# Steps by which a train settles at a new period, or on the data as they are.
SETTLING = ((1, 0.3), (1, 0.15), (1, 0.06))

ALIAS_RATIOS = tuple(map(Fraction, ("1/3", "1/2", "2/3", "3/2", "2", "3")))
MAX_ALIASES, LEAST_PROBABILITY = 3000, 1e-4
# A transit with less of the strongest one's b than this was not seen.
UNSEEN_SHARE = 0.05
# Orbits are about even in log period, and the chance that one transits falls as P^(-2/3). Given
# two times, the chances of the phase and of the period's fitting them cancel.
PRIOR_EXPONENT = -5 / 3
# The spacing that was seen is reported, unless it has less probability than this.
PLAUSIBLE = 0.05
TRUSTED_SNR = 30


@dataclass(frozen=True)
class Aliases:
    ratio: tuple[Fraction, ...] = ()
    share_of_snr: tuple[float, ...] = ()
    probability: tuple[float, ...] = ()

    @property
    def own_probability(self) -> float:
        return max(1 - sum(self.probability), 0)


def settled(space: Space, data: Matched, transit: Transit, periods: tuple[float, float]) -> Transit:
    """The train at the nearest peak of the S/N."""
    start = Trains(*np.array([[transit.period], [transit.epoch], [transit.duration], [0]]))
    best = refine(space, data, start, (1 / periods[1], 1 / periods[0]), SETTLING)
    return as_transit(data, best.period[0], best.epoch[0], best.duration[0])


def as_transit(data: Matched, period: float, epoch: float, duration: float) -> Transit:
    sums = data.trains(period, epoch, duration)
    depth, error = float(sums.depth), float(sums.depth_error)
    return Transit(float(period), float(epoch), float(duration), depth, error, 0)


def settle_period(
    space: Space, data: Matched, transit: Transit, periods: tuple[float, float]
) -> Transit:
    """Move to a fraction or a multiple of the period while that fits better."""
    transit, shortest = settled(space, data, transit, periods), periods[0]
    for _ in range(MAX_SWITCHES):
        if not transit.depth > 0:
            break
        if rival := _multiple(data, transit, periods[1]):
            # What showed this period to be too short holds for its fractions too.
            shortest = max(shortest, 1.01 * transit.period)
        elif not (rival := _fraction(data, transit, shortest)):
            break
        transit = settled(space, data, rival, periods)
    return transit


def _fraction(data: Matched, transit: Transit, shortest: float) -> Transit | None:
    period = transit.period / np.arange(1, LARGEST_DIVISOR + 1)
    period = period[
        period >= min(max(shortest, transit.duration / LARGEST_DUTY_CYCLE), transit.period)
    ]
    snr = np.maximum(data.trains(period, transit.epoch, transit.duration).snr, 0)
    for best in np.argsort(-snr)[: np.count_nonzero(snr**2 > snr[0] ** 2 + SWITCH_GAIN)]:
        rival = as_transit(data, period[best], transit.epoch, transit.duration)
        if not _multiple(data, rival, transit.period * 1.01):
            return rival
    return None


def _multiple(data: Matched, transit: Transit, longest: float) -> Transit | None:
    """Every k-th transit, if those fit better alone, or if some others are plainly absent.

    Two eclipses, or two planets near a resonance, can fill most of the slots of a shorter period.
    """
    cycle, sums = data.each_transit(transit)
    whole = sums.total()
    for k in range(2, min(int(longest / transit.period), LARGEST_MULTIPLE) + 1):
        group = (cycle % k).astype(int)
        slots, count = sums.grouped(group, k), np.bincount(group, minlength=k)
        best = int(np.where(count > 1, slots.snr, -np.inf).argmax())
        lack = (whole.depth - slots.depth) * np.sqrt(slots.b)
        is_empty = (slots.depth < EMPTY_SHARE * whole.depth) & (lack > EMPTY_SIGMA) & (count > 1)
        fits_better = slots.snr[best] ** 2 > whole.snr**2 + SWITCH_GAIN
        if (
            count[best] > 1
            and slots.snr[best] > 0
            and (fits_better or (k <= MAX_SLOTS and is_empty.any()))
        ):
            return replace(
                transit, period=k * transit.period, epoch=transit.epoch + best * transit.period
            )
    return None


def likeliest_period(data: Matched, transit: Transit, periods: tuple[float, float]) -> Transit:
    """Of periods that differ only in transits that fell in gaps, the one to report."""
    ratio, epoch, _, probability = _rivals(data, transit, periods)
    period = np.array(ratio, float) * transit.period
    longest = int(np.where(probability > LEAST_PROBABILITY, period, 0).argmax())
    is_spacing = ratio[longest].denominator == 1 and probability[longest] > PLAUSIBLE
    chosen = (
        longest
        if is_spacing and seen_transits(data, transit)[0].size < 4
        else int(probability.argmax())
    )
    return replace(transit, period=float(period[chosen]), epoch=float(epoch[chosen]))


def aliases_of(data: Matched, transit: Transit, periods: tuple[float, float]) -> Aliases:
    ratio, _, snr, probability = _rivals(data, transit, periods)
    kept = [
        index
        for index in sorted(range(1, len(ratio)), key=ratio.__getitem__)
        if ratio[index] in ALIAS_RATIOS or probability[index] > LEAST_PROBABILITY
    ]
    share = snr / snr[0] if snr[0] else snr
    return Aliases(
        tuple(ratio[index] for index in kept), tuple(share[kept]), tuple(probability[kept])
    )


def seen_transits(data: Matched, transit: Transit) -> tuple[Floats, Sums]:
    cycle, sums = data.each_transit(transit)
    is_seen = sums.b > UNSEEN_SHARE * sums.b.max(initial=0)
    return cycle[is_seen], sums[is_seen]


def _rivals(
    data: Matched, transit: Transit, periods: tuple[float, float]
) -> tuple[list[Fraction], Floats, Floats, Floats]:
    """Ratios to the period, the first being 1, and the epoch, S/N and probability of each."""
    anchor, across = _across_the_longest_gap(data, transit, periods[0])
    ratio = [
        each
        for each in dict.fromkeys([Fraction(1), *ALIAS_RATIOS, *across])
        if each == 1
        or max(periods[0], transit.duration) <= float(each) * transit.period <= periods[1]
    ]
    # A simple multiple may keep any of the first few transits.
    epochs = transit.epoch + transit.period * (anchor + np.arange(3)[:, None])
    period = np.array(ratio, float) * transit.period
    tried = data.trains(period, epochs, transit.duration, transit.profile)
    # At the depth that was seen, so that a transit which is absent counts against its period.
    depth = tried.depth[0, 0]
    gain = depth * (2 * tried.a - depth * tried.b)
    gain[1:, [each not in ALIAS_RATIOS for each in ratio]] = -np.inf
    best = gain.argmax(axis=0), np.arange(period.size)
    gain, snr = gain[best], np.maximum(tried.snr[best], 0)
    # The shape is never exact, so the chi-square of a strong signal is trusted only so far.
    height = gain / 2 / max(1, gain[0] / TRUSTED_SNR**2) + PRIOR_EXPONENT * np.log(period)
    # A rival that is plainly stronger was passed over already, for it takes in unlike dips.
    height[gain > gain[0] + 2 * SWITCH_GAIN] = -np.inf
    probability = np.exp(height - height.max())
    return ratio, epochs[best[0], 0], snr, probability / probability.sum()


def _across_the_longest_gap(
    data: Matched, transit: Transit, shortest: float
) -> tuple[int, list[Fraction]]:
    """A transit on one side, and the periods that put another number of cycles across the gap."""
    cycle, sums = seen_transits(data, transit)
    if cycle.size < 2:
        return int(cycle.sum()), []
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
    counts = np.arange(1, min(count * transit.period / shortest, count + MAX_ALIASES) + 1).astype(
        int
    )
    # The transits on each side must stay in step among themselves.
    stays = np.abs(count / counts - 1) * transit.period * reach < 2 * transit.duration
    spacing = int(np.gcd.reduce(np.diff(cycle).astype(int)))
    multiples = [Fraction(spacing, k) for k in range(1, min(2 * spacing, MAX_ALIASES))]
    return first, [Fraction(count, int(each)) for each in counts[stays]] + multiples
