"""Public light curves, byte for byte as published."""

import numpy as np
import pytest

from boxls._reading import read
from boxls._runtime.warning import BoxlsWarning


@pytest.mark.parametrize(
    ("name", "options", "rows", "first_time", "signal"),
    [
        ("WASP-126_tess_s01.fits", {}, 18104, 2458325.296649, "flux"),
        ("HAT-P-7_kepler_q0_slc.fits", {}, 14234, 2454953.528939, "flux"),
        ("K2-3.csv", {}, 3632, 1977.262449, "flux"),
        ("piMen_tess_year1.csv", {}, 93628, 2458325.296983, "flux"),
        ("HATS-8_hatsouth.csv.gz", {"signal": 31, "error": 17}, 10442, 2455103.504803, "mag"),
        ("vartools_3.transit_INJECTED.txt", {"magnitudes": True}, 3417, 53725.17392, "mag"),
        ("vartools_3_null.txt", {"magnitudes": True}, 3417, 53725.17392, "mag"),
        ("1SWASP_J191704_null.tbl", {}, 1675, 2453901.662523, "mag"),
    ],
)
def test_single_files(real_data, name, options, rows, first_time, signal):
    series = read(real_data / name, **options)
    assert len(series) == rows
    assert series.time.value[0] == pytest.approx(first_time, rel=0, abs=1e-6)
    assert series[signal].value.min() > 0
    assert (f"{signal}_err" in series.colnames) == (name != "K2-3.csv")


def test_kepler_quarters(real_data):
    series = read(sorted(real_data.glob("kepler11/*.fits.gz")))
    assert len(series) == 64797
    medians = [np.median(series["flux"][series["segment"] == number]) for number in range(17)]
    assert medians == pytest.approx([1] * 17)


def test_ztf_keeps_the_columns_to_select_on(real_data):
    with pytest.warns(BoxlsWarning, match="8 names for 9 columns"):
        series = read(real_data / "ZTFJ1637+49_ztf.dat")
    expected = np.loadtxt(real_data / "ZTFJ1637+49_ztf.dat")
    expected = expected[expected[:, 0].argsort(kind="stable")]
    for number, name in [(1, "flux"), (2, "flux_err"), (3, "fid"), (8, "col8")]:
        assert list(series[name]) == list(expected[:, number])
