"""The compiled filter against dense linear algebra."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from boxls._noise.algebra import gram
from boxls._noise.factors import N_KEPT
from boxls._noise.kernel import _kalman
from boxls._noise.likelihood import Likelihood
from boxls._noise.matched_filter import Covariance
from boxls._noise.points import BREAK_GAP, Points
from boxls._noise.shapes import Transit
from boxls._noise.terms import Level, NoiseModel, Oscillator, Ramps

WHITE, LEVEL, OFFSET, JUMP, RAMP = 0.8, 50.0, 1.5, 0.7, (2.0, 0.2)
# Ringing, critically damped, and overdamped.
OSCILLATORS = [(3.0, 9.0, 12.0), (1.0, 30.0, 0.5), (2.0, 4.0, 0.1)]


def dense_covariance(points, model):
    time, same_piece = points.time, points.segment == points.segment[:, None]
    lag, matrix = np.abs(time - time[:, None]), np.diag(model.white_scale * points.variance)
    for term, at in model.slices():
        values = np.exp(model.parameters[at])
        if isinstance(term, Level):
            lapses = np.cumsum(points.follows_skip | (np.diff(points.segment, prepend=-1) > 0))
            matrix += term.variance + (values[: term.has_offsets] ** 2).sum() * same_piece
            matrix += (values[term.has_offsets :] ** 2).sum() * np.minimum.outer(lapses, lapses)
        elif isinstance(term, Ramps):
            since = time - time[np.searchsorted(points.segment, points.segment)]
            ramp = values[0] * np.exp(-since / values[1])
            matrix += np.outer(ramp, ramp) * same_piece
        else:
            amplitude, frequency, quality = values
            damping = frequency / (2 * quality)
            root = frequency * np.sqrt(1 - 0.25 / quality**2 + 0j)
            ringing = np.cos(root * lag) + damping * lag * np.sinc(root * lag / np.pi)
            matrix += amplitude**2 * np.exp(-damping * lag) * ringing.real
    return matrix


@pytest.fixture(params=[(n_terms, kind) for n_terms in range(1, 6) for kind in range(4)])
def case(request):
    n_terms, (has_jumps, has_offsets) = request.param[0], divmod(request.param[1], 2)
    rng = np.random.default_rng(n_terms)
    time = np.sort(rng.integers(0, 4, 150) + 0.6 * rng.random(150)).round(2)  # Some repeat.
    segment = np.cumsum(np.diff(time, prepend=time[0]) > BREAK_GAP)
    variance, exposure = rng.uniform(0.5, 2, 150), rng.uniform(0, 0.03, 150)
    points = Points(time, rng.normal(size=150), variance, exposure, segment, np.ones(150))
    terms = (Level(LEVEL, has_offsets, has_jumps), Ramps(), *[Oscillator()] * 3)[:n_terms]
    values = [[WHITE] + [OFFSET] * has_offsets + [JUMP] * has_jumps, RAMP, *OSCILLATORS][:n_terms]
    model, used = NoiseModel(terms, np.log(np.concatenate(values))), rng.random(150) > 0.15
    return Covariance(points, model, variance, used), dense_covariance(points, model)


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


def dense_sums(points, model, used):
    matrix = dense_covariance(points, model)[np.ix_(used, used)]
    values = points.value[used]
    return values @ np.linalg.solve(matrix, values), np.linalg.slogdet(matrix)[1]


def likelihood_of(covariance):
    points = covariance.points
    return Likelihood(points, points.value, covariance.variance / WHITE, covariance.used)


@pytest.mark.parametrize("lane", range(6))
def test_the_likeliest_model_is_found_in_every_lane(case, lane):
    covariance = case[0]
    points, used, model = covariance.points, covariance.used, covariance.model
    shifts = np.random.default_rng(0).normal(0, 0.5, (6, model.parameters.size))
    models = [replace(model, parameters=model.parameters + shift) for shift in shifts]
    chi_square, log_determinant = np.transpose([dense_sums(points, each, used) for each in models])
    scale = chi_square / (used.sum() - 1)
    expected = -(log_determinant + (used.sum() - 1) * np.log(scale)) / 2
    best = expected.argmax()
    fit = likelihood_of(covariance).best_of([models[at] for at in np.roll(range(6), lane - best)])
    assert_allclose(fit.log_likelihood, expected[best], rtol=1e-7)
    assert_allclose(fit.model.white_scale, scale[best] * models[best].white_scale, rtol=1e-6)
    # Every variance but the level's has been scaled alike.
    before, after = (dense_covariance(points, each) - LEVEL for each in (models[best], fit.model))
    assert_allclose(after, scale[best] * before, rtol=1e-6, atol=1e-9)


def test_the_gradient_and_fishers_matrix(case):
    covariance = case[0]
    points, used = covariance.points, covariance.used
    model = likelihood_of(covariance).at(covariance.model).model

    def forecasts(step):
        # The level is taken to be free, so its variance may as well follow the white noise's.
        level = replace(model.level, variance=LEVEL * np.exp(step[0]))
        moved = NoiseModel((level, *model.terms[1:]), model.parameters + step)
        root = np.linalg.cholesky(dense_covariance(points, moved)[np.ix_(used, used)])
        return np.linalg.solve(root, points.value[used]) * root.diagonal(), root.diagonal() ** 2

    steps = 1e-4 * np.eye(model.parameters.size)
    slopes = np.array([np.subtract(forecasts(step), forecasts(-step)) / 2e-4 for step in steps])
    error, variance = forecasts(0 * steps[0])
    moved, widened = slopes[:, 0] / variance**0.5, slopes[:, 1] / variance
    gradient, *fisher = likelihood_of(covariance).with_slopes(model).slopes
    scale = np.sum(error**2 / variance) / (used.sum() - 1)
    white, moved = error / np.sqrt(variance * scale), moved / np.sqrt(scale)
    expected = widened @ (white**2 - 1) / 2 - moved @ white
    expected[0] += 0.5  # For the degree of freedom that the level takes.
    assert_allclose(gradient, expected, atol=0.01)
    assert_allclose(fisher, moved @ moved.T + widened @ widened.T / 2, atol=0.01)


def test_a_sinusoid_is_fitted_by_generalized_least_squares(case):
    covariance, weight = case[0], inverse(*case)
    time, frequency = covariance.points.time, 2.3
    values = covariance.points.value + 40 * np.cos(2 * np.pi * frequency * time + 1)
    white = covariance.whiten(values)
    found, amplitude, gain = covariance.refit_sinusoid(white, frequency + 0.03, 0, 3, 0)
    assert found == pytest.approx(frequency, abs=0.01)
    design = np.array([np.cos(2 * np.pi * found * time), -np.sin(2 * np.pi * found * time)])
    expected = np.linalg.solve(design @ weight @ design.T, design @ weight @ values)
    assert_allclose([amplitude.real, amplitude.imag], expected, rtol=1e-5)
    assert_allclose(gain, expected @ design @ weight @ values, rtol=1e-5)
    assert_allclose(white, covariance.whiten(values - expected @ design), atol=1e-4)
    # One that gains too little is left in the data.
    covariance.refit_sinusoid(white, found, amplitude, 0, np.inf)
    assert_allclose(white, covariance.whiten(values), atol=1e-6)


@pytest.mark.parametrize("step", [0.04, 0, -0.01])
def test_a_sliding_template_finds_the_peaks_of_single_events(case, step):
    data = case[0].match(case[0].points.value)
    time = case[0].points.time
    places = {
        0.04: np.unique(np.rint(time / 0.04)) * 0.04,
        0: time,
        -0.01: np.sort(np.append(time, (time[1:] + time[:-1])[np.diff(time) < 0.02] / 2)),
    }[step]
    sums = data.single(places := np.unique(places), 0.1)
    size, kept = np.abs(sums.snr), np.abs(sums.snr) > 0.3
    are_neighbours = (sums.snr[1:] * sums.snr[:-1] > 0) & (np.diff(places) < 0.1)
    kept[:-1] &= ~(are_neighbours & (size[1:] > size[:-1]))
    kept[1:] &= ~(are_neighbours & (size[1:] <= size[:-1]))
    expected = [places[kept], np.full(kept.sum(), 0.1), sums.snr[kept], sums.depth[kept]]
    assert 0 < kept.mean() < 1
    assert_allclose(data.slide([(0.1, step)], 0.3), expected, rtol=1e-9)


def test_the_best_decay_from_each_point(case):
    covariance, points = case[0], case[0].points
    weights, decay_times = inverse(*case), np.array([0.004, 0.03, 0.2])
    since = points.time - points.time[:, None]
    templates = np.triu(np.exp(-np.abs(since) / decay_times[:, None, None]))
    a = templates @ weights @ points.value
    b = np.einsum("kin,nm,kim->ki", templates, weights, templates)
    snr = np.where(b > 1e-6, a, 0) / np.sqrt(b.clip(1e-6))
    best, (first,) = snr.argmax(axis=0), np.nonzero((snr.max(axis=0) > 0.5) & (b[0] > 1e-6))
    best = best[first]
    expected = (
        points.time[first],
        decay_times[best],
        snr[best, first],
        (a / b.clip(1e-6))[best, first],
    )
    found = covariance.match(points.value).decays(decay_times, 0.5)
    assert 10 < first.size < 140
    for column in np.transpose(expected):
        assert np.isclose(found.T, column, rtol=1e-5).all(axis=1).any()
    assert first.size <= found.shape[1] <= first.size + np.count_nonzero(b[0] <= 1e-6)


@pytest.mark.parametrize("size", [1, 15, 16, 129, 1000])
def test_the_products_of_rows(size):
    rows = np.random.default_rng(size).normal(size=(size, 7)).T
    assert_allclose(gram(rows), rows @ rows.T, atol=1e-11)


def test_a_covariance_whose_factors_were_dropped_gives_the_same_bits(case):
    covariance, values = case[0], case[0].points.value
    before = covariance.match(values).single(values, 0.1).b
    for index in range(2 * N_KEPT):
        other = covariance.without(np.arange(values.size) // 10 == index)
        assert (other.whiten(values) != covariance.whiten(values)).any()
    others = [covariance.without(values > limit).diagonal for limit in range(-1, N_KEPT)]
    assert len(covariance.points.recent_factors) == N_KEPT < len(others)
    assert (covariance.match(values).single(values, 0.1).b == before).all()


def test_neighbours_in_a_list_change_no_bit(case):
    data = case[0].match(case[0].points.value)
    rng = np.random.default_rng(0)
    period = np.repeat([0, 0.83, 0.83, 1.7], 7) * rng.uniform(0.99, 1.01, 28)
    epoch = 1.3 + rng.normal(0, 0.05, 28) + period * rng.integers(-2, 3, 28)
    trains = np.array([period, epoch, rng.uniform(0.02, 0.3, 28)])
    together = data.periodic(*trains, freedom=30)
    for index, train in enumerate(trains.T):
        assert data.periodic(*train, freedom=30) == together[index]
    assert together.b.all()


def test_the_sums_of_events_and_trains(case):
    covariance, weights = case[0], inverse(*case)
    points, data = covariance.points, covariance.match(covariance.points.value)
    middles, expected = 0.05 + 0.83 * np.arange(-1, 6), []
    for middle in middles:
        shape = Transit(100, middle, 0.3, 1, 1, 0).shape(points.time, points.exposure)
        expected.append([shape @ weights @ points.value, shape @ weights @ shape])
    for order in (slice(None), slice(None, None, -1)):
        events = data.single(middles[order], 0.3)
        assert_allclose([events.a, events.b], np.transpose(expected)[:, order], atol=1e-6)
    train = data.periodic(0.83, 0.05, 0.3)
    assert_allclose([train.a, train.b], np.sum(expected, axis=0), atol=1e-6)


def test_an_exposure_is_the_mean_over_its_instants():
    transit, time = Transit(2, 1, 0.04, 1, 1, 0), np.linspace(0.95, 1.05, 41)
    instants = time[:, None] + 0.02 * (np.arange(2000) - 999.5) / 2000
    assert_allclose(transit.shape(time, 0.02), transit.shape(instants).mean(axis=1), atol=1e-4)
    assert transit.shape(np.array([1.0, 1.0201])) == pytest.approx([1, 0], abs=1e-6)


def test_arrays_that_do_not_fit_are_refused(case):
    n_terms, moves, kind, rows = case[0].factors.forward
    variance = case[0].variance
    for arguments in [
        (n_terms, moves, kind + 1, rows, variance),
        (n_terms, moves, kind, rows[1:], variance),
        (6, moves, kind, rows, variance),
        (n_terms, moves, kind, rows, variance[1:]),
    ]:
        with pytest.raises(ValueError, match="do not fit"):
            _kalman.factor(*arguments)


def test_the_score_of_events_is_that_of_the_periodic_signal():
    rng = np.random.default_rng(0)
    time = np.arange(0, 20, 0.02)
    ones = np.ones(time.size)
    points = Points(
        time, rng.normal(size=time.size), ones, 0.02 * ones, np.zeros(time.size, int), ones
    )
    transit = Transit(2.3, 0.7, 0.15, 1, 1, 0)
    covariance = Covariance(points, NoiseModel.white(points.value), ones, ones > 0)
    data = covariance.match(points.value + 2 * transit.shape(time, 0.02))
    each, whole = data.each_transit(transit)[1], data.periodic(2.3, 0.7, 0.15, freedom=30)
    assert whole.score > 100
    assert each.score_of(each.a[None], each.b, 30) == pytest.approx([float(whole.score)])
