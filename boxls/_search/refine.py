"""The fine pass: from rough peaks to the nearest maxima of their exact scores."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from .._inputs.series import Floats
from .._model.transit_fit import LARGEST_DUTY_CYCLE
from .._noise.kernel import _kalman
from .._noise.matched_filter import Matched, in_parts
from .._noise.shapes import TRANSIT, Transit
from .grid import LEAST_SCORE, MOST_SURPRISE, SearchGrid, freedom_of

# How many of the best peaks take part in each round, and its step as a share of the duration.
# The first only scores them all, and those of the last round but one are kept.
ROUNDS = ((None, 0), (14, 0.18), (7, 0.13), (5, 0.09))

# One signal settles on lattices of shifts, drifts and stretches, with steps of these durations.
LATTICE, SETTLING = np.mgrid[-2:3, -2:3, -2:3].reshape(3, -1)[::-1], (0.16, 0.06)
# A signal may grow to this many times the longest box.
OVERLONG = 2


@dataclass(frozen=True)
class Peaks:
    period: Floats
    epoch: Floats
    duration: Floats
    score: Floats  #: twice the log of the odds, up to a constant

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(column[index] for column in vars(self).values()))


def refine(
    grid: SearchGrid, data: Matched, period: Floats, epoch: Floats, duration: Floats
) -> Peaks:
    """The best few, strongest first, after a climb in all three from a parabola along each."""
    prior, (low, high) = grid.prior(period), grid.band
    longest = np.minimum(OVERLONG * grid.duty_cycles(1 / period)[1], 0.5) * period
    peaks = np.empty((period.size, 10))  # Each row is a `Peak` of noise.h.
    peaks.T[:6] = period, epoch, np.log(duration), prior.offset, prior.usual, np.log(longest)
    scoring = TRANSIT, freedom_of(data), prior.sigma, MOST_SURPRISE, LEAST_SCORE
    arguments = *data.filter, *scoring, 1 / high, 1 / low, grid.baseline / 2

    def climb(step: float, part: slice) -> None:
        _kalman.climb(*arguments, step, peaks[part])

    for count, step in ROUNDS:
        in_parts(partial(climb, step), len(peaks[:count]), 2 * data.seconds_per_signal)
        peaks = peaks[np.argsort(-peaks[:, 6], kind="stable")]
    best = peaks[: ROUNDS[-2][0]].T
    return Peaks(best[0], best[1], np.exp(best[2]), best[6])


def as_transit(data: Matched, peak: Peaks) -> Transit:
    place = float(peak.period), float(peak.epoch), float(peak.duration)
    sums = data.periodic(*place)
    return Transit(*place, float(sums.depth), float(sums.depth_error), 0)


def settled(grid: SearchGrid, data: Matched, transit: Transit) -> Transit:
    """The best template nearby, from ever finer lattices: sparse data give no slope to climb."""
    middle, (period, duration) = grid.baseline / 2, (transit.period, transit.duration)
    epoch = transit.epoch + float(transit.cycle(np.array(middle))) * period
    prior = grid.prior(period)
    for step in SETTLING:
        shift, drift, stretch = step * LATTICE
        tried = np.array(
            [
                np.clip(period + drift * duration * min(period / middle, 1), *grid.periods),
                epoch + shift * duration,
                np.minimum(duration * np.exp(2 * stretch), LARGEST_DUTY_CYCLE * period),
            ]
        )
        score = np.maximum(
            data.periodic(tried[0], tried[1], tried[2], transit.profile).snr, 0
        ) ** 2 + prior.bonus(np.log(tried[2]))
        period, epoch, duration = tried[:, score.argmax()]
    sums = data.periodic(period, epoch, duration, transit.profile)
    moved = replace(transit, period=float(period), epoch=float(epoch), duration=float(duration))
    return replace(
        moved, depth=float(sums.depth), depth_error=float(sums.depth_error), o_minus_c=None
    )
