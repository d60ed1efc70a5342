"""Files as archives and pipelines serve them, against the readings listed beside them."""

import json

import numpy as np
import pytest

from boxls import read

FILES = """
aavso_download.txt aij_lco_subset.tsv asassn_skypatrol.csv atlas_forced.txt catalina.csv
cdips.fits cheops_dace.rdb cheops_sci_cor.fits exotic_aavso.txt k2sc.fits k2sff.fits k2varcat.fits
ogle.dat panstarrs.csv qlp.fits tess-spoc_hlsp.fits tglc_v1.fits ztf.parquet ztf.vot
ztf_irsa.fits
"""


@pytest.mark.parametrize("name", FILES.split())
def test_reading(real_data, name):
    if name.endswith("parquet"):
        pytest.importorskip("pyarrow")
    folder = real_data.parent / "formats"
    listed = json.loads((folder / "expected.json").read_text())
    expected = next(entry["reading"] for entry in listed if entry["file"] == name)
    series = read(folder / name)
    signal = series["flux" if expected["kind"] == "flux" else "mag"].value

    assert series.meta["time_columns"] == [expected["time"]]
    assert series.meta["signal_columns"] == [expected["signal"]]
    assert series.meta["error_columns"] == [expected["error"]] * bool(expected["error"])
    assert len(series) == expected["good_rows"]
    assert series.time.jd[0] == pytest.approx(expected["first_jd"], rel=0, abs=1e-6)
    assert np.median(signal) == pytest.approx(expected["median_signal"], rel=1e-6)
    if left_out := expected["rows_in_file"] - len(series):
        assert f"({left_out:,} flagged" in series.meta["read_summary"]
    for band, group in expected.get("groups", {}).items():
        if band != "column":
            rows = np.asarray(series["band"]).astype(str) == band
            assert rows.sum() == group["n"]
            assert np.median(signal[rows]) == pytest.approx(group["median"], rel=1e-6)
