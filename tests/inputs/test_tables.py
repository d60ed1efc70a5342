"""Tables, DataFrames and collections, with their segments and exposures."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from curves import transit
from numpy.testing import assert_allclose, assert_array_equal

from boxls import BoxFitLS, BoxlsWarning, prepare
from boxls._inputs.describe import describe, time_system
from boxls._inputs.gate import accept, row_mask

FREQUENCY = np.linspace(0.11, 1.9, 40)
T = np.arange(8) / 48
FLUX = 100.0 + np.arange(8) % 3


def curve_of(data):
    return accept(data, None, None, None)


def series(meta=None, **columns):
    time = Time(59000 + T, format="mjd", scale="tdb")
    return TimeSeries(time=time, data={"flux": FLUX, **columns}, meta=meta)


@pytest.mark.parametrize("kind", ["table", "frame", "index", "nullable"])
def test_tables_give_the_power_of_their_columns(kind):
    t, y, dy = transit()
    sparse = np.where(t < 1, t, np.nan)
    data = Table({"HJD": sparse, "JD": t, "limit_mag": t, "V flux": y, "V flux err": dy})
    if kind != "table":
        pytest.importorskip("pandas")
        data = data.to_pandas()
        data = data.drop(columns="HJD").set_index("JD") if kind == "index" else data
        data = data.convert_dtypes() if kind == "nullable" else data
    expected = BoxFitLS(t, y, dy).power(FREQUENCY, "snr")
    assert_array_equal(BoxFitLS(data).power(FREQUENCY, "snr"), expected)
    assert_array_equal(BoxFitLS(data, "V flux", "V flux err").power(FREQUENCY, "snr"), expected)


def test_dates_and_units_of_a_frame():
    pandas = pytest.importorskip("pandas")
    dates = pandas.date_range("2024-01-01 02:00", periods=8, freq="30min", tz="Etc/GMT-2")
    curve = curve_of(pandas.DataFrame({"flux": FLUX}, index=dates))
    assert curve.units.origin.isot == "2024-01-01T00:00:00.000"
    assert_allclose(curve.time, T)
    assert_allclose(curve_of(pandas.DataFrame({"time (s)": T * 86400, "flux": FLUX})).time, T)
    with pytest.warns(BoxlsWarning, match="ignoring 1 of 8"):
        curve_of(pandas.DataFrame({"time": T, "flux": np.where(T, FLUX, np.nan)}))


def test_segments_combine_sector_band_and_instrument():
    data = series(sector=[1] * 4 + [7] * 4, Filter=list("VVgg") * 2, camera=list("aaaaaaab"))
    assert list(curve_of(data).segment) == [0, 0, 1, 1, 2, 2, 3, 4]
    assert list(curve_of(data[::-1]).segment) == [0, 0, 1, 1, 2, 2, 3, 4]
    assert list(curve_of(prepare(data)).segment) == [0, 0, 1, 1, 2, 2, 3, 4]
    assert list(prepare(data)["band"]) == list("VVggVVgg")
    assert curve_of(series(sector=[3] * 8)).segment is None
    assert curve_of(series(filter=FLUX / 7)).segment is None


@pytest.mark.parametrize(
    ("data", "seconds"),
    [
        (series(exposure=[2] * 8 * u.min), 120),
        (series(exposure=np.arange(8)), None),
        (series(EXPTIME=[30] * 8), 30),
        (series({"TIMEDEL": 1 / 48, "EXPOSURE": 21.0}), 1800),
        (series({"TIMEDEL": 60, "TIMEUNIT": "s"}), 60),
        (series({"EXPOSURE": 0.01}), None),
        (series({"EXPTIME": 86400.0}), None),
        (
            BinnedTimeSeries(
                time_bin_start="2020-01-01", time_bin_size=600 * u.s, data={"flux": FLUX}
            ),
            600,
        ),
    ],
)
def test_exposure(data, seconds):
    for curve in (curve_of(data), curve_of(prepare(data))):
        if seconds is None:
            assert curve.exposure is None
        else:
            assert_allclose(curve.exposure * 86400, [seconds] * 8)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_members_of_a_collection_are_normalised():
    lightkurve = pytest.importorskip("lightkurve")
    members = [
        lightkurve.LightCurve(
            time=Time(start + T, format="btjd", scale="tdb"),
            flux=level * FLUX * u.electron / u.s,
            flux_err=np.full(8, level) * u.electron / u.s,
            meta=meta,
        )
        for start, level, meta in ((1500, 3, {"TIMEDEL": 1 / 48}), (1400, 50, {}))
    ]
    curve = curve_of(lightkurve.LightCurveCollection(members))
    assert_allclose(-curve.dimness, np.tile(FLUX / 101, 2))
    assert_allclose(curve.error, 1 / 101)
    assert list(curve.segment) == [1] * 8 + [0] * 8
    assert_allclose(curve.exposure, [0] * 8 + [1 / 48] * 8)
    assert (curve.units.origin.btjd, curve.units.signal_unit) == (1400, u.one)


def test_unlike_members_are_refused():
    with pytest.raises(ValueError, match="light curve 1 has magnitudes but light curve 0 has flux"):
        BoxFitLS([Table({"t": T, "flux": FLUX}), Table({"t": T, "mag": FLUX})])
    with pytest.raises(ValueError, match="no zero point"):
        BoxFitLS([Table({"t": T + zero, "flux": FLUX}) for zero in (0, 2459000)])


def test_row_mask_follows_the_rows():
    curve = accept(T[::-1], np.ma.array(FLUX, mask=T == 0), None, None)
    assert list(row_mask(np.arange(8) < 2, curve)) == [False] * 6 + [True]
    with pytest.raises(TypeError, match="must be boolean"):
        row_mask(np.arange(8), curve)


@pytest.mark.parametrize("as_given", [lambda t: t + 1400, lambda t: t + 2459000, lambda t: t * u.d])
def test_prepared_numbers_can_be_given_again(as_given):
    t, y, dy = transit()
    fit = BoxFitLS(prepare(as_given(t), y, dy, clip=None)).fit(0.5 / u.day)
    expected = BoxFitLS(t, y, dy).fit(0.5).transit_mask(t)
    assert_array_equal(fit.transit_mask(as_given(t)), expected)
    assert_array_equal(fit.model(as_given(t)) < 0.995, expected)


def test_times_without_a_zero_point_are_no_dates():
    t, y, dy = transit()
    fit = BoxFitLS(prepare(t + 1400, y, dy)).fit(0.5 / u.day)
    assert describe(fit.transit_time, ".1f", 0.1 * u.day) == "1402.7 +/- 0.1 d"
    assert time_system(fit.transit_time) == ("days", "")
    assert time_system(Time("2020-01-01")) == ("jd", "utc")
    with pytest.raises(TypeError, match="no zero point; give numbers like theirs"):
        fit.transit_mask(Time(2458400 + t, format="jd", scale="tdb"))
    with pytest.warns(BoxlsWarning, match="another zero point"):
        BoxFitLS(t + 1400, y, dy).fit(0.5).transit_mask(t + 2458400)
