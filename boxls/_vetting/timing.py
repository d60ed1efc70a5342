"""The time of each transit."""

from dataclasses import replace

import numpy as np

from .._inputs.series import Floats
from .._noise.matched_filter import Matched
from .._noise.shapes import TYPICAL_INGRESS, Transit

# A transit is sought at these shares of a reach, which starts at one duration and then closes in.
SHIFTS = np.linspace(-1, 1, 21)
MAX_ZOOMS, ZOOM_SIGMA = 4, 4

# A transit with less S/N than this has no time of its own.
TIMED_SNR = 3.5
# Transits that wander fold into one that is too long, so shorter ones are tried.
SHORTENINGS = (1.0, 0.7, 0.5, 0.35)
# They wander if freeing their times gains this share of the chi-square, and this much each.
WANDER_SHARE, WANDER_GAIN, WANDER_BASE = 0.05, 4, 20
# Longer dips have no baseline between them against which each could be timed.
WANDER_DUTY_CYCLE = 0.2


def locate(
    data: Matched, transit: Transit, middle: Floats, period: float = 0
) -> tuple[Floats, Floats]:
    """The posterior mean and deviation of the time of each event, or train, near `middle`."""
    reach = np.full(middle.size, min(transit.duration, transit.period / 2))
    middle, error, active = middle.copy(), reach.copy(), np.arange(middle.size)
    for _ in range(MAX_ZOOMS):
        trial = middle[active] + SHIFTS[:, None] * reach[active]
        sums = data.trains(period, trial, transit.duration, transit.profile)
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


def with_delays(data: Matched, transit: Transit) -> Transit:
    """The transit with a time of its own for each event, if they plainly wander."""
    cycle, sums = data.each_transit(transit)
    is_timed = transit.depth * np.sqrt(sums.b) > TIMED_SNR
    if (
        count := np.count_nonzero(is_timed)
    ) < 3 or transit.duration > WANDER_DUTY_CYCLE * transit.period:
        return transit
    cycle, linear = cycle[is_timed], float(sums[is_timed].total().snr ** 2)
    shifts = SHIFTS[:, None] * min(transit.duration, transit.period / 4)
    rivals = []
    for duration in transit.duration * np.array(SHORTENINGS):
        tried = data.events(transit.middle(cycle) + shifts, duration)
        best = tried.snr.argmax(axis=0)
        snr = tried[best, np.arange(count)].total().snr
        rivals.append((float(snr**2), float(duration), shifts[best, 0]))
    freed, duration, delay = max(rivals, key=lambda rival: rival[0])
    if freed < (1 + WANDER_SHARE) * linear + WANDER_GAIN * count + WANDER_BASE:
        return transit
    return replace(
        transit, duration=duration, ingress=TYPICAL_INGRESS, delays=np.array([cycle, delay])
    )


def retimed(data: Matched, transit: Transit) -> Transit:
    """With the delays measured again, about the straight line that fits the times best."""
    assert transit.delays is not None
    cycle = transit.delays[0]
    time, error = locate(data, transit, transit.middle(cycle))
    period, epoch = np.polyfit(cycle, time, 1, w=1 / np.hypot(error, np.median(error)))
    return replace(
        transit, period=period, epoch=epoch, delays=np.array([cycle, time - epoch - period * cycle])
    )
