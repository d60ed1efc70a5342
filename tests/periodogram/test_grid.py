"""Box ranges, the automatic grid, and the checks on any grid."""

import astropy.units as u
import numpy as np
import pytest
from curves import transit
from numpy.testing import assert_allclose

import boxls
from boxls import BoxFitLS

T, Y, DY = transit()
BASELINE = np.ptp(T)


def solar(frequency):
    return 0.0756 * frequency ** (2 / 3)


@pytest.mark.parametrize(
    ("boxes", "shortest"),
    [
        ({}, lambda f: np.minimum(0.25 * solar(f), 0.03)),
        ({"stellar_density": (0.5, 8)}, lambda f: np.minimum(0.125 * solar(f), 0.03)),
        ({"stellar_density": 11.28 * u.g / u.cm**3}, lambda f: np.minimum(0.125 * solar(f), 0.03)),
        ({"duty_cycle": (0.01, 0.1)}, lambda f: 0.01),
        ({"duration": (15 * u.min, 1 * u.h)}, lambda f: f / 96),
    ],
)
@pytest.mark.parametrize("samples_per_peak", [2, 5])
def test_step_follows_the_shortest_box(boxes, shortest, samples_per_peak):
    grid = BoxFitLS(T, Y, **boxes).autofrequency(
        samples_per_peak, minimum_period=0.1, maximum_period=30
    )
    assert (grid[0], grid[-1]) == (1 / 30, 10)
    expected = shortest((grid[1:] + grid[:-1]) / 2) / (samples_per_peak * BASELINE)
    assert_allclose(np.diff(grid), expected, rtol=5e-4)


def test_default_limits():
    assert_allclose(BoxFitLS(T, Y).autofrequency(return_freq_limits=True), [2 / BASELINE, 2])
    assert_allclose(BoxFitLS(T / 20, Y).autofrequency()[[0, -1]], np.array([40, 200]) / BASELINE)
    assert BoxFitLS(T, Y).autofrequency(nyquist_factor=0.2)[-1] == pytest.approx(100 / BASELINE)
    assert BoxFitLS(T, Y, duration=(0.1, 1)).autofrequency()[-1] == 0.5
    assert BoxFitLS(T, Y).autofrequency(minimum_period=2, maximum_period=2).tolist() == [0.5]


@pytest.mark.parametrize(
    ("boxes", "duration"),
    [
        ({"duty_cycle": (0.1, 0.2)}, 0.2),
        ({"duty_cycle": (0.01, 0.02)}, 0.04),
        ({"duration": (0.3, 0.5)}, 0.3),
        ({"duration": 1 * u.h}, 1 / 24),
    ],
)
def test_fits_stay_within_the_range(boxes, duration):
    assert BoxFitLS(*transit(n=20_000), **boxes).fit(0.5).duration == pytest.approx(
        duration, rel=0.02
    )


def test_min_points_keeps_one_outlier_from_being_a_transit():
    t, y, dy = transit(n=100, depth=0)
    y[50] -= 1
    for min_points in (0, 1, 3, 5):
        fit = BoxFitLS(t, y, dy, min_points=min_points).fit(0.377)
        assert fit.transit_mask(t).sum() == max(min_points, 1)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"duty_cycle": (0.1, 1)}, "below 1"),
        ({"duty_cycle": (0.2, 0.1)}, "ascending"),
        ({"duty_cycle": (0, 0.1)}, "positive"),
        ({"duration": (0.1, 0.2, 0.3)}, "one value or a pair"),
        ({"stellar_density": np.nan}, "stellar_density must be positive"),
        ({"stellar_density": 1 * u.kg}, "stellar_density is in kg"),
        ({"duty_cycle": 0.1, "duration": 0.1}, "at most one"),
        ({"sign": "down"}, "sign must be"),
        ({"min_points": -1}, "min_points must be"),
        ({"min_points": 1000}, "too few points"),
    ],
)
def test_bad_boxes(keywords, message):
    with pytest.raises(ValueError, match=message):
        BoxFitLS(T, Y, **keywords)


@pytest.mark.parametrize("method", BoxFitLS.available_methods)
@pytest.mark.parametrize("frequency", [0, -1, np.nan, np.inf])
def test_bad_frequency(method, frequency):
    with pytest.raises(ValueError, match="frequency must be positive and finite"):
        BoxFitLS(T, Y).power([0.5, frequency], method=method)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"minimum_period": 3, "maximum_period": 2}, "above the maximum period"),
        ({"maximum_period": 0.3}, "one of them is a default"),
        ({"minimum_period": 1, "maximum_frequency": 1}, "not both"),
        ({"minimum_frequency": 0}, "minimum_frequency must be"),
        ({"samples_per_peak": 0}, "samples_per_peak must be"),
    ],
)
def test_limits_are_refused_not_moved(keywords, message):
    with pytest.raises(ValueError, match=message):
        BoxFitLS(T, Y).autofrequency(**keywords)


def test_box_longer_than_the_period():
    bls = BoxFitLS(T, Y, duration=(0.1, 0.6))
    for call in (
        lambda: bls.power(2),
        lambda: bls.fit(2),
        lambda: bls.autofrequency(minimum_period=0.5),
    ):
        with pytest.raises(ValueError, match="shorter than the shortest period"):
            call()


def test_size_limits():
    with pytest.raises(
        ValueError, match=r"\d{3},\d{3},\d{3} frequencies.*read as days.*minimum_period"
    ):
        BoxFitLS(T * 86400, Y).autopower()
    with pytest.raises(ValueError, match="cycles in the baseline"):
        BoxFitLS(T, Y).power(1e7)
    with (
        boxls.conf.set_temp("max_frequencies", 10),
        pytest.raises(ValueError, match="11 frequencies"),
    ):
        BoxFitLS(T, Y).power(np.ones(11))


def test_shapes():
    bls = BoxFitLS(T, Y)
    assert np.ndim(bls.power(0.5)) == 0
    assert bls.power(np.ones((2, 0)), "sde").shape == (2, 0)
    assert BoxFitLS(T * u.day, Y * u.Jy).power(0.5 / u.day).isscalar
