"""The fine pass: from rough trains to the nearest peaks of their exact scores."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._inputs.series import Floats
from .._noise.matched_filter import Matched
from .space import LEAST_SCORE, Space

# Each round: how many peaks go on, and its step as a share of the duration.
ROUNDS = ((16, 0.18), (8, 0.09))
# In those steps: the drift of the last transit, the shift of all, and the log of the duration.
STRIDES = np.array([[1.5], [1], [1.5]])
# A round tries its start, a stride each way in each, and then a leap of up to half so many strides.
STENCIL = np.hstack([np.zeros((3, 1)), np.eye(3), -np.eye(3), np.zeros((3, 1))])[..., None]
LONGEST_LEAP = 3
# A train may grow to this many times the longest box.
OVERLONG = 2


@dataclass(frozen=True)
class Trains:
    period: Floats
    epoch: Floats
    duration: Floats
    score: Floats  #: twice the log of the odds, up to a constant

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(column[index] for column in vars(self).values()))

    def best(self, count: int) -> Self:
        return self[np.argsort(-self.score, kind="stable")[:count]]


def refine(
    space: Space,
    data: Matched,
    trains: Trains,
    band: tuple[float, float],
    rounds: tuple[tuple[int, float], ...] = ROUNDS,
) -> Trains:
    """Climb in epoch, period and duration at once, from a parabola along each."""
    trains, middle = trains.best(rounds[0][0]), space.baseline / 2
    period, score, prior = trains.period, trains.score, space.prior(trains.period)
    epoch = trains.epoch + np.rint((middle - trains.epoch) / period) * period
    longest = np.minimum(OVERLONG * space.duty_cycles(1 / period)[1], 0.5) * period
    # The last two rows stay as they are.
    lever = np.minimum(period / middle, 1)
    here = np.array([period, epoch, np.log(trains.duration), np.log(longest), lever])

    def scored(place: Floats) -> Floats:
        place[0] = np.minimum(np.maximum(place[0], 1 / band[1]), 1 / band[0])
        place[2] = np.minimum(place[2], here[3])
        return prior.score(data, *place)

    for count, step in rounds:
        if count < score.size:
            kept = np.argsort(-score, kind="stable")[:count]
            here, prior = here[:, kept], prior[kept]
        duration = np.exp(here[2])
        unit = step * STRIDES * np.array([duration * here[4], duration, np.ones(duration.size)])
        places = here[:3, None] + STENCIL * unit[:, None]
        scores = np.empty(places.shape[1:])
        scores[:-1] = scored(places[:, :-1])
        floored = np.maximum(scores[:-1], LEAST_SCORE)
        up, down = floored[1:4], floored[4:]
        bend = np.maximum(2 * floored[0] - up - down, np.abs(up - down) / LONGEST_LEAP + 1e-9)
        places[:, -1] += unit * (up - down) / (2 * bend)
        scores[-1] = scored(places[:, -1])
        best, each = scores.argmax(axis=0), np.arange(duration.size)
        here[:3], score = places[:, best, each], scores[best, each]
    return Trains(here[0], here[1], np.exp(here[2]), score).best(score.size)
