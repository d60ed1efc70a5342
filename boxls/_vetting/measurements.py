"""The numbers by which a signal is judged. One that the data do not allow is left out."""

import numpy as np

from .._inputs.series import Floats, Mask
from .._noise.algebra import gram, solve_normal
from .._noise.fourier import phase_angle
from .._noise.points import median
from .._noise.shapes import NODES
from . import periodicities
from .evidence import Evidence, Numbers
from .thresholds import ECCENTRIC_SECONDARY_SIGMA, PLANET_GLOW, PLANET_SHARES, SECONDARY_SIGMA
from .timing import locate

# Spots and dilution change a real transit's depth by about this share.
DEPTH_JITTER = 0.1
# With this many degrees of freedom, a scatter is measured well enough to widen an error.
MIN_FREEDOM = 3

# An eccentric orbit's second eclipse can be shorter or longer than the first.
SECONDARY_STRETCHES = (1.0, 0.55, 1.8)
# It is sought at up to so many phases, which are this many durations from the first or more.
MAX_PHASES, CLEARANCE = 4000, 2
# So many that the score is the square of the S/N, less what one event alone adds.
GAUSSIAN = 1e4

# A transit is flanked if it has data within this many durations of each contact. The check needs
# a light curve in which at least this share of the points would be.
FLANK, CONTINUOUS_SHARE = (0.1, 0.8), 0.7

# In durations: for a floor that slopes, and for a slow recovery on one side.
TILT_LENGTHS = (1, 5)


def measure(evidence: Evidence) -> Numbers:
    transit = evidence.transit
    if not (transit.depth > 0 and evidence.events[0].size and evidence.snr > 0):
        return {}
    numbers = {
        "matched_snr": evidence.snr,
        "n_transits": float(evidence.events[0].size),
        "relative_depth": transit.depth * evidence.to_relative,
        "ingress_share": transit.ingress,
        "duty_cycle": transit.duration / transit.period,
        "sharpness": evidence.snr / np.sqrt(transit.duration / transit.period),
    }
    for part in (
        _odd_even,
        _timing,
        _depths,
        _gaps,
        _other_phases,
        _shape,
        periodicities.waves,
        periodicities.stellar_period,
        periodicities.thrusters,
        periodicities.daily,
    ):
        numbers |= part(evidence)
    return {name: float(value) for name, value in numbers.items()}


def _in_sigma(chi_square: float, freedom: int) -> float:
    """The normal deviate that is as rare, by Wilson and Hilferty's cube root."""
    variance = 2 / (9 * freedom)
    return ((chi_square / freedom) ** (1 / 3) - 1 + variance) / variance**0.5


def _widening(values: Floats, weight: Floats, group: np.ndarray) -> float:
    """By how much the scatter within the two groups exceeds the errors."""
    if values.size - 2 < MIN_FREEDOM:
        return 1
    means = np.bincount(group, weight * values, 2) / (np.bincount(group, weight, 2) + 1e-300)
    return max(float(np.sqrt((weight * (values - means[group]) ** 2).sum() / (values.size - 2))), 1)


def _odd_even(evidence: Evidence) -> Numbers:
    transit, (cycle, sums) = evidence.transit, evidence.events
    parity = (cycle % 2).astype(int)
    if np.ptp(parity) == 0:
        return {}
    halves = sums.grouped(parity, 2)
    difference = abs(np.diff(halves.depth)[0])
    error = np.sqrt((1 / halves.b).sum()) * _widening(sums.depth, sums.b, parity)
    if cycle.size - 2 < MIN_FREEDOM:
        error = np.hypot(error, DEPTH_JITTER / 4 * transit.depth)
    numbers = {
        "odd_even_sigma": difference / error,
        "odd_even_share": difference / transit.depth,
        "weaker_half_snr": halves.snr.min(),
        "n_dips": cycle.size,
    }

    linear, timed = transit.epoch + transit.period * cycle, evidence.is_timed
    if np.unique(parity[timed]).size == 2:
        time, time_error = evidence.times
        delay, weight = (
            (time - linear)[timed],
            1 / (time_error**2 + evidence.time_jitter**2)[timed],
        )
        total = np.bincount(parity[timed], weight)
        late, lateness_error = np.bincount(parity[timed], weight * delay) / total, total**-0.5
        lateness_error *= _widening(delay, weight, parity[timed])
    else:
        first = transit.epoch + transit.period * np.arange(2)
        late, lateness_error = locate(evidence.data, transit, first, 2 * transit.period)
        late -= first
    error = np.hypot(np.hypot(*lateness_error), 0.75 * evidence.time_jitter)
    return numbers | {"odd_even_time_sigma": abs(late[1] - late[0]) / error}


def _timing(evidence: Evidence) -> Numbers:
    timed = evidence.is_timed
    if (count := np.count_nonzero(timed)) < 3:
        return {}
    cycle, (time, error) = evidence.events[0][timed], (each[timed] for each in evidence.times)
    error = np.hypot(error, evidence.time_jitter)
    delay = time - evidence.transit.epoch - evidence.transit.period * cycle
    delay -= np.polyval(np.polyfit(cycle, delay, 1, w=1 / error), cycle)
    sigma = _in_sigma(float(((delay / error) ** 2).sum()), int(count) - 2)
    return {
        "timing_sigma": sigma,
        "timing_minutes": 1440 * np.sqrt(np.average(delay**2, weights=error**-2)),
    }


def _depths(evidence: Evidence) -> Numbers:
    depth, sums = evidence.transit.depth, evidence.events[1]
    signal, count = np.maximum(sums.a, 0), sums.a.size
    share = signal.max() / signal.sum() if signal.any() else 1.0
    numbers = {
        "strongest_share": share,
        "strongest_over_even_share": share * max(count, 2),
        "snr_of_the_rest": sums[np.arange(count) != sums.snr.argmax()].total().snr,
    }
    if count > 1:
        misfit = (sums.depth - depth) ** 2 / (1 / sums.b + (DEPTH_JITTER * depth) ** 2)
        # Among many, one may have met a flare or a glitch.
        misfit = np.sort(misfit)[: count - (count > 4)]
        numbers["depth_scatter_sigma"] = _in_sigma(float(misfit.sum()), misfit.size - 1)
    if count > 3:
        order = np.argsort(sums.depth)
        middle = sums.depth[order[np.searchsorted(np.cumsum(sums.b[order]), sums.b.sum() / 2)]]
        numbers["mean_over_median"] = depth / max(middle, depth / 100)
        # A median differs from the mean by three quarters of the mean's error.
        numbers["mean_over_median_sigma"] = (depth - middle) * np.sqrt(sums.b.sum()) / 0.75
    return numbers


def _is_flanked(time: Floats, middle: Floats, duration: Floats | float) -> Mask:
    """Whether these ascending times have a point just before each event, and one just after."""
    near, far = (0.5 + share for share in FLANK)
    # Where one step is much of a transit, the next point is as near as any can be.
    slack = 1.5 * median(np.diff(time))
    edges = [
        middle - far * duration - slack,
        middle - near * duration,
        middle + near * duration,
        middle + far * duration + slack,
    ]
    index = np.searchsorted(time, edges)
    return (index[1] > index[0]) & (index[3] > index[2])


def _gaps(evidence: Evidence) -> Numbers:
    transit, (cycle, sums) = evidence.transit, evidence.events
    time = evidence.data.covariance.points.time
    if median(np.diff(time)) > transit.duration or (
        _is_flanked(time, time[:: time.size // 200 + 1], transit.duration).mean() < CONTINUOUS_SHARE
    ):
        return {}
    return {
        "snr_away_from_gaps": sums[_is_flanked(time, transit.middle(cycle), transit.duration)]
        .total()
        .snr
    }


def _other_phases(evidence: Evidence) -> Numbers:
    """The strongest second dip, and the strongest dip or bump besides."""
    transit, rest = evidence.transit, evidence.rest
    width = transit.duration / transit.period
    # The first trial is at phase 0.5, where a circular orbit has its secondary eclipse.
    phase = np.append(
        0.5, np.arange(CLEARANCE * width, 1 - CLEARANCE * width, max(width / 4, 1 / MAX_PHASES))
    )
    epoch, duration = (
        transit.epoch + phase * transit.period,
        transit.duration * np.array(SECONDARY_STRETCHES)[:, None],
    )
    dips = rest.trains(transit.period, epoch, duration, transit.profile, GAUSSIAN)
    if width > 0.4 or not dips.b.any():
        return {}
    sigma = np.minimum(np.sqrt(dips.score), np.maximum(dips.snr, 0))
    best = (0, 0)
    if sigma[best] < max(SECONDARY_SIGMA, 0.7 * sigma.max()):
        best = divmod(int(sigma.argmax()), phase.size)
    second = dips[best]
    share, error = second.depth / transit.depth, second.depth_error / transit.depth
    planet_share = np.clip(PLANET_GLOW * (np.pi * width) ** 2, *PLANET_SHARES)
    margin = sigma[best] - (SECONDARY_SIGMA if best == (0, 0) else ECCENTRIC_SECONDARY_SIGMA)

    bumps = (-rest).trains(transit.period, epoch, transit.duration, transit.profile, GAUSSIAN)
    elsewhere = np.abs(phase - phase[best[1]]) > 2 * width * (margin > 0) - 1e-9
    rival = np.maximum(sigma[0], np.sqrt(bumps.score))[elsewhere].max(initial=0)
    return {
        "secondary_sigma": sigma[best],
        "secondary_margin": margin,
        "secondary_phase": phase[best[1]],
        "secondary_share": share,
        "planet_share": planet_share,
        "secondary_excess": (share - 2 * error) / planet_share,
        "secondary_lead": sigma[best] - np.sqrt(bumps.score.max()),
        "lead_in_phase": evidence.snr - rival,
    }


def _shape(evidence: Evidence) -> Numbers:
    transit, covariance = evidence.transit, evidence.data.covariance
    middle = transit.middle(evidence.events[0])
    tilt = max(
        abs(
            evidence.rest.events(middle, length * transit.duration, np.sin(np.pi * NODES))
            .total()
            .snr
        )
        for length in TILT_LENGTHS
    )
    angle = phase_angle(np.outer([0.5, 1, 2], covariance.points.time) / transit.period)
    gains = []
    for pair in covariance.whiten(np.stack([np.cos(angle), np.sin(angle)], axis=1, dtype=float)):
        overlap = np.einsum("in,n", pair, evidence.data.white)
        gains.append(overlap @ solve_normal(gram(pair), overlap, 1e-9))
    return {
        "asymmetry_sigma": tilt,
        "asymmetry_share": tilt / evidence.snr,
        "sinusoid_ratio": np.sqrt(max(*gains, 0)) / evidence.snr,
    }
