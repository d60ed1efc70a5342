"""How a signal's period relates to others: the star's, the telescope's and the Earth's."""

from fractions import Fraction

import numpy as np

from .._noise.fourier import phase_angle
from .._significance.scramble import midnight_of
from .names import Metrics
from .vetting_data import VettingData

# Dips can keep step with the star's variation by chance, unless it repeats this often.
MIN_CYCLES = 12
# Spots and tides make fewer harmonics than this.
SHARP_HARMONICS = 8
# A wave's error is the scatter of those that make this many more or fewer cycles.
NEIGHBOUR_CYCLES = np.array([-5, -3.5, -2, 2, 3.5, 5])

MIN_POINTS_PER_CYCLE = 20

# In days. A star is observed from the ground for about half of the year at a time.
SIDEREAL_DAY, SEASON = 0.99727, 180
# Halves and thirds of a day count up to this period. Beyond it, planets meet them by chance.
LONGEST_FRACTIONAL_ALIAS = 3.1
# K2 could fire its thrusters once in so many long cadences, of this many days.
# The cycle was reset now and then, so it holds only to this share.
K2_FIRING, K2_CADENCE, K2_TOLERANCE = 12, 0.020432, 0.003
# Skips at random times have this Rayleigh power, and steady depths this scatter, once in 1000.
FIRING_POWER, IRREGULAR_SIGMA = 7, 3


def waves(vetting: VettingData) -> Metrics:
    """Waves at the period and at half of it, which are dimmest at the transit."""
    transit, values = vetting.transit, vetting.variation
    time = vetting.rest.covariance.points.time - transit.epoch
    every = time.size // 2000 + 1
    time, values = time[::every], values[::every]
    # A mean over one period holds the star's slow drift, and none of the waves.
    start, end = np.searchsorted(time, time + transit.period * np.array([[-0.5], [0.5]]))
    total = np.append(0, np.cumsum(values))
    if np.median(end - start) >= MIN_POINTS_PER_CYCLE:
        values = values - (total[end] - total[start]) / (end - start)
    angle = phase_angle(time / transit.period)
    columns = np.array(
        [angle * 0 + 1, np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)], float
    )
    # The taper keeps the star's rotation from leaking into these frequencies.
    taper = np.hanning(time.size + 2)[1:-1]
    taper /= taper.mean()
    normal = np.einsum("in,jn", columns * taper, columns)
    if np.ptp(time) < 3 * transit.period or np.linalg.cond(normal) > 1e3:
        return {}
    fitted = np.linalg.solve(normal, np.einsum("in,n", columns, taper * values))
    left = taper * (values - np.einsum("i,in", fitted, columns))
    found = []
    for harmonic, (along, across) in enumerate(fitted[1:].reshape(2, 2), start=1):
        frequency = harmonic / transit.period + NEIGHBOUR_CYCLES / np.ptp(time)
        turned = phase_angle(np.outer(frequency, time))
        noise = np.hypot(*(np.array([np.cos(turned), np.sin(turned)]) * left).mean(axis=2))
        # A wave that is out of step counts against itself.
        found.append((along, along / (np.sqrt(2 * np.mean(noise**2) + (across / 2) ** 2) + 1e-300)))
    (wave, wave_sigma), (ellipsoidal, ellipsoidal_sigma) = found
    return {
        "wave_share": wave / transit.depth,
        "wave_sigma": wave_sigma,
        "ellipsoidal_amplitude": ellipsoidal * vetting.to_relative,
        "ellipsoidal_sigma": ellipsoidal_sigma,
    }


def stellar_period(vetting: VettingData) -> Metrics:
    """The nearest of the star's periods that is the dips' own, or twice or three times that."""
    transit, baseline = vetting.transit, np.ptp(vetting.rest.covariance.points.time)
    found = [
        (min(abs(k / each.period - 1 / transit.period) / k for k in (1, 2, 3)) * baseline, each)
        for each in vetting.variability
        if each.amplitude > transit.depth and each.period * MIN_CYCLES < baseline
    ]
    if not found:
        return {}
    drift, nearest = min(found, key=lambda pair: pair[0])
    sharpness = vetting.snr / np.sqrt(transit.duration / transit.period)
    return {
        "stellar_period_drift": drift,
        "sharpness_over_amplitude": sharpness * transit.depth / nearest.amplitude,
    }


def stellar_phase(vetting: VettingData) -> Metrics:
    """How well the dips keep to one phase of the star's largest variation, if that is sharp.

    No harmonic series fits an RR Lyrae star's rise exactly. The misfit recurs whenever an exposure
    falls on the rise, so at some whole number of the star's periods.
    """
    if not vetting.variability or (star := vetting.variability[0]).n_harmonics < SHARP_HARMONICS:
        return {}
    transit, cycle = vetting.transit, vetting.events[0]
    ratio = transit.period / star.period
    return {
        "stellar_phase_drift": abs(ratio - max(round(ratio), 1)) * np.ptp(cycle),
        "depth_over_amplitude": transit.depth / star.amplitude,
    }


def thrusters(vetting: VettingData) -> Metrics:
    """The dips at all the other firings, if the period is a whole number of them."""
    transit, points = vetting.transit, vetting.rest.covariance.points
    if abs(points.cadence / K2_CADENCE - 1) > K2_TOLERANCE:
        return {}
    count = max(round(transit.period / (K2_FIRING * K2_CADENCE)), 1)
    if abs(transit.period / (count * K2_FIRING * K2_CADENCE) - 1) > K2_TOLERANCE:
        return {"thruster_snr": 0, "thruster_share": 0}
    if count > 1:
        others = vetting.rest.periodic(transit.period / count, transit.epoch, transit.duration)
        share = float(others.depth) / transit.depth
        return {"thruster_snr": float(others.snr), "thruster_share": share}
    # Unlike a planet, firings cost exposures, or else they are irregular in their effect.
    skips = points.time[points.follows_skip] / (K2_FIRING * K2_CADENCE)
    rayleigh = abs(np.exp(2j * np.pi * skips).sum()) ** 2 / max(skips.size, 1)
    each = vetting.events[1]
    misfit = (each.depth - transit.depth) ** 2 @ each.b - each.b.size
    has_fired = rayleigh > FIRING_POWER or misfit > IRREGULAR_SIGMA * np.sqrt(2 * each.b.size)
    return {"thruster_snr": vetting.snr * has_fired, "thruster_share": 1}


def daily(vetting: VettingData) -> Metrics:
    period, time = vetting.transit.period, vetting.rest.covariance.points.time
    parts = 3 if period < LONGEST_FRACTIONAL_ALIAS else 1
    days = float(max(Fraction(period).limit_denominator(parts), Fraction(1, 3)))
    distance = min(abs(period - days), abs(period - days * SIDEREAL_DAY))
    return {
        "daily_period": days,
        "days_from_daily": distance,
        "drift_in_a_season": distance / period * min(np.ptp(time), SEASON),
        "nightly": abs(midnight_of(time)),
    }
