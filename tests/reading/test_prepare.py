import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from astropy.timeseries import TimeSeries
from numpy.testing import assert_allclose

from boxls import BoxFitLS, BoxlsWarning, prepare

T = np.arange(0, 20, 0.01)
NOISE = 1e-3 * np.random.default_rng(0).normal(size=T.size)
IN_TRANSIT = (T - 1.005) % 3.3 < 0.2
NOISE[IN_TRANSIT] -= NOISE[IN_TRANSIT].mean()  # So that the true depth is the one injected.


def test_segments_are_normalised_and_the_input_is_untouched():
    level = np.where(T < 10, 5000, 70)
    data = {
        "flux": level * (1 + NOISE) * u.Jy,
        "flux_err": level * 1e-3 * u.Jy,
        "sector": 1 + (T > 9.995),
    }
    series = TimeSeries(time=Time(T + 59000, format="mjd", scale="tai"), data=data, meta={"a": 1})
    ready = prepare(series, clip=None)
    halves = (1 + NOISE).reshape(2, -1)
    assert_allclose(ready["flux"], (halves / np.median(halves, axis=1, keepdims=True)).ravel())
    assert_allclose(ready["flux_err"], 1e-3, rtol=1e-3)
    assert u.allclose(ready["flux"] * ready["trend"], series["flux"])
    assert_allclose(ready.time.value, T + 59000, rtol=0, atol=1e-9)
    assert (ready.time.scale, ready.meta) == ("tai", {"a": 1})
    assert_allclose(prepare(T, data["flux"], segments=T < 10, clip=None)["flux"], ready["flux"])


@pytest.mark.parametrize(("magnitudes", "bright"), [(False, 1), (True, -1)])
def test_only_bright_outliers_are_clipped(magnitudes, bright):
    y = 12 + np.clip(NOISE, -3e-3, 3e-3)
    y[[100, 200]] += [bright * 0.1, -bright * 0.1]
    ready = prepare(T, y, magnitudes=magnitudes)
    assert_allclose(ready.time.jd, np.delete(T, 100), atol=1e-9)
    assert ("mag" if magnitudes else "flux") in ready.colnames


def test_clipping_whole_transits_warns():
    with pytest.warns(BoxlsWarning, match=r"too bright.*magnitudes=True"):
        prepare(T, 12 + NOISE + 0.02 * IN_TRANSIT)


def test_a_segment_without_a_positive_level_is_refused():
    with pytest.raises(ValueError, match="-5 at row 0"):
        prepare(T, np.where(T > 0, 1000 + NOISE, -5), segments=T > 0)


def test_flux_about_zero_is_not_divided():
    ready = prepare(T, (NOISE - 0.01 * IN_TRANSIT) * u.Jy)
    assert u.allclose(BoxFitLS(ready).fit(1 / (3.3 * u.day)).depth, 0.01 * u.Jy, rtol=0.03)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_detrending_and_its_mask():
    pytest.importorskip("wotan")
    y = 300 * (1 + 0.01 * np.sin(T / 2)) * (1 - 0.003 * IN_TRANSIT + NOISE)

    def depth(**mask):
        return BoxFitLS(prepare(T, y, window=12 * u.h, **mask)).fit(1 / (3.3 * u.day)).depth.value

    assert depth(mask=IN_TRANSIT) == pytest.approx(0.003, rel=0.07)
    assert depth() < 0.0025
    assert np.std(prepare(T, y, window=1, mask=IN_TRANSIT, clip=None)["flux"][~IN_TRANSIT]) < 1.1e-3
    with pytest.raises(ValueError, match=r"typically holds [2-4] points"):
        prepare(T, y, window=0.03)


def test_without_wotan(monkeypatch):
    monkeypatch.setitem(sys.modules, "wotan", None)
    with pytest.raises(ImportError, match="pip install wotan"):
        prepare(T, 1 + NOISE, window=1)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"mask": IN_TRANSIT[1:]}, "each of the 2000 rows"),
        ({"mask": np.ones(2000, bool)}, "True everywhere"),
        ({"segments": "filter"}, "not among the columns"),
        ({"window": -1}, "window must be"),
        ({"clip": 0}, "clip must be"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(ValueError, match=message):
        prepare(T, 1 + NOISE, **keywords)


@pytest.mark.parametrize("level", [0, 1, 12, 5000])
def test_flares_are_not_taken_for_magnitudes(level):
    flares = 0.05 * np.exp(-(T % 3.3) / 0.05)
    ready = prepare(T, level + NOISE + flares)
    assert ready.meta["n_clipped"] == T.size - len(ready) > 50


def test_stated_flux_is_not_doubted():
    y = 12 + NOISE + 0.02 * IN_TRANSIT
    assert len(prepare(T, y, magnitudes=False)) == len(prepare(T, y * u.Jy)) < 1900


def test_difference_flux_in_two_bands_is_not_divided():
    band = np.where(np.arange(T.size) % 3, "o", "c")
    table = Table({"t": T, "flux": np.where(band == "o", 50, -3) + NOISE, "band": band})
    assert_allclose(prepare(table, clip=None)["flux"], NOISE, atol=2e-4)


def test_a_slow_brightening_is_not_clipped():
    y = 1 + np.clip(NOISE, -3e-3, 3e-3) + 0.05 * np.exp(-(((T - 10) / 0.6) ** 2))
    y[[100, 1000]] += 0.03
    assert_allclose(prepare(T, y).time.jd, np.delete(T, [100, 1000]), atol=1e-9)
