"""The usual names of a light curve's columns.

Names match whatever their letter case, spacing, punctuation and bracketed unit, so that
``Flux Err (e-/s)`` is ``flux_err``.
"""

import re
from collections.abc import Iterable, Sequence

# Each list is in order of preference: corrected quantities come before raw ones.
_TIMES = (
    *("time", "bjd_tdb", "bjd", "bjd_utc", "btjd", "bkjd", "bmjd", "hjd", "hjd_utc", "hmjd"),
    *("jd", "jd_utc", "mjd", "mjd_obs", "obsjd", "obsmjd", "rjd", "t", "times", "time_bin_start"),
    *("date_time", "timestamp", "date_obs", "obs_time", "date", "utc", "days"),
)
_SIGNALS = (
    *("flux", "pdcsap_flux", "mag", "magnitude", "kspsap_flux", "det_flux", "detrended_flux"),
    *("corr_flux", "fcor", "norm_flux", "normalized_flux", "normalised_flux", "rel_flux"),
    *("relative_flux", "rel_flux_t1", "tammag2", "tamflux2", "sap_flux", "raw_flux"),
)
_ERROR_WORDS = ("err", "error", "errors", "unc", "uncertainty", "sigma", "sig", "e")
_BARE_ERRORS = ("err", "error", "errors", "unc", "uncertainty", "sigma", "dy", "yerr")
# AstroImageJ puts "err" in the middle.
_IRREGULAR_ERRORS = {"relfluxt1": "rel_flux_err_t1"}

_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")
_OFFSET = re.compile(r"\s*-\s*[\d.,]+\s*$")
_MAGNITUDE = re.compile(r"(?<!i)mag(?!n)|magnitude")  # But not "image" or "magnification".


def find_time(names: Sequence[str]) -> str | None:
    """The time column, which may state an offset as ``BJD - 2457000`` does."""
    plain = [_OFFSET.sub("", _BRACKETED.sub("", name)) for name in names]
    found = _first_of(_TIMES, plain)
    return None if found is None else names[plain.index(found)]


def find_signal(names: Sequence[str]) -> str | None:
    """The flux or magnitude column: a usual name, or else the only name that is like one."""
    if usual := _first_of(_SIGNALS, names):
        return usual
    errors = {find_error(names, name) for name in names}
    alike = [
        name
        for name in names
        if (is_flux_name(name) or is_magnitude_name(name)) and name not in errors
    ]
    if not alike and "x" not in map(_key, names):  # Beside x, y is a position.
        return _first_of(["y"], names)
    return alike[0] if len(alike) == 1 and not _is_error_name(alike[0]) else None


def find_error(names: Sequence[str], signal: str) -> str | None:
    """The column that holds the errors of the column ``signal``."""
    key = _key(signal)
    wanted = [key + word for word in _ERROR_WORDS] + [word + key for word in _ERROR_WORDS]
    if key in _IRREGULAR_ERRORS:
        wanted.append(_IRREGULAR_ERRORS[key])
    others = [name for name in names if name != signal]
    if own := _first_of(wanted, others):
        return own

    # A name such as "error" may belong to any other measurement in the table.
    rivals = [name for name in others if is_flux_name(name) or is_magnitude_name(name)]
    if any(not _is_error_name(name) for name in rivals):
        following = names[list(names).index(signal) + 1 :][:1] if signal in names else []
        return _first_of(_BARE_ERRORS, following)
    if is_magnitude_name(signal):
        return _first_of(("mag_err", "mag_error", "e_mag", "merr", *_BARE_ERRORS), others)
    return _first_of(("flux_err", "flux_error", "e_flux", "ferr", *_BARE_ERRORS), others)


def is_magnitude_name(name: str) -> bool:
    """Whether the name says that larger values are dimmer."""
    return bool(_MAGNITUDE.search(name.casefold())) and not is_flux_name(name)


def is_flux_name(name: str) -> bool:
    """Whether the name says that larger values are brighter."""
    return "flux" in name.casefold() or _key(name) in ("fcor", "fraw", "counts", "intensity")


def find_named(names: Sequence[str], wanted: str) -> str | None:
    """The column called ``wanted``, exactly if there is one and loosely otherwise."""
    return wanted if wanted in names else _first_of([wanted], names)


def _is_error_name(name: str) -> bool:
    key = _key(name)
    return any(word in key for word in ("err", "unc", "sigma")) or name.casefold()[:2] == "e_"


def _first_of(wanted: Iterable[str], names: Sequence[str]) -> str | None:
    by_key = {_key(name): name for name in reversed(names)}
    return next((by_key[key] for key in map(_key, wanted) if key and key in by_key), None)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", _BRACKETED.sub("", name).casefold())
