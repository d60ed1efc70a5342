"""VOTable, Parquet, xlsx, the choice of a table, and files that are too large or damaged."""

import bz2
import contextlib
import io
import random
import sys
import tracemalloc
import warnings
import zipfile
from datetime import datetime

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time
from numpy.testing import assert_allclose, assert_array_equal

from boxls import BoxlsWarning, conf, read

TABLE = Table(
    {
        "mjd": 58000 + np.arange(12) / 8,
        "mag": 12 + np.arange(12) % 3 / 4,
        "magerr": np.full(12, 0.125),
        "filter": ["g", "r"] * 6,
    }
)
FORMATS = ["fits", "votable", "parquet", "arrow", "xlsx", "ascii.ecsv", "ascii.ipac", "ascii.csv"]
VOTABLE = """<?xml version="1.0"?>{start}
<VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3"><RESOURCE>
<TIMESYS ID="clock" timeorigin="2455197.5" timescale="TCB" refposition="BARYCENTER"/>
<TABLE {table}><FIELD name="epoch" datatype="double" ref="clock"/>
<FIELD name="flux" datatype="float"/><FIELD name="band" datatype="char" arraysize="{size}"/>
<DATA>{data}</DATA></TABLE></RESOURCE></VOTABLE>"""
ROWS = (
    "<TABLEDATA><TR><TD>2.25</TD><TD>5</TD><TD>G</TD></TR><TR><TD>3</TD><TD/><TD/></TR></TABLEDATA>"
)


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def arrow(columns):
    pa = pytest.importorskip("pyarrow")
    pytest.importorskip("pyarrow.parquet").write_table(pa.table(columns), content := io.BytesIO())
    return content.getvalue()


def content_of(kind, folder):
    if kind == "xlsx":
        return workbook(data=[TABLE.colnames, *TABLE.as_array().tolist()])
    if kind == "arrow":
        return arrow({name: TABLE[name].tolist() for name in TABLE.colnames})
    if kind == "parquet":
        pytest.importorskip("pyarrow")
    TABLE.write(folder / "whole", format=kind)
    return (folder / "whole").read_bytes()


def votable(start="", table="", size="*", data=ROWS):
    return VOTABLE.format(start=start, table=table, size=size, data=data).encode()


@pytest.fixture
def save(tmp_path):
    def save(content):
        (tmp_path / "star").write_bytes(content)
        return tmp_path / "star"

    return save


@contextlib.contextmanager
def memory_below(limit):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("pack", [bytes, bz2.compress])
@pytest.mark.parametrize("kind", FORMATS)
def test_every_format_gives_the_same(save, tmp_path, kind, pack):
    series = read(save(pack(content_of(kind, tmp_path))))
    assert_array_equal(series.time.mjd, TABLE["mjd"])
    assert_array_equal(series["mag"].value, TABLE["mag"])
    assert_array_equal(series["mag_err"].value, TABLE["magerr"])
    assert list(series["band"]) == list(TABLE["filter"])


@pytest.mark.parametrize(("name", "zero"), [("btjd", 2457000), ("bkjd", 2454833)])
def test_lightkurve_ecsv_without_lightkurve(save, name, zero):
    text = io.StringIO()
    table = Table({"time": Time([1400.25], format="jd", scale="tdb"), "flux": [1.0]})
    table.write(text, format="ascii.ecsv")
    time = read(save(text.getvalue().replace("format: jd", f"format: {name}").encode())).time
    assert (time.jd[0], time.format, time.scale) == (zero + 1400.25, "jd", "tdb")


def test_ipac_rows_that_do_not_line_up(save):
    series = read(save(b"|  HJD  | mag |\n| double|float|\n2453000.125 112.5\n2453001.25 null\n"))
    assert (list(series.time.jd), list(series["mag"].value)) == ([2453000.125], [112.5])


def test_choice_of_hdu(tmp_path, save):
    hdus = [fits.table_to_hdu(Table({"TIME": [1.0], "FLUX": [flux]})) for flux in (50, 60)]
    hdus[1].name = "SAP"
    fits.HDUList([fits.PrimaryHDU(), *hdus]).writeto(path := tmp_path / "a.fits")
    assert [read(path, hdu=hdu)["flux"][0] for hdu in (None, 1, 2, "sap")] == [50, 50, 60, 60]
    with pytest.raises(ValueError, match="hdu=0 is not among its tables, 1 '', 2 'SAP'"):
        read(path, hdu=0)
    with pytest.raises(ValueError, match="holds one table"):
        read(save(b"t,flux\n1,2\n"), hdu=1)
    with pytest.raises(TypeError, match="hdu= must be"):
        read(path, hdu=1.5)


def test_votable_time_system(save):
    series = read(save(votable()))
    assert (list(series.time.jd), series.time.scale) == ([2455199.75], "tcb")
    assert series["band"][0] == "G"


@pytest.mark.parametrize("encoding", ["cp1251", "gbk", "utf-16", "utf-8-sig"])
def test_votable_in_a_declared_encoding(save, encoding):
    band = "\N{CYRILLIC CAPITAL LETTER ZHE}"
    text = votable().decode().replace('"1.0"', f'"1.0" encoding="{encoding}"', 1)
    text = text.replace('"char"', '"unicodeChar"').replace(">G<", f">{band}<")
    assert read(save(text.encode(encoding)))["band"][0] == band


def test_parquet_dates_and_nulls(save):
    dates = [datetime(2020, 5, 30, 6), None, datetime(2020, 5, 31)]
    series = read(save(arrow({"time": dates, "flux": [5, 6, None], "pixels": [[1], [2], []]})))
    assert (list(series.time.isot), list(series["flux"])) == (["2020-05-30T06:00:00.000"], [5])


def test_sheets_with_titles_dates_and_totals(save):
    rows = [["Night 3"], [], ["Date", "Flux", "Note"], [datetime(2020, 5, 30, 6), 5.5, "a\nb"]]
    rows += [[datetime(2020, 5, 31), 6.5], ["Total", 12]]
    path = save(workbook(notes=[["Read me"]], first=rows, second=[["t", "flux"], [1, 7]]))
    with pytest.warns(BoxlsWarning, match="line 6 sums up the others"):
        series = read(path)
    assert list(series.time.isot) == ["2020-05-30T06:00:00.000", "2020-05-31T00:00:00.000"]
    assert list(series["flux"]) == [5.5, 6.5]
    assert read(path, hdu="second")["flux"][0] == read(path, hdu=2)["flux"][0] == 7


@pytest.mark.parametrize(("kind", "package"), [("arrow", "pyarrow"), ("xlsx", "openpyxl")])
def test_missing_package(save, tmp_path, monkeypatch, kind, package):
    path = save(content_of(kind, tmp_path))
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=f"star: .*pip install {package}"):
        read(path)


def fits_claiming(keyword, value):
    fits.HDUList([fits.PrimaryHDU(), fits.table_to_hdu(TABLE)]).writeto(stream := io.BytesIO())
    content = stream.getvalue()
    place = content.rindex(f"{keyword:8}=".encode())
    return content[: place + 10] + f"{value:20}".encode() + content[place + 30 :]


def zipped(name, content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


TOO_MUCH = {
    "FITS rows": (lambda: fits_claiming("NAXIS2", 10**12), "cut short or damaged"),
    "FITS columns": (lambda: fits_claiming("TFIELDS", 10**9), "over 999"),
    "FITS axes": (lambda: fits_claiming("NAXIS", 10**9), "over 999"),
    "VOTable rows": (lambda: votable(table='nrows="1000000000"'), "max_file_size"),
    "VOTable cells": (lambda: votable(size="1000000000"), "max_file_size"),
    "VOTable entity": (lambda: votable(start='<!DOCTYPE a [<!ENTITY b "c">]>'), "XML entity"),
    "VOTable link": (
        lambda: votable(data='<BINARY><STREAM href="rows.bin"/></BINARY>'),
        "outside itself",
    ),
    "Parquet rows": (lambda: arrow({"t": np.zeros(10**6, "i1")}), "max_file_size"),
    "Parquet text": (lambda: arrow({"t": ["a" * 10**4] + ["b"] * 10**4}), "max_file_size"),
    "workbook": (lambda: zipped("xl/workbook.xml", bytes(10**7)), "max_file_size"),
    "zip": (lambda: zipped("star.csv", "t,flux"), "unpack it"),
    "line": (lambda: b"1," * 10**6, "a line is over 200,000 characters"),
    "columns": (lambda: b"1," * 6000 + b"\n", "at most 5,000"),
}


@pytest.mark.parametrize(("make", "cause"), TOO_MUCH.values(), ids=TOO_MUCH)
def test_refused_before_memory_is_taken(save, make, cause):
    path = save(make())
    limit = conf.set_temp("max_file_size", 5 * 10**6)
    with limit, memory_below(10**7), pytest.raises(ValueError, match=cause):
        read(path)


def test_one_long_remark_pads_no_other(save):
    rows = [f"{n},1.5,ok\n" for n in range(5000)]
    rows[700] = f"700,1.5,{'x' * 10**5}\n"
    with memory_below(10**7):
        series = read(save(("t,flux,note\n" + "".join(rows)).encode()))
    assert (series["note"][0], len(series["note"][700])) == ("ok", 10**5)


def test_a_csv_takes_under_five_times_its_size(tmp_path):
    columns = np.random.default_rng(0).normal(1, 0.001, (100_000, 3))
    columns[:, 0] = 2458000 + np.arange(len(columns))[::-1] / 720
    np.savetxt(path := tmp_path / "a", columns, "%.6f", ",", header="time,flux,flux_err")
    with memory_below(5 * path.stat().st_size):
        series = read(path)
    assert_allclose(series.time.jd, columns[::-1, 0], rtol=0, atol=1e-6)
    assert_allclose(series["flux"], columns[::-1, 1], rtol=0, atol=1e-6)


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 3])):
        place = rng.randrange(len(content) + 1)
        if (kind := rng.random()) < 0.15:
            del content[place:]
        elif kind < 0.3:
            del content[place : place + rng.randint(1, 20)]
        elif kind < 0.6:
            content[place : place + 1] = rng.randbytes(1)
        else:
            word = rng.choice([*b'9 - , \n " # e99 1e999 nan ; 0 . / :'.split(b" "), b" "])
            content[place : place + len(word)] = word
    return bytes(content)


@pytest.mark.parametrize("kind", FORMATS)
def test_damage_gives_a_light_curve_or_a_message(save, tmp_path, kind):
    whole, rng = content_of(kind, tmp_path), random.Random(0)
    for _ in range(40):
        path = save(damaged(whole, rng))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                outcome = read(path)
            except ValueError as error:
                outcome = str(error)
        if isinstance(outcome, str):
            assert outcome.startswith(f"{path}: ")
        else:
            assert np.isfinite(outcome[outcome.colnames[1]].value).all()
            assert (np.diff(outcome.time.jd) >= 0).all()


@pytest.mark.parametrize("seed", range(12))
def test_any_dialect_gives_the_numbers_written(save, seed):
    rng = random.Random(seed)
    delimiter = rng.choice([",", ";", "\t", "  ", "|"])
    mark = rng.choice(".,") if delimiter != "," else "."
    size = rng.choice([20, 6000])  # One block of text, or several.
    flux = [round(rng.uniform(50, 60), 4) for _ in range(size)]
    order = rng.sample(range(3), 3)
    rows = [["BJD", "Flux", "Band"]]
    rows += [[f"{2459000 + n / 8:.3f}", f"{y:.4f}", "VR"[n % 2]] for n, y in enumerate(flux)]
    lines = [delimiter.join(row[k] for k in order).replace(".", mark) for row in rows]
    for extra in rng.sample(["", "# cloud", "% " + lines[1], lines[0]], 2):
        lines.insert(rng.randrange(2, len(lines)), extra)
    text = rng.choice(["\n", "\r\n", "\r"]).join([rng.choice(["", "Étoile 3"]), *lines, ""])
    series = read(save(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))))
    assert_array_equal(series.time.jd, 2459000 + np.arange(size) / 8)
    assert_array_equal(series["flux"], flux)
    assert list(series["band"]) == ["V", "R"] * (size // 2)
    assert series["flux"].unit in (None, u.one)


@pytest.mark.parametrize(
    ("line", "message"),
    [("9000,ca. 5,7", "line 9002, column 'flux': 'ca. 5'"), ("9000,5", "line 9002 has 2 cells")],
)
def test_a_fault_far_down_names_its_line(save, line, message):
    rows = [f"{n},1.500000,7" for n in range(12000)]
    rows[9000] = line
    with pytest.raises(ValueError, match=message):
        read(save("\n".join(["t,flux,n", *rows, ""]).encode()))
