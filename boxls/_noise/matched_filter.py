"""The one place where a = h' C^-1 y and b = h' C^-1 h are computed.

For a template h under noise of covariance C, the depth is a / b and the S/N is a / sqrt(b).
Events are taken as independent, so the sums of a train are the sums over its events.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from .._inputs.series import Floats, Mask
from .._runtime.threads import run_in_chunks
from .kernel import _kalman
from .points import LEFT_OUT, Points
from .shapes import TRANSIT, Transit
from .terms import Model

# An event with less of b than this, in units of one point's, has no data.
NO_WEIGHT = 1e-11

# Rough costs: the seconds for a point, the points of an event, and the share of all in a train.
POINT_SECONDS, EVENT_POINTS, TRAIN_SHARE = 2e-8, 10, 0.04
# In seconds. Less work than the first is not shared among threads, and Ctrl-C waits for the second.
WORTH_SHARING, CHUNK_SECONDS = 2.5e-3, 0.05


class Covariance:
    """C for these points, factored once as L L'."""

    def __init__(self, points: Points, model: Model, variance: Floats, used: Mask) -> None:
        self.points, self.model, self.used = points, model, used
        self.variance = np.where(used, variance * model.white_scale, LEFT_OUT)  #: the white part
        n_terms, steps = len(model.terms), points.steps
        self._rows = np.empty((points.size, 2 + 4 * n_terms))
        self._factors = n_terms, model.moves(steps, model.parameters[None]), steps.kind, self._rows
        _kalman.factor(*self._factors, self.variance)

    @property
    def diagonal(self) -> Floats:
        """Of C^-1: the weight of each point."""
        return self._rows[:, self._rows.shape[1] // 2]

    @property
    def forecast_variance(self) -> Floats:
        return self._rows[:, 0] ** -2

    def without(self, mask: Mask) -> "Covariance":
        variance = self.variance / self.model.white_scale
        return Covariance(self.points, self.model, variance, self.used & ~mask)

    def whiten(self, values: Floats) -> Floats:
        """L^-1 times each row, which turns the star's noise into independent unit normals."""
        return self._apply(False, values)

    def match(self, values: Floats) -> "Matched":
        white = self.whiten(values)
        return Matched(self, white, self._apply(True, white), values)

    def match_white(self, white: Floats) -> "Matched":
        return Matched(self, white, self._apply(True, white))

    def unexplained(self, values: Floats) -> Floats:
        """The values less the trend, which at the unused points is a prediction."""
        return self.variance * self.match(values).solved

    def _apply(self, is_transposed: bool, values: Floats) -> Floats:
        out = np.empty(values.shape)
        _kalman.apply(*self._factors, is_transposed, np.ascontiguousarray(values), out)
        return out


@dataclass(frozen=True)
class Sums:
    a: Floats
    b: Floats
    score: Floats  #: about the square of the S/N, but wary of lone events

    @property
    def snr(self) -> Floats:
        return self.a / np.sqrt(self._weight)

    @property
    def depth(self) -> Floats:
        return self.a / self._weight

    @property
    def depth_error(self) -> Floats:
        return np.where(self.b > NO_WEIGHT, self._weight**-0.5, np.inf)

    @property
    def _weight(self) -> Floats:
        return np.where(self.b > NO_WEIGHT, self.b, np.inf)

    def __getitem__(self, index: Any) -> Self:
        return type(self)(self.a[index], self.b[index], self.score[index])

    def total(self) -> Self:
        return type(self)(self.a.sum(), self.b.sum(), self.score.sum())

    def grouped(self, group: np.ndarray, count: int) -> Self:
        return type(self)(
            *(
                np.bincount(group, each, count).astype(float)
                for each in (self.a, self.b, self.score)
            )
        )


@dataclass(frozen=True)
class Matched:
    """Data that are ready for any template."""

    covariance: Covariance
    white: Floats  #: L^-1 y
    solved: Floats  #: C^-1 y
    values: Floats = field(default_factory=lambda: np.empty(0))  #: y, where it was given
    clock: Floats | None = None  #: the times that templates see, if not the points' own

    def __neg__(self) -> Self:
        return type(self)(self.covariance, -self.white, -self.solved, -self.values, self.clock)

    def signed(self, sign: float) -> Self:
        return self if sign > 0 else -self

    def each_transit(self, transit: Transit) -> tuple[Floats, Sums]:
        """The numbers of the transits that have data, and their sums."""
        points = self.covariance.points
        inside = transit.contains(points.time, points.exposure / 2) & self.covariance.used
        cycle = np.unique(transit.cycle(points.time[inside]))
        sums = self.events(transit.middle(cycle), transit.duration, transit.profile)
        return cycle[sums.b > NO_WEIGHT], sums[sums.b > NO_WEIGHT]

    def events(self, middle: Any, duration: Any, shape: Floats = TRANSIT) -> Sums:
        """The sums of lone events. It is quickest if they are in order of time."""
        return self.trains(0, middle, duration, shape)

    def trains(
        self, period: Any, epoch: Any, duration: Any, shape: Floats = TRANSIT, freedom: float = 0
    ) -> Sums:
        """The arguments broadcast, and `shape` may have a row for each train.

        The score needs the degrees of `freedom` of the tail of lone events.
        """
        covariance, points = self.covariance, self.covariance.points
        # The kernel is quickest if neighbours are alike, so callers vary a train along axis 0.
        size = *np.broadcast(period, epoch, duration).shape, 3
        trains, out = np.empty(size, order="F"), np.empty(size, order="F")
        trains[..., 0], trains[..., 1], trains[..., 2] = period, epoch, duration
        arguments = (
            *covariance._factors,
            points.time if self.clock is None else self.clock,
            points.exposure,
            points.longest_exposure,
            self.solved,
            np.ascontiguousarray(shape),
            trains.T,
            freedom,
            out.T,
        )
        count = out.size // 3
        each = POINT_SECONDS * (
            TRAIN_SHARE * points.size if count and trains.flat[0] else EVENT_POINTS
        )
        if each * count < WORTH_SHARING:
            _kalman.sums(*arguments, 0, count)
        else:
            run_in_chunks(
                lambda part: _kalman.sums(*arguments, part.start, part.stop),
                count,
                int(CHUNK_SECONDS / each) + 1,
                each * count,
                label="Matching",
                grain=_kalman.LANES,
            )
        return Sums(out[..., 0], out[..., 1], out[..., 2])
