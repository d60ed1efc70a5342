"""Fit the noise model by maximum likelihood, adding terms while they pay."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from .._inputs.series import Floats, Mask
from .._runtime.progress import progress
from .._runtime.warning import warn
from .algebra import solve_normal
from .fourier import periodogram
from .kernel import _kalman
from .matched_filter import Covariance
from .points import LEFT_OUT, Points
from .terms import Level, Model, Oscillator, Ramps

MAX_OSCILLATORS = 3

# A term must gain this much log-likelihood for each parameter, which white noise seldom gives.
PRICE = 2.5
# It is fitted only if its first guess gains this share of that.
PROMISE = 0.5
MIN_POINTS_PER_PARAMETER = 10

# Fisher scoring: the step of the derivatives, the longest step, and the gain at which it ends.
DELTA, LONGEST_STEP, MAX_ITERATIONS = 1e-5, 1.5, 80
SETTLED_GAIN, SETTLED_GAIN_PER_POINT = 0.4, 2e-4
# One evaluation shrinks the variances to no less than this share.
# Fisher's matrix still serves if they change by less than this factor.
LEAST_SCALE, NEAR_SCALE = 1e-3, 1.5
# A step that promises less than this many times the gain at which a fit ends is likely its last.
LAST_STEP = 3

# First guesses: of an oscillator's quality and of a ramp's time in days.
GUESSED_QUALITIES, GUESSED_RAMP_TIMES = (0.5, 3.0, 15.0), (0.05, 0.15, 0.45)
# And of the log of an offset or a jump, from the errors there.
GUESSED_SHIFTS = (0, -0.7, -1.4, -2.1)
# Jumps are tried if the forecasts just after skips are worse than the rest by this many sigma.
JUMP_SIGMA = 2
N_BANDS, GUESSED_EXCESSES = 48, np.geomspace(0.15, 1e4, 9, dtype=np.float32)


class NoFitError(ArithmeticError):
    """The likelihood has no maximum that can be reached."""


@dataclass(frozen=True)
class _Likelihood:
    points: Points
    values: Floats
    variance: Floats
    used: Mask
    tick: Callable[[], None] = lambda: None  #: called at each evaluation

    @cached_property
    def n_used(self) -> int:
        return int(np.count_nonzero(self.used))

    def sums(self, model: Model, parameters: Floats, products: Floats) -> Floats:
        """For each row of parameters, the chi-square and the log of the determinant."""
        steps, sums = self.points.steps, np.zeros((2, len(parameters)))
        self.tick()
        scales, moves = np.exp(parameters[:, 0]), model.moves(steps, parameters)
        data = self.variance, scales, self.values, self.used
        _kalman.likelihoods(len(model.terms), moves, steps.kind, *data, sums, products)
        return sums

    def with_slopes(self, model: Model) -> "_Fit":
        size = model.parameters.size
        products = np.zeros((size + 1, size + 1))
        sums = self.sums(model, model.parameters + _nudges(size), products)
        scale, value = self._at_best_scale(*sums[:, 0].tolist())
        if not math.isfinite(sums.sum()):
            return _Fit(model, -math.inf)
        loss = sums[0] / scale + sums[1]
        gradient, fisher = (loss[0] - loss[1:]) / (2 * DELTA), products[1:, 1:] / DELTA**2
        is_near = 1 / NEAR_SCALE < scale < NEAR_SCALE
        return _Fit(model.scaled(scale), value, (gradient, fisher) if is_near else None)

    def best_of(self, models: list[Model]) -> "_Fit":
        """They have the same terms."""
        sums = self.sums(models[0], np.array([each.parameters for each in models]), np.empty(0))
        each = [self._at_best_scale(*pair) for pair in sums.T.tolist()]
        model, (scale, value) = max(zip(models, each, strict=True), key=lambda pair: pair[1][1])
        return _Fit(model.scaled(scale), value)

    def at(self, model: Model) -> "_Fit":
        return self.best_of([model])

    def _at_best_scale(self, chi_square: float, log_determinant: float) -> tuple[float, float]:
        """The best factor on all variances, and the log-likelihood with it."""
        if not math.isfinite(chi_square + log_determinant):
            return 1, -math.inf
        scale = max(chi_square / self.n_used, LEAST_SCALE)
        return scale, -(log_determinant + self.n_used * math.log(scale)) / 2


@cache
def _nudges(size: int) -> Floats:
    return DELTA * np.eye(size + 1, size, -1)


@dataclass(frozen=True)
class _Fit:
    """A model at its best overall variance."""

    model: Model
    log_likelihood: float
    slopes: tuple[Floats, Floats] | None = None  #: the gradient of that, and Fisher's matrix


def fit_model(
    points: Points, values: Floats, variance: Floats, used: Mask, start: Model, grow: bool
) -> Model:
    """The best model from `start` on. If one cannot be fitted, a simpler one, with a warning."""
    variance, done = np.where(used, variance, LEFT_OUT), itertools.count(1)
    with progress("Learning the noise, trials", 0) as update:
        return _fitted(
            _Likelihood(points, values, variance, used, lambda: update(next(done))), start, grow
        )


def _fitted(likelihood: _Likelihood, start: Model, grow: bool) -> Model:
    fit = likelihood.with_slopes(start)
    try:
        fit = _climb(likelihood, fit)
        while grow and (richer := _with_another_term(likelihood, fit)):
            fit = richer
    except (NoFitError, np.linalg.LinAlgError):
        if not np.isfinite(fit.log_likelihood):
            fit = likelihood.at(Model.white(likelihood.values[likelihood.used]))
        warn(
            "the fit of the star's noise did not converge, so a simpler model is used; weak "
            "transits may be missed"
        )
    return fit.model


def without_idle_terms(
    points: Points, values: Floats, variance: Floats, used: Mask, model: Model
) -> Model:
    """Terms that stood in for a signal no longer pay when it is left out."""
    likelihood = _Likelihood(points, values, np.where(used, variance, LEFT_OUT), used)
    fit = likelihood.at(model)
    for index in range(len(model.terms) - 1, 0, -1):
        simpler = likelihood.at(fit.model.minus(index))
        if simpler.log_likelihood > fit.log_likelihood - PROMISE * PRICE * len(
            model.terms[index].growth
        ):
            fit = simpler
    return fit.model


def _climb(likelihood: _Likelihood, fit: _Fit) -> _Fit:
    """Fisher scoring, which needs only first derivatives and yet takes Newton's steps."""
    if not math.isfinite(fit.log_likelihood):
        raise NoFitError
    if fit.model.parameters.size == 1:
        return fit
    terms, (low, high) = fit.model.terms, fit.model.limits(likelihood.points)
    settled = max(SETTLED_GAIN, SETTLED_GAIN_PER_POINT * likelihood.n_used)
    damping = 0.3
    for _ in range(MAX_ITERATIONS):
        if not fit.slopes:
            fit = likelihood.with_slopes(fit.model)
            if not math.isfinite(fit.log_likelihood):
                raise NoFitError
            continue
        now, (gradient, fisher) = fit.model.parameters, fit.slopes
        free = np.where(gradient > 0, now < high, now > low)
        gradient, fisher = gradient * free, fisher * free * free[:, None]
        while True:
            step = solve_normal(fisher, gradient, damping)
            if not math.isfinite(promise := step @ gradient / 2):
                raise NoFitError
            if np.abs(step).max() <= LONGEST_STEP:
                if promise < settled:
                    return fit
                evaluate = (
                    likelihood.at if promise < LAST_STEP * settled else likelihood.with_slopes
                )
                trial = evaluate(Model(terms, np.minimum(np.maximum(now + step, low), high)))
                if trial.log_likelihood > fit.log_likelihood:
                    break
                damping = max(damping, 2 * promise / (step @ step))
            damping *= 3
        gain, fit, damping = trial.log_likelihood - fit.log_likelihood, trial, damping / 9 + 0.1
        if gain < settled:
            return fit
    raise NoFitError


def _with_another_term(likelihood: _Likelihood, fit: _Fit) -> _Fit | None:
    def profit(rival: _Fit, share: float = 1) -> float:
        added = rival.model.parameters.size - fit.model.parameters.size
        return rival.log_likelihood - fit.log_likelihood - share * PRICE * added

    if likelihood.n_used < MIN_POINTS_PER_PARAMETER * (fit.model.parameters.size + 3):
        return None
    covariance = Covariance(likelihood.points, fit.model, likelihood.variance, likelihood.used)
    white = covariance.whiten(likelihood.values)[likelihood.used]
    guesses = [*_instrument_guesses(covariance, white), _oscillator_guesses(covariance, white)]
    rivals = [likelihood.best_of(models) for models in guesses if models]
    best = max(rivals, key=lambda rival: profit(rival, PROMISE), default=fit)
    if profit(best, PROMISE) <= 0:
        return None
    best = _climb(likelihood, best)
    return best if profit(best) > 0 else None


def _instrument_guesses(covariance: Covariance, white: Floats) -> list[list[Model]]:
    """Offsets, ramps and jumps, as large as the errors of the forecasts where they would start."""
    model, points, used = covariance.model, covariance.points, covariance.used
    level, piece, guesses = model.level, points.piece[used], []
    squares = white**2 * covariance.forecast_variance[used]

    def size_at(places: Any) -> float:
        return math.log(math.sqrt(squares[places].mean()) + 1e-3)

    def levels(richer: Level, size: float) -> list[Model]:
        return [model.plus(richer, [size + shift]) for shift in GUESSED_SHIFTS]

    # The very first forecast knows no level, so the second stands in.
    after = np.concatenate([[1], (piece[1:] != piece[:-1]).nonzero()[0] + 1])
    if not level.has_offsets and after.size > 1:
        guesses.append(levels(replace(level, has_offsets=True), size_at(after)))
    if Ramps() not in model.terms:
        size = size_at(after)
        guesses.append([model.plus(Ramps(), [size, math.log(each)]) for each in GUESSED_RAMP_TIMES])
    skips = points.follows_skip[used].nonzero()[0]
    if not level.has_jumps and (white[skips] ** 2 - 1).sum() > JUMP_SIGMA * (2 * skips.size) ** 0.5:
        guesses.append(levels(replace(level, has_jumps=True), size_at(skips)))
    return guesses


def _oscillator_guesses(covariance: Covariance, white: Floats) -> list[Model]:
    """For each quality, the oscillator that best explains the spectrum of the forecast errors."""
    points, model, used = covariance.points, covariance.model, covariance.used
    if len(model.oscillators) == MAX_OSCILLATORS:
        return []
    frequency, power = periodogram(points.time[used], white, points.cadence, 1)
    slowest, fastest = Oscillator().limits(points)[1]
    count = int(np.searchsorted(frequency, fastest / (2 * np.pi)))
    if count < 4:
        return []
    edges = np.unique(count ** (np.arange(N_BANDS) / (N_BANDS - 1)) // 1).astype(int)
    width = (edges[1:] - edges[:-1]).astype(np.float32)
    excess = (np.add.reduceat(power[:count], edges[:-1]) / 2).astype(np.float32)
    angular = np.pi * (frequency[edges[:-1]] + frequency[edges[1:] - 1])
    floor = points.cadence / np.mean(1 / covariance.variance[used])
    present = floor + Oscillator.density(model.oscillators, angular).sum(axis=0)

    # A broad term needs to be tried at few frequencies.
    centres = [np.arange(angular.size)[:: -max(int(2 / each), 1)] for each in GUESSED_QUALITIES]
    counts, centre = [each.size for each in centres], np.concatenate(centres)
    trials = np.zeros((centre.size, 3))
    trials[:, 1] = np.log(np.maximum(angular[centre], slowest))
    trials[:, 2] = np.log(GUESSED_QUALITIES).repeat(counts)
    shape = Oscillator.density(trials, angular) / present
    matching = 1 / shape[np.arange(centre.size), centre]
    # Variances at which the term matches from a fraction to many times what is there.
    ratio = GUESSED_EXCESSES[:, None, None] * np.minimum(matching[:, None] * shape, 1e25).astype(
        np.float32
    )
    ratio += 1
    # Whittle's likelihood, at its best overall scale.
    scale = np.einsum("vcb,b->vc", 1 / ratio, excess) + 1e-30
    loss = width.sum() * np.log(scale) + np.einsum("vcb,b->vc", np.log(ratio), width)
    trials[:, 0] = np.log(GUESSED_EXCESSES[loss.argmin(axis=0)] * matching) / 2
    least, ends = loss.min(axis=0), list(itertools.accumulate(counts, initial=0))
    return [
        model.plus(Oscillator(), trials[start + least[start:end].argmin()])
        for start, end in itertools.pairwise(ends)
    ]
