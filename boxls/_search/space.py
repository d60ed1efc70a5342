"""Where a search looks, and how it scores a train there."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._inputs.series import Floats
from .._noise.matched_filter import Matched
from .._periodogram.box_range import Boxes

# One step of the coarse grid moves the last transit by this many of the shortest boxes.
COARSE_DRIFT = 1.0

# The prior on a duration is log-normal, with the range of boxes this many deviations wide.
RANGE_IN_SIGMA, LEAST_SIGMA = 5, 0.25
# Lower scores need not be told apart.
LEAST_SCORE = -60

# Degrees of freedom of the S/N of lone events, which real stars give heavier tails than noise does:
# on a star that varies, and on one that has shown nothing but white noise.
FREEDOM, WHITE_FREEDOM = 30, 300


@dataclass(frozen=True)
class Prior:
    """The prior at some periods, as a function of the log of the duration."""

    offset: Floats
    usual: Floats
    sigma: Floats

    def __getitem__(self, index: Any) -> Self:
        return type(self)(self.offset[index], self.usual[index], self.sigma[index])

    def bonus(self, log_duration: Floats) -> Floats:
        """Twice the log of its mass in one peak, which is as narrow as q^2 P."""
        surprise = ((log_duration - self.usual) / self.sigma) ** 2
        # Beyond the range of boxes, as only strong signals go, the prior falls no further.
        return self.offset + 4 * log_duration - np.minimum(surprise, RANGE_IN_SIGMA**2 / 2)

    def score(self, data: Matched, period: Any, epoch: Any, log_duration: Any) -> Floats:
        evidence = data.trains(period, epoch, np.exp(log_duration), freedom=freedom_of(data)).score
        return np.where(evidence > 0, evidence + self.bonus(log_duration), -np.inf)


@dataclass(frozen=True)
class Space:
    """Where a search looks, and how likely a planet is at each place."""

    boxes: Boxes
    grid: Floats  #: ascending
    baseline: float
    exposure: float  #: no shorter box is worth trying
    min_weight: float

    def duty_cycles(self, frequency: Any) -> tuple[Floats, Floats]:
        shortest, longest = self.boxes.duty_cycles(frequency)
        shortest = np.maximum(shortest, np.minimum(self.exposure * frequency, 0.25))
        return shortest, np.maximum(longest, shortest)

    @cached_property
    def coarse(self) -> Floats:
        grid = self.grid
        # The boxes change slowly, so a few frequencies give the drift between all.
        knots = np.geomspace(grid[0], grid[-1], 200)
        rate = self.baseline / COARSE_DRIFT / self.duty_cycles(np.sqrt(knots[1:] * knots[:-1]))[0]
        drift = np.append(0, np.cumsum(rate * np.diff(knots)))
        if drift[-1] > 2 * grid.size:
            return grid
        wanted = np.interp(np.arange(drift[-1] + 1), drift, knots)
        index = np.searchsorted(grid, wanted).clip(max=grid.size - 1)
        return grid[index[np.diff(index, prepend=-1) > 0]]

    @cached_property
    def _reference(self) -> float:
        """q^2 P of the usual box at the shortest period, whose bonus is then 0."""
        return float(np.prod(self.duty_cycles(self.grid[-1])) / self.grid[-1])

    def prior(self, period: Any) -> Prior:
        shortest, longest = self.boxes.duty_cycles(1 / period)
        usual = np.maximum(np.sqrt(shortest * longest) * period, self.exposure)
        sigma = np.maximum(np.log(longest / shortest) / RANGE_IN_SIGMA, LEAST_SIGMA)
        return Prior(-2 * np.log(period * self._reference), np.log(usual), sigma)

    def bonus(self, period: Any, duration: Any) -> Floats:
        return self.prior(period).bonus(np.log(duration))

    def score(self, data: Matched, period: Any, epoch: Any, duration: Any) -> Floats:
        return self.prior(period).score(data, period, epoch, np.log(duration))


def freedom_of(data: Matched) -> float:
    return FREEDOM if data.covariance.model.parameters.size > 1 else WHITE_FREEDOM
