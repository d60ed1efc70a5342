"""The time of each transit."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from .._inputs.series import Floats
from .._noise.matched_filter import Matched
from .._noise.shapes import TYPICAL_INGRESS, Transit

# A transit is sought at these shares of a reach, which starts at one duration and then closes in.
SHIFTS = np.linspace(-1, 1, 21)
MAX_ZOOMS, ZOOM_SIGMA = 4, 4

# A transit with less S/N than this has no time of its own.
TIMED_SNR = 3.5
# Transits whose times vary fold into one that is too long, so shorter ones are tried.
SHORTENINGS = (1.0, 0.7, 0.5, 0.35)
# The times vary if freeing them gains this much chi-square each, and this much more. Where
# the shape changes too, they must also gain this share of the chi-square.
TTV_GAIN, TTV_BASE, TTV_SHARE = 3, 20, 0.05
# Longer dips have no baseline between them against which each could be timed.
TTV_DUTY_CYCLE = 0.2

# Spots shift a real transit's time by this share of its duration. How the light is spread over an
# exposure is assumed, so a time is also no better than this share of one step.
TIME_JITTER, EXPOSURE_JITTER = 0.005, 0.2
# With this many degrees of freedom, a scatter is measured well enough to widen an error.
MIN_FREEDOM = 3
# Times vary if noise would scatter them so widely less often than this.
CHANCE_OF_SCATTER = 0.003


@dataclass(frozen=True)
class TimingVariation:
    """The scatter of the true times about a line, and what it adds to the errors of that line."""

    scatter: float = 0
    time_error: float = 0  #: at the middle of the data
    period_error: float = 0


def time_jitter(data: Matched, transit: Transit) -> float:
    step = min(data.covariance.points.cadence, transit.duration)
    return float(np.hypot(TIME_JITTER * transit.duration, EXPOSURE_JITTER * step))


def small_o_minus_c(data: Matched, transit: Transit, cycle: Floats) -> tuple[Floats, Floats]:
    """How late each transit is, to first order about the template's time, and its weight."""
    step = transit.duration / 8
    middle = transit.middle(cycle) + step * np.array([[-1], [0], [1]])
    each = data.single(middle, transit.duration, transit.profile)
    early, on_time, late = transit.depth * (each.a - transit.depth * each.b / 2)
    # One transit's own curvature is too noisy, so each has its share of the total.
    bend = max((2 * on_time - early - late).sum(), 1e-30) / step**2
    weight = bend * each.b[1] / (each.b[1].sum() + 1e-300) + 1e-300
    # In the data, a transit that is partly seen fits better one way than the other even if on time.
    left = data.minus_transits([transit]).single(middle[::2], transit.duration, transit.profile)
    late = transit.depth * (left.a[1] - left.a[0]) / (2 * step * weight)
    return transit.o_minus_c_at(cycle) + late, weight


def alternation(values: Floats, weight: Floats, cycle: Floats, floor: float) -> tuple[float, float]:
    """The difference between odd and even transits, and its error.

    The error is widened if they scatter within those two groups, and is at least `floor`.
    """
    parity = (cycle % 2).astype(int)
    total = np.bincount(parity, weight, 2) + 1e-300
    means, variance = np.bincount(parity, weight * values, 2) / total, (1 / total).sum()
    if values.size - 2 >= MIN_FREEDOM:
        variance *= max((weight * (values - means[parity]) ** 2).sum() / (values.size - 2), 1)
    return float(abs(means[1] - means[0])), float(np.sqrt(variance + floor**2))


def uneven_spacing(data: Matched, transit: Transit, cycle: Floats) -> float:
    """By how many sigma the odd transits are late or early against the even ones."""
    late, weight = small_o_minus_c(data, transit, cycle)
    difference, error = alternation(late, weight, cycle, time_jitter(data, transit))
    return difference / error


def locate(data: Matched, transit: Transit, middle: Floats) -> tuple[Floats, Floats]:
    """The posterior mean and deviation of the time of each transit near `middle`."""
    reach = np.full(middle.size, min(transit.duration, transit.period / 2))
    middle, error, active = middle.copy(), reach.copy(), np.arange(middle.size)
    for _ in range(MAX_ZOOMS):
        trial = middle[active] + SHIFTS[:, None] * reach[active]
        sums = data.single(trial, transit.duration, transit.profile)
        height = transit.depth * (sums.a - transit.depth * sums.b / 2)
        weight = np.exp(height - height.max(axis=0))
        middle[active] = np.average(trial, 0, weight)
        error[active] = np.sqrt(np.average((trial - middle[active]) ** 2, 0, weight))
        step = reach * (SHIFTS[1] - SHIFTS[0])
        active = active[error[active] < step[active]]
        reach = ZOOM_SIGMA * np.maximum(error, step / 3)
        if not active.size:
            break
    return middle, np.maximum(error, step / 12**0.5 * (error < step))


def with_timing_variations(data: Matched, transit: Transit) -> Transit:
    """The transit with a time of its own for each event, if the times plainly vary."""
    cycle, sums = data.each_transit(transit)
    is_timed = transit.depth * np.sqrt(sums.b) > TIMED_SNR
    count = np.count_nonzero(is_timed)
    is_resolved = transit.duration > 2 * data.covariance.points.cadence
    if count < 3 or transit.duration > TTV_DUTY_CYCLE * transit.period or not is_resolved:
        return transit
    cycle, needed = cycle[is_timed], TTV_GAIN * count + TTV_BASE
    late, weight = small_o_minus_c(data, transit, cycle)
    small = float((late**2 / (1 / weight + time_jitter(data, transit) ** 2)).sum())
    linear = float(sums[is_timed].total().snr ** 2)
    shifts = SHIFTS[:, None] * min(transit.duration, transit.period / 4)
    rivals = []
    for duration in transit.duration * np.array(SHORTENINGS):
        tried = data.single(transit.middle(cycle) + shifts, duration)
        best = tried.snr.argmax(axis=0)
        snr = tried[best, np.arange(count)].total().snr
        rivals.append((float(snr**2), float(duration), shifts[best, 0]))
    freed, duration, late = max(rivals, key=lambda rival: rival[0])
    if max(small, freed - (1 + TTV_SHARE) * linear - count) < needed:
        return transit
    return replace(
        transit, duration=duration, ingress=TYPICAL_INGRESS, o_minus_c=np.array([cycle, late])
    )


def retimed(data: Matched, transit: Transit) -> Transit:
    """With O - C measured again, about the straight line that fits the times best."""
    assert transit.o_minus_c is not None
    cycle = transit.o_minus_c[0]
    time, error = locate(data, transit, transit.middle(cycle))
    period, epoch = np.polyfit(cycle, time, 1, w=1 / np.hypot(error, np.median(error)))
    return replace(
        transit,
        period=period,
        epoch=epoch,
        o_minus_c=np.array([cycle, time - epoch - period * cycle]),
    )


def timing_variation(data: Matched, transit: Transit) -> TimingVariation:
    """Of the transits that are strong enough to be timed."""
    cycle, sums = data.each_transit(transit)
    cycle = cycle[transit.depth * np.sqrt(sums.b) > TIMED_SNR]
    if cycle.size < 3:
        return TimingVariation()
    time, error = locate(data, transit, transit.middle(cycle))
    weight, late = error**-2, time - transit.epoch - transit.period * cycle
    lever = cycle - np.average(cycle, weights=weight)
    late -= (
        np.average(late, weights=weight)
        + lever * (weight * lever * late).sum() / (weight * lever**2).sum()
    )
    chi_square, freedom = (weight * late**2).sum(), cycle.size - 2
    if chdtrc(freedom, chi_square) > CHANCE_OF_SCATTER:
        return TimingVariation()
    variance = (chi_square / freedom - 1) / weight.mean()
    # A slow swing moves neighbouring transits alike, so that fewer of them are independent.
    pull = late / error
    alike = np.clip((pull[1:] * pull[:-1]).mean() / (variance * weight.mean()), 0, 1)
    error = np.sqrt(variance / max(cycle.size * (1 - alike) / (1 + alike), 1))
    return TimingVariation(float(np.sqrt(variance)), float(error), float(error / cycle.std()))
