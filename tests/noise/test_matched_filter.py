"""The compiled filter against dense linear algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from boxls._noise.fitting import _Likelihood
from boxls._noise.kernel import _kalman
from boxls._noise.matched_filter import Covariance
from boxls._noise.points import BREAK_GAP, Points
from boxls._noise.shapes import Transit
from boxls._noise.terms import Level, Model, Oscillator, Ramps

WHITE, LEVEL, OFFSET, RAMP = 0.8, 50.0, 1.5, (2.0, 0.2)
# Ringing, critically damped, and overdamped.
OSCILLATORS = [(3.0, 9.0, 12.0), (1.0, 30.0, 0.5), (2.0, 4.0, 0.1)]


def dense_covariance(points, n_terms):
    time, same_piece = points.time, points.piece == points.piece[:, None]
    lag = np.abs(time - time[:, None])
    parts = [np.diag(WHITE * points.variance) + LEVEL + OFFSET**2 * same_piece]
    ramp = RAMP[0] * np.exp(-(time - time[np.searchsorted(points.piece, points.piece)]) / RAMP[1])
    parts.append(np.outer(ramp, ramp) * same_piece)
    for amplitude, frequency, quality in OSCILLATORS:
        damping, root = frequency / (2 * quality), frequency * np.sqrt(1 - 0.25 / quality**2 + 0j)
        ringing = np.cos(root * lag) + damping * lag * np.sinc(root * lag / np.pi)
        parts.append(amplitude**2 * np.exp(-damping * lag) * ringing.real)
    return sum(parts[:n_terms])


@pytest.fixture(params=range(1, 6))
def case(request):
    n_terms, rng = request.param, np.random.default_rng(request.param)
    time = np.sort(rng.integers(0, 4, 150) + 0.6 * rng.random(150)).round(2)  # Some repeat.
    piece = np.cumsum(np.diff(time, prepend=time[0]) > BREAK_GAP)
    variance, exposure = rng.uniform(0.5, 2, 150), rng.uniform(0, 0.03, 150)
    points = Points(time, rng.normal(size=150), variance, exposure, piece, np.ones(150))
    terms = (Level(LEVEL, 1), Ramps(), *[Oscillator()] * 3)[:n_terms]
    values = [[WHITE, OFFSET], RAMP, *OSCILLATORS][:n_terms]
    model, used = Model(terms, np.log(np.concatenate(values))), rng.random(150) > 0.15
    dense = dense_covariance(points, n_terms)
    return Covariance(points, model, variance, used), dense


def inverse(covariance, dense):
    used, full = np.ix_(covariance.used, covariance.used), np.zeros_like(dense)
    full[used] = np.linalg.inv(dense[used])
    return full


def test_solving(case):
    covariance, dense = case
    values, expected = covariance.points.value, inverse(*case)
    assert_allclose(covariance.match(values).solved, expected @ values, atol=1e-7)
    assert_allclose(covariance.diagonal, expected.diagonal(), atol=1e-7)
    own = dense - np.diag(WHITE * covariance.points.variance)
    assert_allclose(values - covariance.unexplained(values), own @ expected @ values, atol=1e-6)


def test_the_likelihood_in_every_lane(case):
    covariance, dense = case
    points, model, used = covariance.points, covariance.model, covariance.used
    likelihood = _Likelihood(points, points.value, covariance.variance / WHITE, used)
    factors = np.arange(1, 7)
    error, variance = likelihood.forecasts(
        model, np.array([model.scaled(f).parameters for f in factors])
    )
    for factor, each_error, each_variance in zip(factors, error, variance, strict=True):
        root = np.linalg.cholesky((factor * (dense - LEVEL) + LEVEL)[np.ix_(used, used)])
        assert_allclose(each_variance, root.diagonal() ** 2, rtol=1e-6)
        assert_allclose(
            each_error, np.linalg.solve(root, points.value[used]) * root.diagonal(), atol=1e-6
        )


def test_the_sums_of_events_and_trains(case):
    covariance, weights = case[0], inverse(*case)
    points, data = covariance.points, covariance.match(covariance.points.value)
    middles, expected = 0.05 + 0.83 * np.arange(-1, 6), []
    for middle in middles:
        shape = Transit(100, middle, 0.3, 1, 1, 0).shape(points.time, points.exposure)
        expected.append([shape @ weights @ points.value, shape @ weights @ shape])
    for order in (slice(None), slice(None, None, -1)):
        events = data.events(middles[order], 0.3)
        assert_allclose([events.a, events.b], np.transpose(expected)[:, order], atol=1e-6)
    train = data.trains(0.83, 0.05, 0.3)
    assert_allclose([train.a, train.b], np.sum(expected, axis=0), atol=1e-6)


def test_an_exposure_is_the_mean_over_its_instants():
    transit, time = Transit(2, 1, 0.04, 1, 1, 0), np.linspace(0.95, 1.05, 41)
    instants = time[:, None] + 0.02 * (np.arange(2000) - 999.5) / 2000
    assert_allclose(transit.shape(time, 0.02), transit.shape(instants).mean(axis=1), atol=1e-4)
    assert transit.shape(np.array([1.0, 1.0201])) == pytest.approx([1, 0], abs=1e-6)


def test_arrays_that_do_not_fit_are_refused(case):
    n_terms, moves, kind, rows = case[0]._factors
    variance = case[0].variance
    for arguments in [
        (n_terms, moves, kind + 1, rows, variance),
        (n_terms, moves, kind, rows[1:], variance),
        (6, moves, kind, rows, variance),
        (n_terms, moves, kind, rows, variance[1:]),
    ]:
        with pytest.raises(ValueError, match="do not fit"):
            _kalman.factor(*arguments)
