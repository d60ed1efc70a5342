"""The one place where a = h' C^-1 y and b = h' C^-1 h are computed.

For a template h under noise of covariance C, the depth is a / b and the S/N is a / sqrt(b).
Events are taken as independent, so the sums of a periodic signal are the sums over its events.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._inputs.series import Floats, Mask
from .._runtime.threads import run_in_chunks
from .algebra import gram
from .factors import Factors, factors_of
from .kernel import _kalman
from .points import LEFT_OUT, Points
from .shapes import TRANSIT, Transit
from .terms import NoiseModel, Oscillator

NO_WEIGHT = _kalman.NO_WEIGHT

# A combination of regressors with less than this share of the largest's variance is round-off.
COLLINEAR = 1e-12

# Rough costs: the seconds for a point, the points of an event, and the share of all in transit.
POINT_SECONDS, EVENT_POINTS, TRANSIT_SHARE = 2e-8, 10, 0.04
# In seconds. Less work than the first is not shared among threads, and Ctrl-C waits for the second.
WORTH_SHARING, CHUNK_SECONDS = 2.5e-3, 0.05


def in_parts(work: Callable[[slice], None], count: int, each: float, grain: int = 1) -> None:
    """On threads, if so many templates that take `each` seconds are worth it."""
    if each * count < WORTH_SHARING:
        work(slice(0, count))
    else:
        chunk = int(CHUNK_SECONDS / each) + 1
        run_in_chunks(work, count, chunk, each * count, label="Matching", grain=grain)


class Covariance:
    """C for these points, which is L L'."""

    def __init__(self, points: Points, model: NoiseModel, variance: Floats, used: Mask) -> None:
        self.points, self.model, self.used = points, model, used
        self.variance = np.where(used, variance * model.white_scale, LEFT_OUT)  #: the white part

    @property
    def factors(self) -> Factors:
        return factors_of(self.points, self.model, self.variance)

    @property
    def diagonal(self) -> Floats:
        """Of C^-1: the weight of each point."""
        return self.factors.coupled[-1][:, 1 + 2 * self.model.n_pairs]

    @property
    def forecast_error(self) -> Floats:
        """The standard deviation of each point about what the earlier ones predict."""
        return 1 / self.factors.rows[:, 0]

    def density(self, angular: Floats) -> Floats:
        """The two-sided power of the white noise and the oscillators, per unit of frequency."""
        weights = 1 / self.variance[self.used]
        floor = self.points.cadence * weights.size / weights.sum()
        return floor + Oscillator.density(self.model.oscillators, angular).sum(axis=0)

    def amplitude_error(self, frequency: Floats) -> Floats:
        """Of a sinusoid."""
        days = np.count_nonzero(self.used) * self.points.cadence
        return np.sqrt(2 * self.density(2 * np.pi * frequency) / days)

    def without(self, mask: Mask) -> "Covariance":
        variance = self.variance / self.model.white_scale
        return Covariance(self.points, self.model, variance, self.used & ~mask)

    def whiten(self, values: Floats) -> Floats:
        """L^-1 times each row, which turns the star's noise into independent unit normals.

        What the regressors could explain is taken out, which fits them together with all else.
        """
        white = self._apply(False, values)
        if self.points.regressors is None:
            return white
        basis = self._regression[0]
        return white - np.einsum("...i,in->...n", np.einsum("...n,in->...i", white, basis), basis)

    def regression(self, values: Floats) -> Floats | float:
        """The combination of the regressors that fits these values best."""
        if (regressors := self.points.regressors) is None:
            return 0
        basis, mixing = self._regression
        overlap = np.einsum("in,n", basis, self._apply(False, values))
        return np.einsum("i,in", overlap @ mixing, regressors)

    @cached_property
    def _regression(self) -> tuple[Floats, Floats]:
        """An orthonormal basis of the whitened regressors, and the matrix that makes it of them."""
        assert self.points.regressors is not None
        white = self._apply(False, self.points.regressors)
        size, axes = np.linalg.eigh(gram(white))
        is_kept = size > COLLINEAR * size.max(initial=0)
        mixing = (axes[:, is_kept] / np.sqrt(size[is_kept])).T
        return np.einsum("ij,jn", mixing, white, order="C"), mixing

    def refit_sinusoid(
        self, white: Floats, frequency: float, amplitude: complex, n_moves: int, least_gain: float
    ) -> tuple[float, complex, float]:
        """A sinusoid's best frequency near this one, its amplitude, and its gain in chi-square.

        It is first put back into `white`, and then taken out if it gains enough.
        """
        basis = np.empty(0) if self.points.regressors is None else self._regression[0]
        start = frequency, amplitude.real, amplitude.imag
        frequency, real, imaginary, gain = _kalman.refit_wave(
            *self.factors.forward, self.points.time, basis, white, *start, n_moves, least_gain
        )
        return frequency, complex(real, imaginary), gain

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
        _kalman.apply(*self.factors.forward, is_transposed, np.ascontiguousarray(values), out)
        return out


@dataclass(frozen=True)
class EventStatistics:
    """The single- or multiple-event statistics of Jenkins (2002, ApJ 575, 493)."""

    a: Floats  #: the correlation of the data with the template
    b: Floats  #: its normalization
    score: Floats  #: about the square of the S/N, but with heavy tails for single events

    @staticmethod
    def score_of(a: Floats, b: Floats, freedom: float) -> Floats:
        """The score of each row of events, as `Matched.periodic` would give it."""
        score = np.empty(len(a))
        _kalman.scores(np.stack(np.broadcast_arrays(a, b), axis=-1), freedom, score)
        return score

    @property
    def snr(self) -> Floats:
        return self.a / np.sqrt(self._weight)

    @property
    def depth(self) -> Floats:
        return self.a / self._weight

    @property
    def depth_error(self) -> Floats:
        return np.where(self.b > NO_WEIGHT, self._weight**-0.5, np.inf)

    @cached_property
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

    def evenly_timed(self, transit: Transit) -> Self:
        """On a clock by which the transits come at even steps, even if their times vary."""
        return replace(self, clock=transit.clock(self.covariance.points.time))

    def minus(self, model: Floats) -> "Matched":
        """With a model taken out of the data."""
        return self.covariance.match(self.values - model)

    def minus_transits(self, transits: Sequence[Transit]) -> "Matched":
        points = self.covariance.points
        models = [each.depth * each.shape(points.time, points.exposure) for each in transits]
        return self.minus(sum(models[1:], models[0])) if models else self

    def depth_of(self, transit: Transit) -> tuple[float, float]:
        """With its error. Unlike `periodic`, this allows for what the transits share."""
        points = self.covariance.points
        template = self.covariance.whiten(transit.shape(points.time, points.exposure))
        b = float(np.einsum("n,n", template, template)) + NO_WEIGHT
        return float(np.einsum("n,n", template, self.white)) / b, b**-0.5

    def sinusoid_gain(self, frequency: float) -> float:
        """The chi-square that the best sinusoid of this frequency takes from the data."""
        return max(self.covariance.refit_sinusoid(self.white.copy(), frequency, 0, 0, np.inf)[2], 0)

    def each_transit(self, transit: Transit) -> tuple[Floats, EventStatistics]:
        """The numbers of the transits that have data, and their sums."""
        points = self.covariance.points
        inside = transit.contains(points.time, points.exposure / 2) & self.covariance.used
        cycle = np.unique(transit.cycle(points.time[inside]))
        sums = self.single(transit.middle(cycle), transit.duration, transit.profile)
        return cycle[sums.b > NO_WEIGHT], sums[sums.b > NO_WEIGHT]

    def each_depth(self, transit: Transit) -> tuple[Floats, EventStatistics]:
        """The same, from what the transit leaves, where wide ones do not disturb each other."""
        cycle, extra = self.minus_transits([transit]).each_transit(transit)
        return cycle, replace(extra, a=extra.a + transit.depth * extra.b)

    def single(self, middle: Any, duration: Any, shape: Floats = TRANSIT) -> EventStatistics:
        """The sums of single events. It is quickest if they are in order of time."""
        return self.periodic(0, middle, duration, shape)

    def slide(self, places: list[tuple[float, float]], least: float) -> Floats:
        """Rows of the middle, duration, S/N and depth of the peaks beyond this S/N of either sign.

        Each place is a duration, and the step that ``slide`` in ``noise.h`` describes.
        """
        size, arguments = self.solved.size, (*self.filter, TRANSIT)
        found = [np.empty((4, 0))] * (len(places) + 1)

        def work(chunk: slice) -> None:
            events = np.empty((2 * size, 3))
            for index, place in list(enumerate(places))[chunk]:
                count = _kalman.slide(*arguments, *place, least, events)
                found[index] = np.full((4, count), place[0])
                found[index][[0, 2, 3]] = events[:count].T

        seconds = POINT_SECONDS * size * len(places)
        run_in_chunks(work, len(places), len(places) + 1, seconds, label="Matching")
        return np.concatenate(found, axis=1)

    def decays(self, decay_times: Floats, least: float) -> Floats:
        """Rows of the start, decay time, S/N and first height of the decays beyond this S/N.

        One may start at each point, with the best of up to four decay times.
        """
        lanes, found = np.resize(decay_times, _kalman.LANES), np.empty((self.solved.size, 4))
        fading = np.exp(-self.covariance.points.steps.length[:, None] / lanes)
        found = found[: _kalman.decays(*self.filter, fading, least, found)][::-1].T.copy()
        found[1] = lanes[found[1].astype(int)]
        return found

    @property
    def filter(self) -> tuple[int, Floats, np.ndarray, Floats, Floats, Floats, float, Floats]:
        """As the kernel takes it."""
        points = self.covariance.points
        time = points.time if self.clock is None else self.clock
        exposures = points.exposure, points.longest_exposure
        return *self.covariance.factors.coupled, time, *exposures, self.solved

    @property
    def seconds_per_signal(self) -> float:
        """Roughly, for the sums of a periodic one."""
        return POINT_SECONDS * TRANSIT_SHARE * self.solved.size

    def periodic(
        self, period: Any, epoch: Any, duration: Any, shape: Floats = TRANSIT, freedom: float = 0
    ) -> EventStatistics:
        """The arguments broadcast, and `shape` may have a row for each signal.

        The score needs the degrees of `freedom` of the tail of single events.
        """
        # The kernel is quickest if neighbours are alike, so callers vary a signal along axis 0.
        size = *np.broadcast(period, epoch, duration).shape, 3
        templates, out = np.empty(size, order="F"), np.empty(size, order="F")
        templates[..., 0], templates[..., 1], templates[..., 2] = period, epoch, duration
        arguments = *self.filter, np.ascontiguousarray(shape), templates.T, freedom, out.T
        count = out.size // 3
        is_periodic = count and templates.flat[0]
        each = self.seconds_per_signal if is_periodic else POINT_SECONDS * EVENT_POINTS
        in_parts(lambda at: _kalman.sums(*arguments, at.start, at.stop), count, each, _kalman.LANES)
        return EventStatistics(out[..., 0], out[..., 1], out[..., 2])
