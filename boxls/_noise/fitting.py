"""Fit the noise model by maximum likelihood, adding terms while they pay."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._inputs.series import Floats, Mask
from .._runtime.progress import progress
from .._runtime.warning import warn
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
LEAST_SCALE = 1e-3

# First guesses: of an oscillator's quality and of a ramp's time in days.
GUESSED_QUALITIES, GUESSED_RAMP_TIMES = (0.5, 3.0, 15.0), (0.05, 0.15, 0.45)
N_BANDS, GUESSED_EXCESSES = 48, np.geomspace(0.15, 1e4, 9)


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

    def slopes(self, model: Model) -> tuple[Floats, Floats]:
        """The gradient of the log-likelihood, and Fisher's matrix."""
        size = model.parameters.size
        products = np.zeros((size + 1, size + 1))
        sums = self.sums(model, model.parameters + DELTA * np.eye(size + 1, size, -1), products)
        if not np.isfinite(sums).all():
            raise NoFitError
        return products[0, 1:] / DELTA, products[1:, 1:] / DELTA**2

    def best_of(self, models: list[Model]) -> "_Fit":
        """They have the same terms. Each is taken at its best overall variance."""
        sums = self.sums(models[0], np.array([each.parameters for each in models]), np.empty(0))
        best = models[0], 1.0, -math.inf
        for model, (chi_square, log_determinant) in zip(models, sums.T.tolist(), strict=True):
            scale = max(chi_square / self.n_used, LEAST_SCALE)
            value = -(log_determinant + self.n_used * math.log(scale)) / 2
            if best[2] < value < math.inf:
                best = model, scale, value
        return _Fit(best[0].scaled(best[1]), best[2])

    def at(self, model: Model) -> "_Fit":
        return self.best_of([model])


@dataclass(frozen=True)
class _Fit:
    model: Model
    log_likelihood: float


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
    fit = likelihood.at(start)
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
        if (
            simpler.log_likelihood
            > fit.log_likelihood - PROMISE * PRICE * model.terms[index].n_parameters
        ):
            fit = simpler
    return fit.model


def _climb(likelihood: _Likelihood, fit: _Fit) -> _Fit:
    """Fisher scoring, which needs only first derivatives and yet takes Newton's steps."""
    size = fit.model.parameters.size
    if not np.isfinite(fit.log_likelihood):
        raise NoFitError
    if size == 1:
        return fit
    low, high = fit.model.limits(likelihood.points)
    settled = max(SETTLED_GAIN, SETTLED_GAIN_PER_POINT * likelihood.n_used)
    damping = 0.3
    for _ in range(MAX_ITERATIONS):
        now = fit.model.parameters
        gradient, fisher = likelihood.slopes(fit.model)
        free = np.where(gradient > 0, now < high, now > low)
        gradient, fisher = gradient * free, fisher * np.outer(free, free)
        while True:
            step = np.linalg.solve(fisher + damping * np.eye(size), gradient)
            if not np.isfinite(step).all():
                raise NoFitError
            if np.abs(step).max() <= LONGEST_STEP:
                if step @ gradient / 2 < settled:
                    return fit
                trial = likelihood.at(replace(fit.model, parameters=np.clip(now + step, low, high)))
                if trial.log_likelihood > fit.log_likelihood:
                    break
                damping = max(damping, gradient @ step / (step @ step))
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
    """Offsets and ramps, as large as the errors of the forecasts just after the breaks."""
    model, piece = covariance.model, covariance.points.piece[covariance.used]
    first = np.flatnonzero(np.diff(piece, prepend=-1))
    # The very first forecast knows no level.
    after = np.minimum(np.append(first[1:], 1), piece.size - 1)
    squares = white[after] ** 2 * covariance.forecast_variance[covariance.used][after]
    size = np.log(np.sqrt(squares.mean()) + 1e-3)
    guesses = []
    level = model.terms[0]
    if isinstance(level, Level) and level.n_parameters == 0 and first.size > 1:
        offsets = replace(level, n_parameters=1)
        guesses.append([model.plus(offsets, size + shift) for shift in (0, -1, -2)])
    if Ramps() not in model.terms:
        guesses.append(
            [model.plus(Ramps(), np.array([size, np.log(time)])) for time in GUESSED_RAMP_TIMES]
        )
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
    edges = np.unique(np.geomspace(1, count, N_BANDS).astype(int))
    width = np.diff(edges)
    excess = np.add.reduceat(power[:count], edges[:-1]) / width / 2
    angular = np.pi * (frequency[edges[:-1]] + frequency[edges[1:] - 1])
    floor = points.cadence / np.mean(1 / covariance.variance[used])
    present = floor + Oscillator.density(model.oscillators, angular).sum(axis=0)

    guesses = []
    for quality in GUESSED_QUALITIES:
        # A broad term needs to be tried at few frequencies.
        centres = np.arange(angular.size)[:: -max(int(2 / quality), 1)]
        trials = np.zeros((centres.size, 3))
        trials[:, 1], trials[:, 2] = np.log(np.maximum(angular[centres], slowest)), np.log(quality)
        shape = Oscillator.density(trials, angular) / present
        # Variances at which the term matches from a fraction to many times what is there.
        variance = GUESSED_EXCESSES[:, None] / shape[np.arange(centres.size), centres]
        ratio = 1 + (variance[..., None] * shape).clip(max=1e30).astype(np.float32)
        # Whittle's likelihood, at its best overall scale.
        scale = np.einsum("vcb,b->vc", 1 / ratio, width * excess) / width.sum() + 1e-300
        loss = width.sum() * np.log(scale) + np.einsum("vcb,b->vc", np.log(ratio), width)
        row, column = np.unravel_index(loss.argmin(), loss.shape)
        trials[column, 0] = np.log(variance[row, column]) / 2
        guesses.append(model.plus(Oscillator(), trials[column]))
    return guesses
