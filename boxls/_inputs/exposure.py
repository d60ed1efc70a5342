"""How long each point was exposed: as a table says, or as the cadence suggests."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table
from scipy.ndimage import median_filter

from .column_names import find_all, time_unit
from .series import Floats
from .units import numbers, unit_of

# The unit is that of a column or keyword that states none; None if there is no convention.
_COLUMNS = {"exposure": None, "time_bin_size": None, "exptime": u.s, "exposure_time": u.s}
# CHEOPS's TEXPTIME is that of a stack of frames, and TGLC's TIMEDEL is only a mean spacing.
# EXPOSURE and XPOSURE are left out: they are the total time on the star.
_KEYWORDS = {"TEXPTIME": u.s, "XPTIME": u.s, "TIMEDEL": u.day, "EXPTIME": u.s, "EXPOSURE_TIME": u.s}

# Exposures cannot overlap, but stated times are rounded and have barycentric corrections.
_LONGEST_IN_CADENCES = 1.1

# Steps are a cadence, and so taken for the exposure, if this share of them match the next within
# the tolerance. Beyond the longest, in days, they are visits.
EVEN_SHARE, EVEN_TOLERANCE, LONGEST_EXPOSURE = 0.3, 0.05, 0.045


def find_exposure(table: Table, keywords: Mapping[str, Any], days: Floats) -> Floats | None:
    """Each row's exposure in days, with NaN where it is unknown. ``days`` are its times."""
    for usual, conventional_unit in _COLUMNS.items():
        for name in find_all([usual], table.colnames):
            column = table[name]
            unit = unit_of(column) or conventional_unit
            is_numeric = getattr(column, "dtype", np.dtype(float)).kind in "fiu"
            if is_numeric and column.ndim == 1 and unit is not None and unit.is_equivalent(u.day):
                exposure = unit.to(u.day, numbers(column, name)[0])
                if (is_known := np.isfinite(exposure) & (exposure > 0)).any():
                    return np.where(is_known, exposure, np.nan)

    for name, unit in _KEYWORDS.items():
        value = keywords.get(name, keywords.get(name.lower()))
        if name == "TIMEDEL":
            unit = time_unit(str(keywords.get("TIMEUNIT"))) or u.day
        if isinstance(value, u.Quantity) and value.isscalar:
            value, unit = value.value, value.unit
        if isinstance(value, str):
            value = float(value) if re.fullmatch(r"\d+\.?\d*([eE][-+]?\d+)?", value) else None
        if isinstance(value, Real) and unit.is_equivalent(u.day):
            stated = unit.to(u.day, value)
            if 0 < stated <= _LONGEST_IN_CADENCES * _cadence(days):
                return np.full(len(table), stated)
    return None


def as_column(exposure: Floats) -> u.Quantity:
    """In seconds, without the round-off that the way through days leaves."""
    return np.round(exposure * 86400, 9) << u.s


def _cadence(days: Floats) -> float:
    """The lower quartile of the steps, so that of mixed cadences the shorter counts."""
    steps = np.diff(np.unique(days[np.isfinite(days)]))
    return float(np.percentile(steps, 25)) if steps.size else 1.0


def exposure_from_cadence(time: Floats) -> Floats:
    """The local step where the sampling is even, and else no time at all."""
    steps = np.diff(time)
    is_even = (np.abs(np.diff(steps)) < EVEN_TOLERANCE * steps[1:]) & (steps[1:] < LONGEST_EXPOSURE)
    if is_even.mean() < EVEN_SHARE:
        return np.zeros(time.size)
    # Lost points double a step now and then.
    every = max(np.count_nonzero(is_even) // 2000, 1)
    cadence = median_filter(steps[1:][is_even][::every], 5, mode="mirror")
    where = time[1:-1][is_even][::every]
    return cadence[np.searchsorted((where[1:] + where[:-1]) / 2, time)]
