import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from numpy.testing import assert_allclose, assert_array_equal

from boxls import BoxFitLS, planning


def test_formulas():
    assert planning.effective_snr(0.01, 0.02, 4800, 0.03) == pytest.approx(6)
    assert planning.dip_detection_efficiency(
        1 * u.percent, 0.02, 4800, 3 * u.percent
    ) == pytest.approx(3)
    assert planning.required_points([10, 20] * u.mmag, 0.02 * u.mag, 0.03).tolist() == [4800, 1200]
    assert u.allclose(planning.required_depth(20 * u.mmag, 4800, 0.03, alpha=12), 20 * u.mmag)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1, 1, 10, 0.1), "depth must be positive"),
        ((1, 0, 10, 0.1), "noise must be positive"),
        ((1, 1, 10, 1), "below 1"),
        ((1 * u.mag, 1, 10, 0.1), "depth is in mag"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        planning.effective_snr(*arguments)


def test_the_papers_signal():
    t, y, dy = planning.simulate_box(6000, noise=0, phase=0.5, random_seed=0)
    assert_array_equal(np.floor(t * 100), np.arange(6000))
    assert_array_equal(y, -0.01 * ((t - 2.5) % 5 < 0.15))
    assert dy is None
    assert planning.simulate_box(depth=10 * u.mmag, noise=0)[1].max() == 10 * u.mmag


def test_alpha_predicts_the_snr():
    data = planning.simulate_box(
        20_000, depth=10 * u.mmag, noise=0.005 * u.mag, period=120 * u.h, random_seed=0
    )
    fit = BoxFitLS(*data).fit(0.2 / u.day)
    assert fit.snr == pytest.approx(planning.effective_snr(2, 1, 20_000, 0.03), rel=0.06)
    assert u.allclose(fit.depth, 10 * u.mmag, rtol=0.06)


def test_injection():
    t = np.arange(0, 10, 0.01) + 0.003
    inside = np.abs((t - 1 + 1.5) % 3 - 1.5) < 0.125
    y = np.ma.array(np.ones(t.size), mask=t > 9)
    dimmed = planning.inject_box(t, y, period=3, transit_time=1, duration=6 * u.h, depth=0.1)
    assert_allclose(dimmed, 1 - 0.1 * inside)
    assert_array_equal(dimmed.mask, y.mask)
    assert (y == 1).all()

    time = Time(t + 59000, format="mjd")
    box = {"period": 3 * u.day, "transit_time": Time(59001, format="mjd"), "duration": 6 * u.h}
    fainter = planning.inject_box(time, np.ones(t.size) * u.ABmag, depth=5 * u.mmag, **box)
    assert_allclose(fainter.to_value(u.ABmag), 1 + 0.005 * inside)
    with pytest.raises(TypeError, match="transit_time must be a Time"):
        planning.inject_box(t, y, depth=1, **box)
