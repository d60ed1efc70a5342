"""Put the light curves of several files on one time axis and one level."""

import numpy as np
from astropy.stats import mad_std
from astropy.time import Time

from .._runtime.warning import warn
from .brightness import Brightness
from .curve import Curve
from .times import has_zero_point


def join_times(curves: list[Curve]) -> Time:
    """All the times, file after file, in the first file's format and scale."""
    _require_alike(
        curves,
        [has_zero_point(curve.time) for curve in curves],
        "{0} has full dates but {1} does not state the zero point of its times; "
        "choose other columns with time=, or name the column like 'BJD - 2457000'",
    )
    first = curves[0].time
    times = [getattr(curve.time, first.scale) for curve in curves]
    jd1, jd2 = np.concatenate([(time.jd1, time.jd2) for time in times], axis=1)
    return Time(jd1, jd2, format="jd", scale=first.scale).replicate(first.format)


def join_brightness(curves: list[Curve]) -> tuple[Brightness, str]:
    """All the measurements, file after file, and how they were brought to one level."""
    _warn_of_different_targets(curves)
    parts = [curve.brightness for curve in curves]
    _require_alike(
        curves,
        [part.is_magnitude for part in parts],
        "{0} has magnitudes but {1} has flux; choose alike columns with signal= or magnitudes=",
    )
    medians = np.array([np.median(part.values) for part in parts])
    scales, shifts, unit = np.ones_like(medians), -medians, parts[0].unit
    if parts[0].is_magnitude:
        shifts += np.median(medians)
        method = "shifted to a common median"
    elif _has_positive_level(curves):
        scales, shifts, unit = medians, np.zeros_like(medians), None
        method = "divided by its median"
    else:
        _require_alike(
            curves,
            [part.unit == unit for part in parts],
            "{0} and {1} have flux about zero in different units, so they cannot be joined",
        )
        method = "shifted to a median of zero"

    lengths = [len(part.values) for part in parts]
    scales, shifts = np.repeat(scales, lengths), np.repeat(shifts, lengths)
    values = np.concatenate([part.values for part in parts]) / scales + shifts
    given = [part.errors for part in parts if part.errors is not None]
    errors = np.concatenate(given) / scales if len(given) == len(parts) else None
    if given and errors is None:
        lacking = next(curve.path for curve in curves if curve.brightness.errors is None)
        warn(
            f"{lacking} has no errors, so those of the other files were left out; "
            "give error=False to confirm that"
        )
    return Brightness(values, errors, unit, parts[0].is_magnitude), method


def _has_positive_level(curves: list[Curve]) -> bool:
    """False for residuals or difference flux, whose median is no measure of the star."""
    fluxes = [curve.brightness.values for curve in curves]
    is_positive = [bool(np.median(flux) > mad_std(flux)) for flux in fluxes]
    _require_alike(
        curves,
        is_positive,
        "the flux of {1} is about zero or negative, so it cannot be scaled to that of {0}; "
        "leave it out, or choose another column with signal=",
    )
    return is_positive[0]


def _require_alike(curves: list[Curve], traits: list[bool], message: str) -> None:
    """Refuse a mixture. The message takes a file with the trait and one without."""
    if len(set(traits)) > 1:
        raise ValueError(message.format(*(curves[traits.index(has)].path for has in (True, False))))


def _warn_of_different_targets(curves: list[Curve]) -> None:
    # Each telescope has its own name for a star.
    first_seen: dict[str, Curve] = {}
    for curve in curves:
        keywords = curve.raw.keywords
        if target := keywords.get("OBJECT"):
            first = first_seen.setdefault(keywords.get("TELESCOP", ""), curve)
            if target != (expected := first.raw.keywords["OBJECT"]):
                warn(
                    f"{first.path} ({expected}) and {curve.path} ({target}) were joined as one star"
                )
                return
