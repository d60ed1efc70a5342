"""What `read` makes of a table: columns, times, brightness and joins."""

import numpy as np
import pytest
from astropy import units as u
from astropy.table import MaskedColumn, Table
from astropy.time import Time
from astropy.timeseries import TimeSeries
from numpy.testing import assert_allclose, assert_array_equal

from boxls._inputs.column_names import find_error, find_signal
from boxls._reading import read
from boxls._runtime.warning import BoxlsWarning


@pytest.fixture
def files(tmp_path):
    def files(*texts):
        paths = [tmp_path / f"{letter}.csv" for letter in "abc"[: len(texts)]]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return paths

    return files


def test_columns_by_name_and_number(files):
    paths = files("a,b,c,d\n7,0.1,500,2\n8,0.2,600,1\n")
    series = read(paths, time="D", signal=np.int64(2), error="b")
    assert series.colnames == ["time", "flux", "flux_err", "segment", "a"]
    assert [series.time.value[0], *list(series[0])[1:]] == [1, 600, 0.2, 0, 8]
    assert series.meta == {
        "files": [str(paths[0])],
        "time_columns": ["d"],
        "signal_columns": ["c"],
        "error_columns": ["b"],
        "signal_kind": "flux",
        "read_summary": f"{paths[0]}: 2 points; time from d (days, zero point not stated), "
        "flux from c, errors from b",
    }


def test_errors_are_not_guessed_for_an_unusual_order(files):
    assert "flux_err" not in read(files("1 0.5 100\n2 0.5 101\n"), signal=2).colnames


@pytest.mark.parametrize("options", [{"signal": "mag"}, {"signal": "sap_flux"}, {"error": False}])
def test_columns_not_taken_cannot_pass_for_the_signal(files, options):
    paths = files("time,flux,flux_err,pdcsap_flux,sap_flux,mag,segment\n1,2,3,4,5,6,7\n")
    series = read(paths, **options)
    signal = series.colnames[1]
    assert find_signal(series.colnames) == signal
    assert find_error(series.colnames, signal) is None
    assert (series["segment"][0], series["file_segment"][0]) == (0, 7)


def test_row_with_no_error_is_kept(files):
    series = read(files("time,flux,err\n1,5,\n2,,1\n3,6,1\n"))
    assert_array_equal(series["flux_err"], [np.nan, 1])
    assert "2 points (1 flagged or empty left out)" in series.meta["read_summary"]


@pytest.mark.parametrize(
    ("options", "exception", "message"),
    [
        ({"signal": "mag"}, ValueError, "signal='mag' is not among its columns, 0 'time'"),
        ({"error": 3}, ValueError, "error=3 is not among"),
        ({"signal": 0}, ValueError, "cannot serve twice"),
        ({"signal": "note"}, ValueError, "does not hold numbers"),
        ({"error": True}, TypeError, "error= must be"),
        ({"magnitudes": "no"}, TypeError, "magnitudes= must be"),
    ],
)
def test_bad_options(files, options, exception, message):
    with pytest.raises(exception, match=message):
        read(files("time,flux,note\n1,2,ok\n"), **options)


def test_bad_paths(files, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        read(tmp_path / "absent")
    with pytest.raises(ValueError, match="matched nothing"):
        read(tmp_path.glob("*.fits"))
    (path,) = files("time,flux\n1,2\n")
    with pytest.raises(ValueError, match="only local files"):
        read(path.as_uri())
    with pytest.raises(ValueError, match="given twice"):
        read([path, str(path)])
    with path.open() as file, pytest.raises(TypeError, match="takes a path"):
        read(file)


@pytest.mark.parametrize(
    ("name", "cell", "value", "system"),
    [
        ("time", "1977.26244947", 1977.26244947, "jd tdb"),
        ("time", "-3.1", -3.1, "jd tdb"),
        ("HJD", "2458001.123456", 2458001.123456, "jd tdb"),
        ("JD_UTC", "2458001.5", 2458001.5, "jd utc"),
        ("JD_UTC", "8001.5", 8001.5, "jd tdb"),
        ("MJD", "58001.25", 58001.25, "mjd tdb"),
        ("MJD-50000", "8001.25", 8001.25, "jd tdb"),
        ("BJD - 2457000", "1325.5", 2458325.5, "jd tdb"),
        ("BKJD", "131.5", 2454964.5, "jd tdb"),
        ("time (s)", "43200", 0.5, "jd tdb"),
        ("Time [hours]", "36", 1.5, "jd tdb"),
        ("date", "2020-01-31T12:00:00.25", "2020-01-31T12:00:00.250", "isot utc"),
        ("date", "2020/1/31 2:05", "2020-01-31T02:05:00.000", "isot utc"),
        ("date", "2020-01-31 12:00+02:00", "2020-01-31T10:00:00.000", "isot utc"),
        ("date,time", "2020-01-31,12:00:00", "2020-01-31T12:00:00.000", "isot utc"),
    ],
)
def test_times(files, name, cell, value, system):
    time = read(files(f"{name},flux\n{cell},1\n")).time
    assert time.value[0] == value
    assert f"{time.format} {time.scale}" == system


@pytest.mark.parametrize("header", ["", "date time flux\n", "time flux\n"])
def test_date_and_clock_between_spaces(files, header):
    series = read(files(header + "2020-01-31 12:00:00 1.01\n"))
    assert (series.time.value[0], series["flux"][0]) == ("2020-01-31T12:00:00.000", 1.01)


def test_summary_owns_up_to_an_assumed_scale(files):
    assert "(JD, TDB assumed)" in read(files("hjd,flux\n2458001,1\n")).meta["read_summary"]
    assert "(JD, TDB)" in read(files("bjd_tdb,flux\n2458001,1\n")).meta["read_summary"]


def test_times_too_large_for_days(files):
    with pytest.warns(BoxlsWarning, match="in seconds"):
        read(files("time,flux\n1700000000,1\n"))


@pytest.mark.parametrize(
    ("text", "options", "column", "value"),
    [
        ("1 1.001\n", {}, "flux", 1.001),
        ("1 5000.5\n", {}, "flux", 5000.5),
        ("1 1.001\n", {"magnitudes": True}, "mag", 1.001),
        ("t,Vmag\n1,1.001\n", {}, "mag", 1.001),
        ("t,flux\n1,12.5\n", {}, "flux", 12.5),
        ("t,mag\n1,12.5\n", {"magnitudes": False}, "flux", 12.5),
        ("t,flux\nd,mag\n1,12.5\n", {}, "mag", 12.5),
        ("t,dmag (mmag)\n1,125\n", {}, "mag", 0.125),
        ("t,y\nd,mJy\n1,12.5\n", {}, "flux", 12.5),
    ],
)
def test_flux_or_magnitudes_on_firm_evidence(files, text, options, column, value):
    series = read(files(text), **options)
    assert series[column].value[0] == value
    assert (series[column].unit == u.mag) == (column == "mag")


@pytest.mark.parametrize(("value", "column"), [(12.5, "mag"), (-9.5, "mag"), (0.001, "flux")])
def test_flux_or_magnitudes_guessed_aloud(files, value, column):
    with pytest.warns(BoxlsWarning, match=f"a.csv.*magnitudes={column == 'mag'} to confirm"):
        assert read(files(f"1 {value}\n")).colnames[1] == column


def test_placeholder_magnitudes_are_missing(files):
    assert list(read(files("t,mag\n1,12\n2,99.999\n3,13\n"))["mag"].value) == [12, 13]


@pytest.mark.parametrize("table_format", ["ascii.ecsv", "ascii.ipac", "fits"])
def test_units_and_masks_of_described_formats(tmp_path, table_format):
    table = Table(
        {
            "t": [12.0, 24, 36] * u.h,
            "r": MaskedColumn([10, 11, 12], mask=[0, 1, 0], unit=u.mag),
            "r_err": [5.0, 6, 7] * u.mmag,
        }
    )
    table.write(tmp_path / "star", format=table_format)
    series = read(tmp_path / "star", signal="r")
    assert_allclose(series.time.value, [0.5, 1.5])
    assert_allclose(series["mag"].to_value(u.mag), [10, 12])
    assert_allclose(series["mag_err"].to_value(u.mag), [0.005, 0.007])


@pytest.mark.parametrize("table_format", ["ascii.ecsv", "ascii.ipac"])
def test_described_format_cut_short(tmp_path, table_format):
    path = tmp_path / "star"
    Table({"time": np.arange(12.0), "flux": [0.99875] * 12}).write(path, format=table_format)
    path.write_text(path.read_text().rstrip()[: -8 if table_format == "ascii.ecsv" else -3])
    with pytest.raises(ValueError, match="cut short"):
        read(path)


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
def test_time_series_saved_by_astropy(tmp_path, suffix):
    time = Time([58001.25, 58002.5], format="mjd", scale="tt")
    TimeSeries(time=time, data={"flux": [3, 4] * u.Jy}).write(tmp_path / f"star.{suffix}")
    series = read(tmp_path / f"star.{suffix}")
    assert_array_equal(series.time, time)
    assert_array_equal(series["flux"].to_value(u.Jy), [3, 4])


def test_masked_time_object(tmp_path):
    time = Time([58001.25, 58002.5], format="mjd", scale="tt")
    time[0] = np.ma.masked
    Table({"time": time, "flux": [3, 4]}).write(tmp_path / "star.ecsv")
    assert list(read(tmp_path / "star.ecsv")["flux"]) == [4]


def test_join_flux(files, tmp_path):
    series = read(
        files(
            "mjd,flux,err\n58002,99,1\n58004,100,2\n58005,101,3\n",
            "jd,flux,err\n2458001.5,10,1\n2458003.5,10,2\n",
        )
    )
    assert_array_equal(series.time.value, [58001, 58002, 58003, 58004, 58005])
    assert_allclose(series["flux"], [1, 0.99, 1, 1, 1.01])
    assert_allclose(series["flux_err"], [0.1, 0.01, 0.2, 0.02, 0.03])
    assert list(series["segment"]) == [1, 0, 1, 0, 0]

    series.write(tmp_path / "joined.ecsv")
    assert Table.read(tmp_path / "joined.ecsv").meta == series.meta


def test_join_magnitudes(files):
    series = read(files("t,mag,err\n1,10,0.1\n2,10.5,0.1\n", "t,mag,err\n3,12.25,0.2\n"))
    assert_allclose(series["mag"].value, [11, 11.5, 11.25])
    assert_allclose(series["mag_err"].value, [0.1, 0.1, 0.2])


def test_join_does_not_divide_residuals(files):
    series = read(files("t,flux\n1,-5\n2,1\n3,4\n", "t,flux\n4,-3\n5,-1\n6,2\n"))
    assert_allclose(series["flux"], [-6, 0, 3, -2, 0, 3])


def test_join_where_one_file_lacks_errors(files):
    with pytest.warns(BoxlsWarning, match="b.csv has no errors"):
        series = read(files("t,flux,err\n1,5,1\n", "t,flux\n2,5\n"))
    assert series.colnames == ["time", "flux", "segment"]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("t,mag\n2,5\n", "b.csv has magnitudes but .*a.csv has flux"),
        ("t,flux\n2458001,5\n", "b.csv has full dates but .*a.csv"),
        ("t,flux\n2,-5\n", "b.csv is about zero or negative"),
    ],
)
def test_join_refuses_unlike_files(files, other, message):
    with pytest.raises(ValueError, match=message):
        read(files("t,flux\n1,5\n", other))
