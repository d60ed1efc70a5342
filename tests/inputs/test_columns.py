import pytest

from boxls._inputs.column_names import (
    find_error,
    find_named,
    find_signal,
    find_time,
    is_magnitude_name,
)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["TIME", "SAP_FLUX", "PDCSAP_FLUX"], "PDCSAP_FLUX"),
        (["pdcsap_flux", "mag", "Flux"], "Flux"),
        (["sap_flux", "KSPSAP_FLUX"], "KSPSAP_FLUX"),
        (["t", "Flux (e-/s)"], "Flux (e-/s)"),
        (["t", "Vmag", "e_Vmag", "image"], "Vmag"),
        (["t", "Vmag", "Rmag"], None),
        (["t", "flux_err"], None),
        (["t", "y", "dy"], "y"),
        (["t", "x", "y"], None),
        (["t", "velocity"], None),
    ],
)
def test_signal(names, expected):
    assert find_signal(names) == expected


@pytest.mark.parametrize(
    ("names", "signal", "expected"),
    [
        (["SAP_FLUX", "SAP_FLUX_ERR", "flux", "Flux Error"], "flux", "Flux Error"),
        (["mag", "magerr"], "mag", "magerr"),
        (["Vmag", "e_Vmag"], "Vmag", "e_Vmag"),
        (["magnitude", "mag_err"], "magnitude", "mag_err"),
        (["flux", "airmass", "error"], "flux", "error"),
        (["rel_flux_T1", "rel_flux_err_T1"], "rel_flux_T1", "rel_flux_err_T1"),
        (["flux", "error", "mag"], "flux", "error"),
        (["flux", "error", "mag"], "mag", None),
        (["flux", "flux_err", "sap_flux"], "sap_flux", None),
        (["flux", "mag_err"], "flux", None),
    ],
)
def test_error_belongs_to_the_signal(names, signal, expected):
    assert find_error(names, signal) == expected


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["MJD", "HJD", "flux"], "HJD"),
        (["BJD - 2457000", "flux"], "BJD - 2457000"),
        (["Time (BJD)", "flux"], "Time (BJD)"),
        (["timecorr", "exptime"], None),
    ],
)
def test_time(names, expected):
    assert find_time(names) == expected


def test_magnitude_names():
    names = ["mag", "TAMMAG2", "V Magnitude", "flux", "image", "magnification", "flux_from_mag"]
    assert [name for name in names if is_magnitude_name(name)] == names[:3]


def test_exact_name_wins_over_loose_match():
    assert find_named(["FLUX", "flux"], "flux") == "flux"
    assert find_named(["Sap Flux"], "sap_flux") == "Sap Flux"
