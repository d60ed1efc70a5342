"""Values with units, as text."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from .units import has_zero_point


def describe(value: Any, style: str, error: Any = None) -> str:
    """A value, its error and its unit as text."""
    unit = getattr(value, "unit", "")
    if isinstance(value, Time):
        text = value.value if isinstance(value.value, str) else describe_plain(value.value, style)
        if has_zero_point(value):
            text = f"{text} ({value.format}, {value.scale})"
        unit = "" if error is None else error.unit
    else:
        text = describe_plain(value.value if isinstance(value, u.Quantity) else value, style)
    if error is not None:
        text += f" +/- {getattr(error, 'value', error):.2g}"
    return f"{text} {unit}".rstrip()


def time_system(times: Time) -> tuple[str, str]:
    """The format and scale in which to state times as numbers: ``days`` and none, if undated."""
    if not has_zero_point(times):
        return "days", ""
    return times.format if np.asarray(times.value).dtype.kind == "f" else "jd", times.scale


def describe_plain(value: Any, style: str) -> str:
    """Some formats of Time give objects, such as datetimes, that take no numeric style."""
    return format(value, style) if isinstance(value, float | int) else str(value)
