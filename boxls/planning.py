"""Plan and test a search, with the formulas and the test signals of Kovács et al. (2002)."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ._inputs.series import Floats
from ._inputs.units import Units, difference_unit, in_unit, is_magnitude_unit, unit_of
from ._periodogram.best_box import Box
from ._runtime.arguments import positive

__all__ = [
    "dip_detection_efficiency",
    "effective_snr",
    "inject_box",
    "required_depth",
    "required_points",
    "simulate_box",
]

_MAX_SIMULATED_POINTS = 100_000_000


def effective_snr(depth: Any, noise: Any, n_points: Any, duty_cycle: Any) -> Any:
    """Compute the effective signal-to-noise ratio, alpha (Eq. 11).

    The paper finds that a transit becomes detectable at about 6. Arguments broadcast.

    Parameters
    ----------
    depth, noise : float, array-like or `~astropy.units.Quantity`
        The depth of the transit and the error of one point, in units that convert.
    n_points : int or array-like
        The number of points in the whole light curve.
    duty_cycle : float, array-like or `~astropy.units.Quantity`
        The share of the period that is spent in transit.

    Returns
    -------
    float or `~numpy.ndarray`

    Examples
    --------
    >>> import astropy.units as u
    >>> from boxls.planning import effective_snr
    >>> print(f"{effective_snr(10 * u.mmag, 0.01 * u.mag, 1200, 0.03):.1f}")
    6.0
    """
    ratio = _above_zero(depth, "depth", unit_of(noise) or u.one) / _above_zero(
        noise, "noise", unit_of(noise)
    )
    return ratio * np.sqrt(_above_zero(n_points, "n_points") * _fraction(duty_cycle))


def dip_detection_efficiency(depth: Any, noise: Any, n_points: Any, duty_cycle: Any) -> Any:
    """Compute the DDE (Eq. 10), which is half of `effective_snr` and takes its arguments.

    Returns
    -------
    float or `~numpy.ndarray`
    """
    return effective_snr(depth, noise, n_points, duty_cycle) / 2


def required_points(depth: Any, noise: Any, duty_cycle: Any, *, alpha: float = 6) -> Any:
    """Find the number of points at which `effective_snr` reaches `alpha`.

    Parameters
    ----------
    depth, noise, duty_cycle
        As for `effective_snr`.
    alpha : float, optional
        The effective signal-to-noise ratio wanted.

    Returns
    -------
    int or `~numpy.ndarray`
    """
    exact = (positive(alpha, "alpha") / effective_snr(depth, noise, 1, duty_cycle)) ** 2
    return np.ceil(exact * (1 - 1e-12)).astype(np.int64)  # Round-off must not add a point.


def required_depth(noise: Any, n_points: Any, duty_cycle: Any, *, alpha: float = 6) -> Any:
    """Find the depth at which `effective_snr` reaches `alpha`.

    Parameters
    ----------
    noise, n_points, duty_cycle
        As for `effective_snr`.
    alpha : float, optional
        The effective signal-to-noise ratio wanted.

    Returns
    -------
    float, `~numpy.ndarray` or `~astropy.units.Quantity`
        In the unit of ``noise``.
    """
    return noise * (positive(alpha, "alpha") / effective_snr(noise, noise, n_points, duty_cycle))


def simulate_box(
    n_points: int = 1000,
    *,
    depth: Any = 0.01,
    noise: Any = 0.01,
    duty_cycle: float = 0.03,
    period: Any = 5,
    baseline: Any = 60,
    phase: float | None = None,
    random_seed: Any = None,
) -> tuple[Any, Any, Any]:
    """Simulate the paper's test signal (Sect. 3): a box in white noise, at jittered times.

    Parameters
    ----------
    n_points : int, optional
        The baseline is cut into this many equal steps, each with a point at a random time.
    depth, noise : float or `~astropy.units.Quantity`, optional
        The depth and the error of one point. Either may be 0.
    duty_cycle : float, optional
        The share of the period that is spent in transit.
    period, baseline : float or `~astropy.units.Quantity`, optional
        Plain numbers are days.
    phase : float, optional
        The start of the first transit, in periods from time 0; by default at random.
    random_seed : int or `~numpy.random.Generator`, optional

    Returns
    -------
    t, y, dy : `~numpy.ndarray` or `~astropy.units.Quantity`
        ``y`` is 0 outside transit. ``dy`` is None if there is no noise.
    """
    if not 1 <= n_points <= _MAX_SIMULATED_POINTS or n_points != int(n_points):
        raise ValueError(f"n_points must be an integer from 1 to {_MAX_SIMULATED_POINTS:,}")
    has_time_unit = unit_of(period) is not None or unit_of(baseline) is not None
    unit = unit_of(depth) or unit_of(noise)
    units = Units(0.0, u.day if has_time_unit else None, unit, is_magnitude_unit(unit))
    period, baseline = (
        positive(u.Quantity(value, u.day).value, name)
        for value, name in ((period, "period"), (baseline, "baseline"))
    )
    depth, noise = (
        float(in_unit(value, unit, name)) if np.any(value != 0) else 0.0
        for value, name in ((depth, "depth"), (noise, "noise"))
    )
    if not (0 <= noise < np.inf and np.isfinite(depth)):
        raise ValueError("depth must be finite, and noise finite and not negative")

    rng = np.random.default_rng(random_seed)
    time = (np.arange(n_points) + rng.random(int(n_points))) * baseline / n_points
    inside = (time / period - (rng.random() if phase is None else phase)) % 1 < _fraction(
        duty_cycle
    )
    dimness = depth * inside + noise * rng.normal(size=time.size)
    error = units.depths_out(np.full(time.size, noise)) if noise else None
    return units.times_out(time), units.signals_out(dimness), error


def inject_box(
    t: Any,
    y: Any,
    *,
    period: Any,
    transit_time: Any,
    duration: Any,
    depth: Any,
    magnitudes: bool | None = None,
) -> Any:
    """Add box-shaped transits to a light curve.

    Parameters
    ----------
    t : array-like, `~astropy.units.Quantity` or `~astropy.time.Time`
    y : array-like or `~astropy.units.Quantity`
    period, duration : float or `~astropy.units.Quantity`
    transit_time : float, `~astropy.units.Quantity` or `~astropy.time.Time`
        The middle of any transit, of the same kind as ``t``.
    depth : float or `~astropy.units.Quantity`
        In the unit of ``y``, and positive for a dimming.
    magnitudes : bool, optional
        Whether larger values of ``y`` are dimmer. By default its unit decides.

    Returns
    -------
    array-like
        A new ``y``, with the same rows, unit and mask.
    """
    if np.shape(t) != np.shape(y):
        raise ValueError(f"t and y must have one shape, not {np.shape(t)} and {np.shape(y)}")
    if isinstance(t, Time) != isinstance(transit_time, Time):
        raise TypeError("transit_time must be a Time if, and only if, t is")
    time_unit = u.day if isinstance(t, Time) else unit_of(t)
    origin = (
        transit_time
        if isinstance(t, Time)
        else float(in_unit(transit_time, time_unit, "transit_time"))
    )
    units = Units(origin, time_unit, unit_of(y), False)
    period = positive(units.durations_in(period, "period"), "period")
    duration = positive(units.durations_in(duration, "duration"), "duration")
    if duration >= period:
        raise ValueError(f"duration ({duration:g} d) must be below the period ({period:g} d)")
    depth = float(in_unit(depth, difference_unit(unit_of(y)) or u.one, "depth"))
    if not (is_magnitude_unit(unit_of(y)) if magnitudes is None else magnitudes):
        depth = -depth
    change = depth * Box(period, 0, duration, depth, 1, 0).contains(units.times_in(t))
    return y + (units.depths_out(change) if isinstance(y, u.Quantity) else change)


def _above_zero(values: Any, name: str, unit: Any = u.one) -> Floats:
    plain = in_unit(values, unit, name)
    if not ((plain > 0) & np.isfinite(plain)).all():
        raise ValueError(f"{name} must be positive and finite")
    return plain


def _fraction(duty_cycle: Any) -> Floats:
    plain = _above_zero(duty_cycle, "duty_cycle")
    if (plain >= 1).any():
        raise ValueError("duty_cycle is a fraction of the period, so it must be below 1")
    return plain
