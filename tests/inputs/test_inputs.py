"""The input gate: every kind of input, and the faults that other searches have met."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, MaskedColumn, Table
from astropy.time import Time, TimeDelta
from astropy.timeseries import BasePeriodogram, BinnedTimeSeries, TimeSeries
from astropy.utils.masked import Masked
from curves import best_period, transit
from numpy.testing import assert_allclose, assert_array_equal

from boxls import BoxFitLS, BoxlsWarning

FREQUENCY = np.linspace(0.11, 1.9, 40)
PER_DAY = FREQUENCY / u.day


def power_without(row):
    return BoxFitLS(*np.delete(transit(), row, axis=1)).power(FREQUENCY)


def julian(t):
    return Time(2_459_000, t, format="jd", scale="tdb")


@pytest.mark.parametrize(
    ("column", "value"),
    [(c, v) for c in range(3) for v in (np.nan, np.inf, -np.inf)] + [(2, 0), (2, -1)],
)
def test_unusable_rows_are_dropped_with_one_warning(column, value):
    data = np.array(transit())
    data[column, [0, 500]] = value
    with pytest.warns(BoxlsWarning, match="ignoring 2 of 1000 rows") as caught:
        bls = BoxFitLS(*data)
    assert [warning.filename for warning in caught] == [__file__]
    assert_array_equal(bls.power(FREQUENCY), power_without([0, 500]))


@pytest.mark.parametrize("wrap", [np.ma.array, Masked, MaskedColumn])
@pytest.mark.parametrize("column", range(3))
def test_masked_rows_are_dropped(wrap, column):
    data = list(transit())
    data[1][500] = -50
    data[column] = wrap(data[column], mask=np.arange(1000) == 500)
    assert_array_equal(BoxFitLS(*data).power(FREQUENCY), power_without(500))


def test_masked_time():
    t, y, dy = transit()
    time = julian(t)
    time[0], y[0] = np.ma.masked, -50
    bls = BoxFitLS(time, y, dy)
    assert_allclose(bls.power(PER_DAY), power_without(0), rtol=1e-6)
    assert np.isnan(bls.model(time, 0.5 / u.day)[0])


@pytest.mark.parametrize("value", [0, np.nan])
def test_no_usable_errors(value):
    t, y, dy = transit()
    with pytest.warns(BoxlsWarning, match="no dy is positive"):
        bls = BoxFitLS(t, y, dy * value)
    assert bls.dy is None
    assert_array_equal(bls.power(FREQUENCY, "snr"), BoxFitLS(t, y).power(FREQUENCY, "snr"))


def test_noise_comes_from_the_data_without_errors():
    t, y, dy = transit()
    assert BoxFitLS(t, y).fit(0.5).snr == pytest.approx(BoxFitLS(t, y, dy).fit(0.5).snr, rel=0.05)


@pytest.mark.parametrize("placeholder", [1.0, 1e-5])
def test_wrong_errors_warn_and_do_not_change_significance(placeholder):
    t, y, dy = transit(depth=0.0008)
    with pytest.warns(BoxlsWarning, match="errors look wrong"):
        wrong = BoxFitLS(t, y, placeholder, normalization="snr")
    right = BoxFitLS(t, y, dy, normalization="snr")
    for method in ("sde", "calibrated"):
        found = [b.false_alarm_probability(b.autopower()[1].max(), method) for b in (wrong, right)]
        assert found[0] == pytest.approx(found[1], rel=1e-3)


@pytest.mark.parametrize(
    ("unit", "keywords"), [(u.mag, {}), (u.mmag, {}), (u.ABmag, {}), (1, {"magnitudes": True})]
)
def test_magnitudes(unit, keywords):
    t, y, dy = transit()
    bls = BoxFitLS(t, (13 - y) * unit, dy * unit, **keywords)
    assert best_period(bls) == pytest.approx(2, rel=2e-3)
    assert getattr(bls.fit(0.5).depth, "value", bls.fit(0.5).depth) == pytest.approx(0.01, rel=0.05)
    model = bls.model(t, 0.5)
    assert getattr(model, "unit", 1) == unit
    assert np.std(np.asarray(model) - (13 - y)) == pytest.approx(0.001, rel=0.1)


def read_only(values):
    values = values.copy()
    values.flags.writeable = False
    return values


@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a.astype(">f8"),
        lambda a: a.astype("f4"),
        lambda a: a.astype(object),
        lambda a: np.repeat(a, 2)[::2],
        lambda a: pytest.importorskip("pandas").Series(a, index=np.arange(a.size)[::-1]),
        list,
        read_only,
        Column,
    ],
)
def test_array_types(convert):
    data = np.array(transit(), "f4").astype(float)
    given = [convert(column) for column in data]
    assert_array_equal(
        BoxFitLS(*given).power(convert(PER_DAY.value.astype("f4").astype(float))),
        BoxFitLS(*data).power(FREQUENCY.astype("f4")),
    )
    assert_array_equal(np.array(given, float), data)


def test_integers():
    t = np.arange(600)
    counts = (1000 - 50 * (t % 40 < 3) + np.random.default_rng(0).integers(0, 9, 600)).astype("u2")
    assert BoxFitLS(t, counts, 3, duty_cycle=(0.02, 0.1)).fit(1 / 40).depth == pytest.approx(
        50, rel=0.05
    )


def test_single_precision_dates_warn():
    t, y, _dy = transit()
    with pytest.warns(BoxlsWarning, match=r"float32, which has rounded these times to 0.25 d"):
        BoxFitLS((t + 2_459_000).astype("f4"), y)


@pytest.mark.parametrize("normalization", ["sr", "sde", "snr", "standard", "model", "log", "psd"])
def test_constant_signal(normalization):
    with pytest.warns(BoxlsWarning, match="y is constant"):
        bls = BoxFitLS(transit()[0], np.full(1000, 0.1), normalization=normalization)
    _frequency, power = bls.autopower()
    assert not power.any()
    assert_array_equal(bls.model([1, 2], 0.5), [0.1, 0.1])
    for method in ("sde", "calibrated"):
        assert bls.false_alarm_probability(power.max(), method) > 0.99


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([], []), ValueError, "too few points"),
        (([1, 2, 3], [1, 2, 3]), ValueError, "too few points"),
        (([1, 2, 3, 4], [np.nan] * 4), ValueError, "0 of 4 are usable"),
        (([5] * 5, range(5)), ValueError, "no baseline"),
        ((range(5), range(6)), ValueError, "t has 5, y has 6"),
        ((range(5), range(5), [1, 1]), ValueError, "dy has 2"),
        ((np.ones((5, 2)), np.ones((5, 2))), ValueError, "t must be one-dimensional"),
        ((3.0, 1.0), ValueError, "one-dimensional"),
        ((range(5), range(5), [1, 1, 1, 1, 1e-9]), ValueError, "smallest dy"),
        ((range(5), list("abcde")), TypeError, "y must hold real numbers"),
        ((range(5), np.ones(5) * 1j), TypeError, "y must hold real numbers"),
        ((np.arange(5).astype("M8[D]"), range(5)), TypeError, "astropy.time.Time"),
        ((range(5),), TypeError, "y is needed"),
        ((Table({"a": range(5), "flux": range(5)}),), ValueError, "found no time"),
        ((np.arange(5) * u.m, range(5)), u.UnitsError, "t is in m"),
        ((range(5), np.arange(5) * u.Jy, 1 * u.s), u.UnitsError, "dy is in s"),
    ],
)
def test_bad_data(arguments, error, message):
    with pytest.raises(error, match=message):
        BoxFitLS(*arguments)


@pytest.mark.parametrize(
    "as_times",
    [
        lambda t: t * u.day,
        lambda t: (t * u.day).to(u.hour),
        lambda t: Column(t * 1440, unit="min"),
        lambda t: TimeDelta(t * u.day),
        lambda t: list(t * u.day),
        julian,
        lambda t: Time("2021-03-04", scale="tt") + t * u.day,
    ],
)
def test_every_method_takes_every_kind_of_time(as_times):
    t, y, dy = transit(depth=0.001)
    plain = BoxFitLS(t, y, dy)
    time, unit = as_times(t), u.electron / u.s
    bls = BoxFitLS(time, y * unit, (dy * unit).to(u.electron / u.min))

    frequency, power = bls.autopower()
    assert_allclose(frequency.to_value(1 / u.day), plain.autofrequency(), rtol=1e-9)
    assert power.unit == unit
    assert power.max().value == pytest.approx(plain.autopower()[1].max(), rel=1e-5)
    best = (0.5 / u.day).to(u.Hz)
    assert_allclose(bls.model(time, best).to_value(unit), plain.model(t, 0.5))
    assert_array_equal(bls.fit(best).transit_mask(time), plain.fit(0.5).transit_mask(t))
    assert_array_equal(bls.design_matrix(best, time), plain.design_matrix(0.5))
    assert u.allclose(bls.fit(best).duration, plain.fit(0.5).duration * u.day)
    for method in ("sde", "calibrated"):
        level = bls.false_alarm_level(0.01, method)
        assert level.to_value(unit) == pytest.approx(
            plain.false_alarm_level(0.01, method), rel=0.01
        )
        assert bls.false_alarm_probability(level, method) == pytest.approx(0.01)


@pytest.mark.parametrize(("form", "scale"), [("isot", "utc"), ("mjd", "tai"), ("jd", "tdb")])
def test_epochs_keep_the_scale_and_format(form, scale):
    t, y, dy = transit()
    time = Time(2_459_000, t, format="jd", scale=scale).replicate(form)
    fit = BoxFitLS(time, y, dy).fit(0.5 / u.day)
    assert (fit.transit_time.format, fit.transit_time.scale) == (form, scale)
    assert fit.transit_time.jd - 2_459_000 == pytest.approx(2.75, abs=0.01)  # 0.75 has no data.
    assert_array_equal(fit.transit_mask(time.tt), fit.transit_mask(time))


def test_mismatched_units_name_the_argument():
    t, y, _dy = transit()
    with pytest.raises(u.UnitsError, match=r"frequency has no unit, but needs.*1 / d"):
        BoxFitLS(t * u.day, y).power(0.5)
    with pytest.raises(u.UnitsError, match="frequency is in 1 / d, but must be plain"):
        BoxFitLS(t, y).power(0.5 / u.day)
    with pytest.raises(u.UnitsError, match="minimum_period has no unit"):
        BoxFitLS(julian(t), y).autofrequency(minimum_period=1)
    with pytest.raises(u.UnitsError, match="duration has no unit"):
        BoxFitLS(julian(t), y, duration=(1, 2))
    with pytest.raises(TypeError, match="t must be a Time"):
        BoxFitLS(julian(t), y).model(t, 0.5 / u.day)
    with pytest.raises(TypeError, match="t is a Time"):
        BoxFitLS(t, y).model(julian(t), 0.5)


@pytest.mark.parametrize("name", ["flux", "PDCSAP_FLUX", "mag"])
def test_time_series_columns_are_found(name):
    t, y, dy = transit()
    series = TimeSeries(
        time=julian(t), data={"x": t, name: -y if name == "mag" else y, f"{name}_err": dy}
    )
    expected = BoxFitLS(t, y, dy).power(FREQUENCY, "snr")
    for bls in (
        BoxFitLS(series),
        BoxFitLS(series, name),
        BoxFitLS.from_timeseries(series),
        BoxFitLS.from_timeseries(series, name, f"{name}_err"),
        BoxFitLS.from_timeseries(series, name, 0.001),
    ):
        assert isinstance(bls, BasePeriodogram)
        assert_allclose(bls.power(PER_DAY, "snr"), expected, rtol=1e-6)
    assert BoxFitLS.from_timeseries(series, name).dy is None
    with pytest.raises(ValueError, match="y='nope' is not among the columns"):
        BoxFitLS(series, "nope")
    with pytest.raises(ValueError, match="name it with y="):
        BoxFitLS(series["time", "x"])


def test_flagged_zero_flux_is_dropped_even_without_errors():
    t, y, _ = transit()
    y[500] = 0
    series = TimeSeries(time=julian(t), data={"flux": y, "quality": 128 * (y == 0)})
    with pytest.warns(BoxlsWarning, match="ignoring 1 of"):
        assert best_period(BoxFitLS(series)).value == pytest.approx(2, rel=2e-3)


def test_binned_time_series_uses_bin_centres():
    centre = np.arange(1000) * 0.02 + 0.01
    flux = 1 - 0.01 * ((centre - 0.7) % 2 < 0.1)
    series = BinnedTimeSeries(
        time_bin_start=julian(0), time_bin_size=0.02 * u.day, data={"flux": flux}
    )
    assert BoxFitLS(series).fit(0.5 / u.day).transit_time.jd == pytest.approx(
        2_459_000.75, abs=1e-6
    )


@pytest.mark.filterwarnings("ignore:.*tpfmodel", "ignore::DeprecationWarning")
def test_lightkurve():
    lightkurve = pytest.importorskip("lightkurve")
    t, y, dy = transit()
    curve = lightkurve.LightCurve(
        time=Time(t + 1500, format="btjd", scale="tdb"), flux=y, flux_err=dy
    )
    fit = BoxFitLS(curve).fit(0.5 / u.day)
    assert fit.transit_time.format == "btjd"
    assert fit.transit_time.value == pytest.approx(1502.75, abs=0.01)
    with pytest.warns(BoxlsWarning, match="no dy"):  # lightkurve fills missing errors with NaN.
        assert best_period(BoxFitLS(lightkurve.LightCurve(time=t, flux=y))).value == pytest.approx(
            2, rel=2e-3
        )


def test_attributes_and_independence_from_the_input():
    t, y, dy = (column[::-1].copy() for column in transit())
    bls = BoxFitLS(t, y, dy)
    before = bls.power(FREQUENCY)
    assert_allclose([bls.t, bls.y, bls.dy], [t, y, dy])
    y[:] = 0
    assert_array_equal(bls.power(FREQUENCY), before)
    assert_array_equal(pickle.loads(pickle.dumps(bls)).power(FREQUENCY), before)


def test_a_unit_that_astropy_does_not_know():
    t, y, _ = transit()
    bls = BoxFitLS(t, Column(y, unit=u.Unit("e-/s", parse_strict="silent")))
    assert str(bls.power(0.5).unit) == "e-/s"
    assert bls.power(0.5, "snr") == BoxFitLS(t, y).power(0.5, "snr")
    assert "e-/s" in repr(bls.search())


def test_pandas_dates_are_refused_with_advice():
    dates = pytest.importorskip("pandas").date_range("2024-01-01", periods=5)
    with pytest.raises(TypeError, match="convert them with"):
        BoxFitLS(dates, range(5))
