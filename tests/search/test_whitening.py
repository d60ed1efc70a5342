"""Searches in red noise."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from workloads import red_noise

from boxls import BoxFitLS, BoxlsWarning
from boxls._inputs.series import Series
from boxls._periodogram.best_box import Box
from boxls._search import signal
from boxls._search.whitening import _innovations, whitened

T = np.arange(0, 27, 0.02)
ANY_BOX = Box(period=3, epoch=1, duration=0.1, depth=1, depth_error=1, level=0)


def red_curve(seed, depth=0.0):
    rng = np.random.default_rng(seed)
    return 1 + 1e-3 * (rng.normal(size=T.size) + red_noise(T, rng)) - depth * (T % 2.93 < 0.09)


def whiten(values):
    return whitened(Series.centred(T, values, np.ones(T.size)), ANY_BOX)


def test_innovations_are_those_of_the_full_covariance():
    rng = np.random.default_rng(0)
    time = np.sort(rng.uniform(0, 5, 60)).round(1)  # Many times repeat.
    values, variance = rng.normal(size=60), rng.uniform(0.5, 2, 60)
    covariance = np.diag(variance) + 3 * np.exp(-np.abs(time - time[:, None]) / 0.4)
    factor = np.linalg.cholesky(covariance)
    innovations, spread = _innovations(time, values, variance, ratio=3, memory=0.4)
    assert_allclose(innovations, np.linalg.solve(factor, values))
    assert_allclose(spread, factor.diagonal())


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_red_noise_comes_out_white(scale):
    def excess(dip):
        return dip.reshape(-1, 10).mean(axis=1).std() * 10**0.5 / dip.std()

    values = scale * red_curve(0)
    assert excess(values) > 1.7
    assert excess(whiten(values).dip) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("seed", range(5))
def test_white_noise_is_left_alone(seed):
    assert whiten(np.random.default_rng(seed).standard_t(3, T.size)) is None


def test_a_flare_gets_no_deep_dips_beside_it():
    values = red_curve(0)
    values[500] -= 0.3
    dip = whiten(values).dip
    assert dip[500] < -0.29
    assert dip.max() < 0.007


def test_weak_transits_are_found_that_the_plain_search_misses(monkeypatch):
    def found():
        results = [BoxFitLS(T, red_curve(seed, 0.0018), 1e-3).search() for seed in range(6)]
        return [c for result in results for c in result.candidates if abs(c.period - 2.93) < 0.01]

    candidates = found()
    assert len(candidates) >= 5
    # Depths are those of the data as given.
    assert np.mean([candidate.depth for candidate in candidates]) == pytest.approx(0.0018, rel=0.3)
    monkeypatch.setattr(signal, "MIN_EXCESS", np.inf)
    assert len(found()) <= 2


def test_a_trend_does_not_pass_for_transits_at_multiples_of_the_cadence(monkeypatch):
    time = np.arange(0, 80, 0.020434)
    flux = 1 - 1e-4 * time + 5e-5 * np.random.default_rng(0).normal(size=time.size)
    with pytest.warns(BoxlsWarning, match="variability dominates"):
        assert BoxFitLS(time, flux).search(maximum_period=5).candidates == []
    monkeypatch.setattr(signal, "MIN_EXCESS", np.inf)  # Unwhitened, it would.
    with pytest.warns(BoxlsWarning, match="variability dominates"):
        assert BoxFitLS(time, flux).search(maximum_period=5).candidates


def test_the_power_stays_plain_and_the_plot_adds_what_was_judged():
    bls = BoxFitLS(T, red_curve(0, 0.0018), 1e-3)
    result = bls.search(bls.autofrequency()[::-1])
    assert_array_equal(result.power, bls.power(result.frequency))
    for _ in range(2):  # Drawing must not change the result.
        ax = result.plot_spectrum(ax=Figure().add_subplot())
        lines = {line.get_label(): line.get_data() for line in ax.lines}
        period, power = lines["whitened"]
        assert period[power.argmax()] == pytest.approx(2.93, abs=0.01)
        assert power.max() > np.interp(2.93, *np.flip(lines["its false alarm 0.01"], axis=1))
