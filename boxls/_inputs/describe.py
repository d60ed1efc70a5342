"""Values with units, as text."""

from typing import Any

import astropy.units as u
from astropy.time import Time


def describe(value: Any, style: str, error: Any = None) -> str:
    """A value, its error and its unit as text."""
    unit = getattr(value, "unit", "")
    if isinstance(value, Time):
        text = value.value if isinstance(value.value, str) else describe_plain(value.value, style)
        text = f"{text} ({value.format}, {value.scale})"
        unit = "" if error is None else error.unit
    else:
        text = describe_plain(value.value if isinstance(value, u.Quantity) else value, style)
    if error is not None:
        text += f" +/- {getattr(error, 'value', error):.2g}"
    return f"{text} {unit}".rstrip()


def describe_plain(value: Any, style: str) -> str:
    """Some formats of Time give objects, such as datetimes, that take no numeric style."""
    return format(value, style) if isinstance(value, float | int) else str(value)
