"""A candidate as other programs take it: batman's parameters and juliet's files."""

from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from .._followup.orbit import LimbDarkening, Orbit
from .._model.signals import window_of
from .._runtime.warning import warn
from .._search.characterise import Measurement
from .observed import Observed

# juliet gets the points within this many durations of mid-transit.
JULIET_REACH = 2.5
# The same data made these priors, so they are this many times wider than the errors.
PRIOR_WIDTH = 10
# An exposure is sampled at steps of this share of the duration.
SAMPLING_STEP = 0.02


def julian_days(observed: Observed, days: Any) -> Any:
    """Times as plain days: Julian dates for a Time, and otherwise from the data's zero."""
    times = observed.units.times_out(days)
    return times.jd if isinstance(times, Time) else u.Quantity(times, u.day).value


def batman_parameters(observed: Observed, signal: Measurement, orbit: Orbit) -> Any:
    try:
        import batman  # type: ignore[import-untyped, import-not-found, unused-ignore]
    except ImportError:
        raise ImportError("to_batman needs batman: pip install batman-package") from None

    transit, units, parameters = signal.transit, observed.units, batman.TransitParams()
    if transit.o_minus_c is not None:
        warn("these transits have times of their own, and batman draws them at even steps")
    epoch, period = units.times_out(transit.epoch), units.lengths_out(transit.period)
    parameters.t0 = float(epoch.jd if isinstance(epoch, Time) else getattr(epoch, "value", epoch))
    parameters.per = float(getattr(period, "value", period))
    parameters.rp, parameters.a = orbit.radius_ratio.value, orbit.scaled_semimajor_axis.value
    parameters.inc, parameters.ecc, parameters.w = orbit.inclination.value, 0.0, 90.0
    parameters.limb_dark, parameters.u = "quadratic", [orbit.u1.value, orbit.u2.value]
    return parameters


def write_juliet(
    observed: Observed, signal: Measurement, orbit: Orbit, darkening: LimbDarkening, folder: Path
) -> dict[str, Any]:
    """Write lc.dat and priors.dat, and return the keywords of ``juliet.load``."""
    transit, levelled = signal.transit, observed.findings.plan.levelled
    if transit.o_minus_c is not None:
        warn("these transits have times of their own, and the priors have a linear ephemeris")
    kept = transit.contains(observed.time, (JULIET_REACH - 0.5) * transit.duration)
    kept &= observed.points_for(signal) & ~window_of(signal.signal.transits[1:], levelled.points)
    flux = 1 - observed.light_scale.hidden(observed.detrended(signal)[kept] / observed.scale)
    error = observed.error[kept] / observed.scale * levelled.to_relative
    if observed.units.magnitudes:
        error = error * flux

    # juliet takes one exposure for each instrument, so each kind of exposure is one.
    exposure = levelled.points.exposure[kept]
    steps = np.ceil(exposure / (SAMPLING_STEP * transit.duration)).clip(1)
    counts, kind = np.unique(steps, return_inverse=True)
    names = [f"data{index + 1}" for index in range(counts.size)]
    rows = zip(julian_days(observed, observed.time[kept]), flux, error, kind, strict=True)
    data = [f"{t:.8f} {y:.9f} {dy:.9f} {names[index]}" for t, y, dy, index in rows]
    priors = _orbit_priors(observed, signal, orbit) | _darkening_priors(darkening, "_".join(names))
    for name in names:
        priors[f"mdilution_{name}"] = "fixed", 1.0
        priors[f"mflux_{name}"] = "normal", 0.0, float(np.median(error))
        priors[f"sigma_w_{name}"] = "loguniform", 0.1, max(1e7 * float(np.median(error)), 1)

    folder.mkdir(parents=True, exist_ok=True)
    lines = [
        f"{name} {law} {','.join(repr(float(each)) for each in values)}"
        for name, (law, *values) in priors.items()
    ]
    for name, content in (("lc.dat", data), ("priors.dat", lines)):
        (folder / name).write_text("\n".join(content) + "\n", encoding="ascii")
    keywords: dict[str, Any] = {"input_folder": str(folder)}
    if (smeared := np.flatnonzero(counts > 1)).size:
        keywords["lc_instrument_supersamp"] = [names[index] for index in smeared]
        # batman's samples include both ends of the exposure, and are shortened to make up for it.
        samples = 2 * counts[smeared] + 1
        keywords["lc_n_supersamp"] = samples.astype(int).tolist()
        lengths = np.array([np.median(exposure[kind == index]) for index in smeared])
        keywords["lc_exptime_supersamp"] = (lengths * (samples - 1) / samples).tolist()
    return keywords


def _orbit_priors(observed: Observed, signal: Measurement, orbit: Orbit) -> dict[str, Any]:
    transit, ratio, axis = observed.transit(signal), orbit.radius_ratio, orbit.scaled_semimajor_axis
    # In the middle of the data the time is least correlated with the period.
    cycle = round(transit.pivot)
    middle = julian_days(observed, transit.epoch + cycle * transit.period)
    error = transit.ephemeris_error(cycle)
    largest = max(2 * ratio.value + PRIOR_WIDTH * ratio.error, 0.2)
    largest = min(largest, max(1, 3 * ratio.value * (ratio.value > 1 / 2)))
    period = ("normal", transit.period, PRIOR_WIDTH * transit.period_error)
    return {
        "P_p1": period if np.isfinite(transit.period_error) else ("fixed", transit.period),
        "t0_p1": ("normal", middle, min(PRIOR_WIDTH * float(error), transit.duration / 2)),
        "p_p1": ("uniform", 0, largest),
        "b_p1": ("uniform", 0, 1 + largest),
        "a_p1": ("loguniform", max(axis.value / 5, 1), 5 * axis.value),
        "ecc_p1": ("fixed", 0),
        "omega_p1": ("fixed", 90),
    }


def _darkening_priors(law: LimbDarkening, instruments: str) -> dict[str, Any]:
    """In the parameters of Kipping (2013), with the errors carried over to first order."""
    total = max(law.u1 + law.u2, 1e-6)
    q1 = total**2, 2 * total * np.hypot(law.u1_error, law.u2_error)
    q2 = law.u1 / total / 2, np.hypot(law.u2 * law.u1_error, law.u1 * law.u2_error) / total**2 / 2
    return {
        f"{name}_{instruments}": ("truncatednormal", value, error, 0, 1)
        if error
        else ("fixed", value)
        for name, (value, error) in (("q1", q1), ("q2", q2))
    }
