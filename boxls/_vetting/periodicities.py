"""How a signal's period relates to others: the star's, the telescope's and the Earth's."""

import numpy as np

from .._noise.fourier import periodogram, phase_angle
from .evidence import Evidence, Numbers

# The star's variation has a period if it repeats this often. Dips may come every so many cycles.
MIN_CYCLES, CYCLES_PER_PERIOD = 12, (0.5, 1, 2, 3, 4)
# A wave's error is the scatter of those that make this many more or fewer cycles.
NEIGHBOUR_CYCLES = np.array([-5, -3.5, -2, 2, 3.5, 5])

MIN_POINTS_PER_CYCLE = 20

SIDEREAL_DAY = 0.99727
# K2 could fire its thrusters once in so many long cadences, of this many days.
K2_FIRING, K2_CADENCE = 12, 0.020432


def waves(evidence: Evidence) -> Numbers:
    """Waves at the period and at half of it, which are dimmest at the transit."""
    transit, values = evidence.transit, evidence.variation
    time = evidence.rest.covariance.points.time - transit.epoch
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
    (wave, wave_sigma), (tide, tide_sigma) = found
    return {
        "wave_share": wave / transit.depth,
        "wave_sigma": wave_sigma,
        "tide": tide * evidence.to_relative,
        "tide_sigma": tide_sigma,
    }


def stellar_period(evidence: Evidence) -> Numbers:
    points, values = evidence.rest.covariance.points, evidence.variation
    time = points.time
    frequency, power = periodogram(time, values - values.mean(), points.cadence, 2)
    top = int(power[:-1].argmax())
    if frequency[top] * np.ptp(time) < MIN_CYCLES:
        return {}
    before, peak, after = np.sqrt(power[top - 1 : top + 2])
    own = frequency[top] + frequency[1] * (after - before) / (
        2 * (2 * peak - before - after) + 1e-300
    )
    drift = np.abs(own - np.array(CYCLES_PER_PERIOD) / evidence.transit.period).min() * np.ptp(time)
    return {
        "stellar_period_drift": drift,
        "stellar_amplitude": peak * np.sqrt(2 / time.size) / evidence.transit.depth,
    }


def thrusters(evidence: Evidence) -> Numbers:
    """The dips at all the other firings, if the period is a whole number of them."""
    transit, points = evidence.transit, evidence.rest.covariance.points
    if abs(points.cadence / K2_CADENCE - 1) > 0.002:
        return {}
    count = max(round(transit.period / (K2_FIRING * K2_CADENCE)), 1)
    drift = abs(transit.period / (count * K2_FIRING * K2_CADENCE) - 1) * np.ptp(points.time)
    if drift > transit.duration + K2_CADENCE:
        return {"thruster_snr": 0, "thruster_share": 0}
    if count == 1:
        return {"thruster_snr": evidence.snr, "thruster_share": 1}
    others = evidence.rest.trains(transit.period / count, transit.epoch, transit.duration)
    return {
        "thruster_snr": float(others.snr),
        "thruster_share": float(others.depth) / transit.depth,
    }


def daily(evidence: Evidence) -> Numbers:
    period = evidence.transit.period
    days = max(round(period), 1) if period > 0.75 else 1 / min(round(1 / period), 3)
    distance = min(abs(period - days), abs(period - days * SIDEREAL_DAY))
    return {"daily_period": days, "days_from_daily": distance, "share_from_daily": distance / days}
