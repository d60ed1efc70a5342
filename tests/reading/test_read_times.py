"""The FITS time standard, and dates as people write them."""

import numpy as np
import pytest
from astropy import units as u
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time

from boxls import BoxlsWarning, read

NOON = Time("2020-01-01T12:00:00", scale="tt")  # MJD 58849.5
SECONDS = {"MJDREF": 58849.0, "TIMEUNIT": "s"}
DAYS = {"MJDREF": 58849.0, "TIMEUNIT": "d"}


def time_of(tmp_path, value, keywords, name="TIME", **column):
    text = isinstance(value, str)
    columns = [
        fits.Column(name, "30A" if text else f"{np.size(value)}D", array=[value], **column),
        fits.Column("FLUX", "D", array=[1.0]),
    ]
    hdu = fits.BinTableHDU.from_columns(columns)
    hdu.header.update(keywords)
    hdu.writeto(tmp_path / "a.fits")
    return read(tmp_path / "a.fits").time[0]


@pytest.mark.parametrize(
    ("value", "keywords", "column"),
    [
        (43200, SECONDS, {}),
        (43200, {"MJDREF": 58849}, {}),
        (0.25, {"MJDREFI": 58849, "MJDREFF": 0.25, "MJDREF": 1.0, "TIMEUNIT": "d"}, {}),
        (0.5, {"MJDREFI": 1, **DAYS}, {}),
        (0.5, {**DAYS, "JDREF": 2450000.0, "DATEREF": "1999-01-01"}, {}),
        (0.5, {"JDREFI": 2458849, "JDREFF": 0.5, "DATEREF": "1999-01-01", "TIMEUNIT": "d"}, {}),
        (360, {"DATEREF": "2020-01-01T06:00:00", "TIMEUNIT": "min"}, {}),
        (58849.5, {"MJDREF": 0.0}, {}),
        (0.5 / 365.25, {"MJDREF": 58849, "TIMEUNIT": "a"}, {}),
        (0.5 / 36525, {"MJDREF": 58849, "TIMEUNIT": "cy"}, {}),
        (0.5 / 36525, SECONDS, {"unit": "cy"}),
        (43000, {**SECONDS, "TIMEOFFS": 200}, {}),
        (43000, {**SECONDS, "TIMEZERI": 199, "TIMEZERF": 1.0}, {}),
        (0.25, {**SECONDS, "TIMEOFFS": 21600}, {"unit": "d"}),
        (43140, {**SECONDS, "TIMEPIXR": 0.0, "TIMEDEL": 120}, {}),
        (43260, {**SECONDS, "TIMEPIXR": 1.0, "TIMEDEL": 120}, {}),
        (12, SECONDS, {"coord_unit": "h"}),
        (11, SECONDS, {"coord_ref_value": 43000, "coord_inc": 20, "coord_ref_point": 1}),
        (0.5, {**DAYS, "TIMESYS": "UTC"}, {"coord_type": "TT", "name": "STAMP"}),
        (58849.5, DAYS, {"coord_type": "MJD"}),
        (58849.5, DAYS, {"name": "MJD"}),
        (NOON.jyear, {}, {"coord_type": "JEPOCH"}),
        ([2458850.0, 0.0], {}, {}),
        (0.5, {**DAYS, "TIMESYS": "TT(TAI)"}, {}),
        (0.5, {**DAYS, "TIMESYS": "TDT"}, {}),
        (43200 - 32.184, {**SECONDS, "TIMESYS": "IAT"}, {}),
        (43200 - 51.184, {**SECONDS, "TIMESYS": "GPS"}, {}),
        ("2020-01-01T12:00:00", {}, {}),
    ],
)
def test_fits_time_standard(tmp_path, value, keywords, column):
    time = time_of(tmp_path, value, {"TIMESYS": "TT"} | keywords, **column)
    assert abs(time - NOON) < 1e-4 * u.s


def test_seconds_in_utc_count_leap_seconds(tmp_path):
    time = time_of(tmp_path, 86401 + 43200, {"DATEREF": "2016-12-31T00:00:00"})
    assert (time.isot, time.scale) == ("2017-01-01T12:00:00.000", "utc")


def test_days_that_omit_their_unit_are_not_squeezed_into_seconds(tmp_path):
    table = Table({"TIME": np.arange(5) / 48, "FLUX": np.ones(5)}, meta={"MJDREF": 58849})
    table.write(tmp_path / "a.fits")
    assert np.ptp(read(tmp_path / "a.fits").time.jd) == pytest.approx(4 / 48)


def read_text(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    return read(tmp_path / "a.csv")


@pytest.mark.parametrize("delimiter", [";", " "])
@pytest.mark.parametrize(
    "cells",
    [
        ("30/05/2020 18:00", "01/06/2020 06:00"),
        ("5/30/2020 6:00:00 PM", "6/1/2020 6:00:00 AM"),
        ("30.05.2020 18:00:00", "01.06.2020 06:00:00"),
        ("30-05-2020 18:00", "01-06-2020 06:00"),
        ("30 May 2020 18:00", "1 June 2020 06:00"),
        ("30-MAY-2020 18:00", "01-JUN-2020 06:00"),
        ("May 30, 2020 18:00", "Jun 1st, 2020 06:00"),
        ("2020-May-30 18:00", "2020-Jun-01 06:00"),
        ("2020.05.30 18:00", "2020.06.01 06:00"),
        ("2020-05-30.75", "2020-06-01.25"),
        ("2020/5/30 13:00-05:00", "2020/6/1 6:00Z"),
        ("20200530T180000", "20200601T060000"),
    ],
)
def test_dates(tmp_path, cells, delimiter):
    text = "".join(f"{cell}{delimiter}1.5\n" for cell in cells)
    time = read_text(tmp_path, f"date{delimiter}flux\n{text}").time
    assert list(time.isot) == ["2020-05-30T18:00:00.000", "2020-06-01T06:00:00.000"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("01/06/2020", "02/06/2020"), "'01/06/2020' in column 'date' is ambiguous"),
        (("30/05/2020", "05/31/2020"), "day first in '30/05/2020' but the month first"),
        (("30/05/20", "31/05/20"), "any part may be the year"),
        (("2020-02-30", "2020-03-01"), "'2020-02-30' in column 'date' is neither"),
    ],
)
def test_unclear_dates(tmp_path, cells, message):
    with pytest.raises(ValueError, match=message):
        read_text(tmp_path, "date,flux\n" + "".join(f"{cell},1.5\n" for cell in cells))


def test_a_time_of_day_gives_way_to_a_full_time(tmp_path):
    assert read_text(tmp_path, "time,JD,flux\n12:00:00,2459000,1\n").time.jd[0] == 2459000


def test_serial_dates(tmp_path):
    with pytest.warns(BoxlsWarning, match="spreadsheet's serial dates"):
        assert read_text(tmp_path, "date,flux\n43981.75,1\n").time.value[0] == 43981.75


@pytest.mark.parametrize(
    "heading", ["J.D.-2400000", "H.J.D. - 2,400,000", "Time (BJD\N{MINUS SIGN}2400000)", "RJD"]
)
def test_headings_that_state_a_zero_point(tmp_path, heading):
    (tmp_path / "a").write_text(f"{heading};flux\n59000.25;1.5\n", encoding="utf-8")
    assert read(tmp_path / "a").time.jd[0] == 2459000.25
