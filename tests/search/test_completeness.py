import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from curves import dips, noisy, spots
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

from boxls import BoxFitLS

T = np.arange(0, 20, 0.02)
PERIODS, DEPTHS = [1.3, 4.1, 30], np.geomspace(2e-4, 8e-3, 12)


@pytest.fixture(scope="module")
def bls():
    return BoxFitLS(T, noisy(spots(T) / 10, t=T))


@pytest.fixture(scope="module")
def found(bls):
    return bls.completeness(PERIODS, DEPTHS)


def test_deep_and_frequent_transits_are_found(found):
    assert found.fraction.shape == (3, 12)
    assert_array_equal(found.fraction[:, [0, -1]], [[0, 1], [0, 1], [0, 0]])
    assert (np.diff(found.fraction) >= 0).all()
    assert found.fraction[0].sum() > found.fraction[1].sum()


def test_injection_agrees(bls, found):
    columns = np.abs(found.fraction[1] - 0.5).argmin() + np.array([-2, 0, 2])
    tried = bls.completeness(PERIODS[1], DEPTHS[columns], method="injection", n_trials=16)
    assert_allclose(tried.fraction[0], found.fraction[1, columns], atol=0.25)


def test_the_filter_is_not_too_hopeful_where_a_transit_looks_like_a_sinusoid(bls):
    depths = np.geomspace(2e-4, 8e-3, 30)
    (foretold,) = bls.completeness(0.11, depths).fraction
    columns = np.abs(foretold - [[0.3], [0.5], [0.8]]).argmin(axis=1)
    tried = bls.completeness(0.11, depths[columns], method="injection", n_trials=24)
    assert -0.25 < foretold[columns].mean() - tried.fraction.mean() < 0.1


def test_a_planet_that_is_there_is_taken_out_first(found):
    host = BoxFitLS(T, noisy(spots(T) / 10 + dips(3.37, 0.02, t=T), t=T))
    assert np.abs(host.completeness(PERIODS, DEPTHS).fraction - found.fraction).mean() < 0.04


def test_the_seed_the_density_and_the_limits(bls, found):
    assert_array_equal(bls.completeness(PERIODS, DEPTHS).fraction, found.fraction)
    assert (
        bls.completeness(PERIODS, DEPTHS, stellar_density=30).fraction.sum()
        < found.fraction.sum() - 1
    )
    assert not bls.completeness(PERIODS, DEPTHS, maximum_period=3).fraction[1].any()


def test_units_table_and_plot(found):
    bls = BoxFitLS(Time(2_459_000, T, format="jd"), 50 * noisy(spots(T) / 10, t=T) * u.mJy)
    same = bls.completeness((PERIODS * u.day).to(u.h), 0.05 * DEPTHS * u.Jy)
    assert_allclose(pickle.loads(pickle.dumps(same)).fraction, found.fraction, atol=0.1)
    assert_allclose(bls.completeness(1 * u.day, 2 * u.percent).depths.value, 1, rtol=0.01)
    table = same.to_table(stellar_radius=1 * u.R_sun)
    assert (table["period"].unit, table["depth"].unit, len(table)) == (u.day, u.mJy, 36)
    assert_array_equal(table["fraction"], same.fraction.ravel())
    assert table["planet_radius"][11].to_value(u.R_sun) == pytest.approx(8e-3**0.5, rel=0.1)
    assert same.plot(ax=Figure().add_subplot()).get_ylabel() == "Depth (ppm)"
    ax = same.plot(stellar_radius=0.8, ax=Figure().add_subplot())
    assert "Earth radii" in ax.get_ylabel()
    assert "50%" in {text.get_text() for text in ax.texts}


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"periods": [-1]}, "periods"),
        ({"depths": []}, "depths"),
        ({"depths": np.full(5000, 0.1)}, "limit is 10,000"),
        ({"depths": [100, 500]}, "more than all of the light"),
        ({"method": "guess"}, "method"),
        ({"n_trials": 0}, "n_trials"),
        ({"stellar_density": -1}, "stellar_density"),
    ],
)
def test_bad_requests(bls, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        bls.completeness(**{"periods": PERIODS, "depths": DEPTHS} | keywords)
