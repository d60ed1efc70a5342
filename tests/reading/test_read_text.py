"""Delimited text, as people and spreadsheets save it."""

import bz2
import gzip
import lzma

import pytest
from numpy.testing import assert_array_equal

from boxls._reading import read
from boxls._runtime.config import conf
from boxls._runtime.warning import BoxlsWarning

TIME = [2458001.25, 2458002.5, 2458003.75]
FLUX = [1001.5, 999.25, 1000.125]
ERROR = [0.125, 0.25, 0.5]
HEADER = "time,flux,flux_err\n"
BODY = "2458001.25,1001.5,0.125\n2458002.5,999.25,0.25\n2458003.75,1000.125,0.5\n"
CLEAN = HEADER + BODY
SPACED = BODY.replace(",", "  ")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def save(tmp_path):
    def save(content):
        path = tmp_path / "star.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


SAME_AS_CLEAN = {
    "clean": CLEAN,
    "no header": BODY,
    "byte-order mark": BODY.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": ("# Observé\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.strip(),
    "blank rows": CLEAN.replace("\n", "\n \n,,\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": "| time | flux | flux_err |\n|---|---|---|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in BODY.split()),
    "quotes": "".join('"' + row.replace(",", '","') + '"\n' for row in CLEAN.split()),
    "trailing delimiter": BODY.replace("\n", ",\n"),
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "thousands points": EUROPEAN.replace("1001,5", "1.001,5"),
    "thousands commas": CLEAN.replace("1001.5", '"1,001.5"'),
    "Fortran exponent": CLEAN.replace("1001.5", "1.0015D+03"),
    "title": "Light curve, night 3\nRA,12.5,45.25\n\n" + CLEAN,
    "title and no header": "Sector 14\n" + SPACED,
    "padded title": "Night report,,\n,,\n" + BODY,
    "Excel's separator line": "sep=,\n" + BODY,
    "full-width digits": CLEAN.replace("999.25", "\uff19\uff19\uff19\uff0e25"),
    "commented header": "# BJD Flux Error\n# made on Monday\n" + BODY,
    "prose comment": "# time and flux\n" + SPACED,
    "names with units": "BJD - 2457000 (d) Flux (ADU) Error (ADU)\n" + SPACED,
    "names of several words": "Time  Flux  Flux Error\n" + SPACED,
    "row of units": HEADER + "d,e-/s,e-/s\n" + BODY,
    "row of groups": "when,what,what\n" + CLEAN,
    "list of names": "# 1 BJD\n# 2 FLUX of the star\n# 3 FLUX_ERR\n" + SPACED,
    "pandas numbering": "0,1,2\n" + BODY,
    "R row numbers": '"time" "flux" "flux_err"\n'
    + "".join(f'"{n}" {row}\n' for n, row in enumerate(SPACED.splitlines(), 1)),
    "column of text": "".join(f"R,{row}\n" for row in BODY.split()),
    "line break in a cell": "time,flux,flux_err,note\n" + BODY.replace("\n", ',"thin,\ncloud"\n'),
    "remarks": SPACED.replace("0.25\n", "0.25 thin cloud\n").replace("0.5\n", "0.5 # 2 jets\n"),
    "full-width brackets": CLEAN.replace("flux,", "flux\uff08mJy\uff09,"),
    "colour codes": CLEAN.replace("time", "\x1b[32mtime\x1b[0m"),
    "RDB": (HEADER + "N,N,N\n" + BODY).replace(",", "\t"),
    "footer": CLEAN + "End of data\n",
    "concatenated": CLEAN.replace("0.25\n", "0.25\n" + HEADER),
    "unsorted": HEADER + "".join(reversed(BODY.splitlines(keepends=True))),
    "empty cells": HEADER + "2458000.5,,1\n,5,1\n" + BODY + "2458009,#DIV/0!,1\n2458010,inf,1\n",
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_same_as_clean(save, content):
    series = read(save(content))
    assert_array_equal(series.time.value, TIME)
    assert_array_equal(series["flux"].value, FLUX)
    assert_array_equal(series["flux_err"].value, ERROR)


REFUSED = {
    "empty": ("", "empty"),
    "header only": (HEADER, "not a light curve"),
    "prose": ("Dear all,\nthe run went well.\n", "not a light curve"),
    "binary": (bytes(range(256)), "neither a FITS file nor text"),
    "spreadsheet": (b"PK\x03\x04rest", "save it as CSV"),
    "web page": ("<!DOCTYPE html>\n1 2\n", "web page"),
    "spectrum": ("wavelength,flux\n500,1.5\n", "time= from 0 'wavelength', 1 'flux'"),
    "commented spectrum": ("# wavelength flux\n500 1.5\n", "which column is the time"),
    "velocities": ("# BJD RV err\n" + SPACED, "which column is the brightness.*signal="),
    "two bands": ("time,Vmag,Rmag\n" + BODY, "signal= from 0 'time', 1 'Vmag', 2 'Rmag'"),
    "wide and no header": (BODY.replace("\n", ",7\n"), "4 columns.*signal="),
    "row counter": (
        "".join(f"{n} {n + 0.5} {100 + n % 2}\n" for n in range(12)),
        "column 1 rises like a time",
    ),
    "flags for errors": ("1.5 1.0 0\n2.5 1.0 8\n", "column 2.*error=False"),
    "cut in a row": (CLEAN + "2458004.5,10", "cut short: line 5 has 2 cells"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-12], "cut short"),
    "extra cell": (CLEAN.replace("999.25", "999,25"), "line 3 has 4 cells"),
    "dirty cell": (CLEAN.replace("999.25", "ca. 999"), "line 3, column 'flux': 'ca. 999'"),
    "dirty first row": (BODY.replace("1001.5", "ca. 999"), "line 1, column 'col1'"),
    "mixed marks": (EUROPEAN.replace("999,25", "999.25"), "line 3, column 'flux'"),
    "commas for both": (CLEAN.replace(".", ","), "both decimals and columns"),
    "thousands or decimals": ('time,flux\n1,"1,001"\n2,"1,002"\n', "decimals or thousands"),
    "day first": ("date,flux\n01/02/2024,1.5\n", "'01/02/2024'.*2024-01-31"),
    "no flux": ("time,flux,airmass\n1,nan,1.5\n2,nan,1.5\n", "'flux' has no values"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_refusal_names_file_and_cause(save, content, cause):
    with pytest.raises(ValueError, match=rf"star\.txt: .*{cause}"):
        read(save(content))


def test_other_columns_settle_a_three_digit_group(save):
    assert read(save("time;flux\n1,5;1,002\n"))["flux"][0] == 1.002
    assert read(save("time;flux\n1,5;1.002\n"))["flux"][0] == 1002
    assert read(save('time,flux\n1.5,"1,002"\n'))["flux"][0] == 1002


def test_fault_in_a_column_not_taken_is_harmless(save):
    series = read(save("time,flux,airmass\n1,5,1.1\n2,6,high\n3,7,1.3\n"))
    assert list(series["airmass"]) == ["1.1", "high", "1.3"]


def test_row_that_looks_like_column_numbers_is_data_under_a_header(save):
    assert list(read(save("time,flux\n0,1\n1,0.99\n"))["flux"]) == [1, 0.99]


def test_last_number_cut_short(save):
    text = "time,flux\n" + "".join(f"{n},0.9987\n" for n in range(12))
    with pytest.warns(BoxlsWarning, match="line 13 seems cut short"):
        assert list(read(save(text[:-4]))["flux"]) == [0.9987] * 11
    assert len(read(save(text[:-1]))) == 12


@pytest.mark.parametrize(
    ("header", "doubt"),
    [("# time flux\n", "2 names for 3 columns"), ("time flux flux\n", "called 'flux'")],
)
def test_doubtful_header_warns_until_columns_are_numbered(save, header, doubt):
    path = save(header + SPACED)
    with pytest.warns(BoxlsWarning, match=f"{doubt}.*time=0, signal=1"):
        assert_array_equal(read(path)["flux"], FLUX)
    assert_array_equal(read(path, time=0, signal=1, error=2)["flux_err"], ERROR)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_limit(save, pack):
    content = (CLEAN + "\n" * 5000).encode()
    path = save(pack(content))
    with conf.set_temp("max_file_size", len(content)):
        assert len(read(path)) == 3
    with (
        conf.set_temp("max_file_size", len(content) - 1),
        pytest.raises(ValueError, match="max_file_size"),
    ):
        read(path)
