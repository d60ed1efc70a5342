"""Rank the trains of transits: a coarse pass over the grid, then a fine one at its best peaks."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from .._inputs.series import Floats
from .._noise.matched_filter import Covariance, Matched
from .._noise.points import median
from .._noise.shapes import BOX
from .._periodogram.box_range import Boxes
from .._periodogram.kernel import _native
from .._periodogram.methods import FAST_CHUNK, FOLD_POINT, SCAN_BIN
from .._runtime.threads import run_in_chunks

# One step of the coarse grid moves the last transit by this many of the shortest boxes, and the
# profile has bins for boxes this many times longer than those. The prior makes short boxes rare.
COARSE_DRIFT, COARSE_BOX = 1.0, 2.0
BANDS_PER_OCTAVE = 12
# A width is tried if it is within this factor of the range of boxes.
WIDTH_SLACK = 1.25
WIDTHS = np.array([(4 + 2 * (k % 2)) << k // 2 for k in range(_native.N_WIDTHS)])
# The gain of each duration is a mean over this many places.
GAIN_SAMPLE = 48

# The prior on a duration is log-normal, with the range of boxes this many deviations wide.
RANGE_IN_SIGMA, LEAST_SIGMA = 5, 0.25
# The kernel needs bonuses that are not negative.
BONUS_OFFSET = 60

# Degrees of freedom of the S/N of lone events, which real stars give heavier tails than noise does:
# on a star that varies, and on one that has shown nothing but white noise.
FREEDOM, WHITE_FREEDOM = 30, 300

# A transit is this much longer than the box that fits it best.
TRANSIT_PER_BOX = 1.15

# A peak is this many coarse frequencies wide.
PEAK_WIDTH = 12
# Exact sums are taken for this many of the highest, and for the highest in each of this many parts
# of the grid: where coverage is uneven, the coarse pass can overrate a whole range of periods.
N_HIGHEST, N_STRATA = 40, 32
# Each round of the fine pass: how many peaks go on, and its step as a share of the duration.
ROUNDS = ((16, 0.18), (8, 0.09))
# In those steps: the drift of the last transit, the shift of all, and the log of the duration.
STRIDES = np.array([[1.5], [1], [1.5]])
# A round tries its start, a stride each way in each, and then a leap of up to half this many.
STENCIL, LONGEST_LEAP = (
    np.hstack([np.zeros((3, 1)), np.eye(3), -np.eye(3), [[0]] * 3])[..., None],
    3,
)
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


class Fold:
    """The coarse pass under one covariance.

    There a is the sum of C^-1 y over a box, and b is near the sum of the weights over it, times a
    factor that depends only on the box's length.
    """

    def __init__(self, space: Space, covariance: Covariance) -> None:
        self.space, self.covariance = space, covariance
        self._used = np.flatnonzero(covariance.used)
        self._time = covariance.points.time[self._used]
        self._weight = np.maximum(covariance.diagonal[self._used], 0)
        self._total = float(self._weight.sum())
        self._bands = self._plan()

    def spectrum(self, data: Matched, frequency: Floats) -> Trains:
        pairs = np.empty((self._used.size, 2), np.float32)
        pairs[:, 0] = data.solved[self._used] / self._total**0.5
        pairs[:, 1] = self._weight / self._total
        matches, stop = np.zeros((frequency.size, 3), np.float32), bytearray(1)

        def work(chunk: slice) -> None:
            trials, least = frequency[chunk], self.space.min_weight
            band = self._band_of(trials)
            _native.matched(
                self._time, pairs, least, trials, band, self._bands, matches[chunk], stop
            )

        each = self._used.size * FOLD_POINT / 20 + float(self._bands[:, 0].max()) * SCAN_BIN
        run_in_chunks(work, frequency.size, FAST_CHUNK, each * frequency.size, stop)
        matches[:, 0] -= BONUS_OFFSET
        score, phase, duty_cycle = cast(Floats, matches.T)  # Single precision saves memory.
        middle = (self._time[0] + self._time[-1]) / 2
        period = 1 / frequency
        return Trains(period, middle + phase * period, duty_cycle * period, score)

    def peaks(self, data: Matched, spectrum: Trains) -> Trains:
        """The best trains, strongest first, with a transit's shape and exact sums."""
        size = spectrum.score.size
        padded = np.append(spectrum.score, np.full(-size % PEAK_WIDTH, -np.inf, np.float32))
        tops = padded.reshape(-1, PEAK_WIDTH).argmax(axis=1) + np.arange(0, size, PEAK_WIDTH)
        tops = tops[spectrum.duration[tops] > 0]
        if tops.size > N_HIGHEST + N_STRATA:
            height, stratum = spectrum.score[tops], tops.size // N_STRATA
            spread_out = height[: N_STRATA * stratum].reshape(N_STRATA, -1).argmax(axis=1)
            highest = np.argpartition(-height, N_HIGHEST)[:N_HIGHEST]
            tops = tops[np.union1d(highest, spread_out + stratum * np.arange(N_STRATA))]
        # A peak that two blocks share counts once.
        is_close, rises = np.diff(tops) < PEAK_WIDTH / 2, np.diff(spectrum.score[tops]) > 0
        is_lesser = np.append(is_close & rises, False) | np.append(False, is_close & ~rises)
        found, space = spectrum[tops[~is_lesser[: tops.size]]], self.space
        start = found.period, found.epoch, TRANSIT_PER_BOX * found.duration
        return refine(
            space, data, Trains(*start, space.score(data, *start)), (space.grid[0], space.grid[-1])
        )

    def _band_of(self, frequency: Floats) -> np.ndarray:
        return (BANDS_PER_OCTAVE * np.log2(frequency / self.space.grid[0])).astype(np.int32)

    def _plan(self) -> np.ndarray:
        """A row for each band: its bins, then each width's gain, then each width's bonus."""
        space = self.space
        index = np.arange(self._band_of(space.grid[-1:])[0] + 1)
        frequency = space.grid[0] * 2 ** ((index[:, None] + 0.5) / BANDS_PER_OCTAVE)
        frequency = np.minimum(frequency, space.grid[-1])
        shortest, longest = space.duty_cycles(frequency)
        n_bins = np.array([[_native.bins_for(COARSE_BOX * q)] for q in shortest.ravel()])
        duty_cycle = WIDTHS / n_bins
        is_long_enough = duty_cycle >= shortest / WIDTH_SLACK
        is_tried = is_long_enough & (duty_cycle <= np.minimum(longest * WIDTH_SLACK, 0.5))
        is_tried[index, (is_long_enough | (duty_cycle > 0.3)).argmax(axis=1)] = True
        duration = duty_cycle / frequency
        gain = np.where(is_tried, self._gain(duration, duration[is_tried]), 0)
        bonus = space.bonus(1 / frequency, TRANSIT_PER_BOX * duration) + BONUS_OFFSET
        return np.hstack([n_bins, gain, np.maximum(bonus, 0) * is_tried]).astype(np.float32)

    def _gain(self, duration: Floats, tried: Floats) -> Floats:
        """The sum of the weights over a box, divided by its exact b."""
        points = self.covariance.points
        lengths = np.geomspace(tried.min(), tried.max() * 1.01, 10)[:, None]
        middle = self._time[np.linspace(0, self._time.size - 1, GAIN_SAMPLE).astype(int)]
        # Whole cells are in or out, as they are in the fold.
        first = np.searchsorted(self._time, middle - lengths / 2)
        last = np.searchsorted(self._time, middle + lengths / 2) - 1
        length = self._time[last] - self._time[first] + max(median(points.exposure), 1e-6)
        nothing = Matched(self.covariance, *np.zeros((2, points.size)))
        exact = nothing.events((self._time[last] + self._time[first]) / 2, length, BOX).b
        total = np.append(0, np.cumsum(self._weight))
        gain = (total[last + 1] - total[first]).sum(axis=1) / (exact.sum(axis=1) + 1e-30)
        return np.exp(np.interp(np.log(duration), np.log(lengths[:, 0]), np.log(gain + 1e-30)))


def freedom_of(data: Matched) -> float:
    return FREEDOM if data.covariance.model.parameters.size > 1 else WHITE_FREEDOM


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
        unit = step * STRIDES * np.array([duration * here[4], duration, duration**0])
        places = here[:3, None] + STENCIL * unit[:, None]
        scores = np.empty(places.shape[1:])
        scores[:-1] = scored(places[:, :-1])
        floored = np.maximum(scores[:-1], -BONUS_OFFSET)
        up, down = floored[1:4], floored[4:]
        bend = np.maximum(2 * floored[0] - up - down, np.abs(up - down) / LONGEST_LEAP + 1e-9)
        places[:, -1] += unit * (up - down) / (2 * bend)
        scores[-1] = scored(places[:, -1])
        best, each = scores.argmax(axis=0), np.arange(duration.size)
        here[:3], score = places[:, best, each], scores[best, each]
    return Trains(here[0], here[1], np.exp(here[2]), score).best(score.size)
