"""The numbers by which a signal is judged. One that the data do not allow is left out."""

import numpy as np

from .._inputs.series import Floats, Mask
from .._model.timing import MIN_FREEDOM, alternation, time_jitter, uneven_spacing
from .._noise.points import median
from .._noise.ramps import best_ramp
from .._noise.shapes import TILT, Transit
from . import periodicities
from .host_star import against_the_star
from .names import Metrics
from .secondary import other_features, second_dip
from .thresholds import DEEPEST_OCCULTATION, PLANET_GLOW, PLANET_SHARES, V_INGRESS
from .vetting_data import VettingData

# Spots and dilution change a real transit's depth by about this share.
DEPTH_JITTER = 0.1

# A transit is flanked if it has data within this many durations of each contact. The check needs
# a light curve in which at least this share of the points would be.
FLANK, CONTINUOUS_SHARE = (0.1, 0.8), 0.7

# In durations: for a floor that slopes, and for a slow recovery on one side.
TILT_LENGTHS = (1, 5)


def measure(vetting: VettingData) -> Metrics:
    transit = vetting.transit
    if not (transit.depth > 0 and vetting.events[0].size and vetting.snr > 0):
        return {}
    metrics: Metrics = {
        "matched_snr": vetting.snr,
        "n_transits": float(vetting.events[0].size),
        "relative_depth": transit.depth * vetting.to_relative,
        "ingress_share": transit.ingress,
        "n_exposures": transit.duration / max(vetting.data.covariance.points.exposure.min(), 1e-9),
        "duty_cycle": transit.duration / transit.period,
    }
    for part in (
        odd_even,
        _timing,
        _depths,
        _gaps,
        _other_phases,
        _shape,
        periodicities.waves,
        periodicities.stellar_period,
        periodicities.stellar_phase,
        periodicities.thrusters,
        periodicities.daily,
    ):
        metrics |= part(vetting)
    return metrics | against_the_star(vetting.star, transit, metrics)


def _in_sigma(chi_square: float, freedom: int) -> float:
    """The normal deviate that is as rare, by Wilson and Hilferty's cube root."""
    variance = 2 / (9 * freedom)
    return ((chi_square / freedom) ** (1 / 3) - 1 + variance) / variance**0.5


def odd_even(vetting: VettingData) -> Metrics:
    transit, (cycle, sums) = vetting.transit, vetting.events
    parity = (cycle % 2).astype(int)
    if np.ptp(parity) == 0:
        return {}
    floor = DEPTH_JITTER / 4 * transit.depth * (cycle.size - 2 < MIN_FREEDOM)
    difference, error = alternation(sums.depth, sums.b, cycle, floor)
    return {
        "odd_even_sigma": difference / error,
        "odd_even_share": difference / transit.depth,
        "odd_even_time_sigma": uneven_spacing(vetting.data, transit, cycle),
        "weaker_half_snr": sums.grouped(parity, 2).snr.min(),
        "n_dips": cycle.size,
    }


def _timing(vetting: VettingData) -> Metrics:
    timed = vetting.is_timed
    if (count := np.count_nonzero(timed)) < 3:
        return {}
    cycle, (time, error) = vetting.events[0][timed], (each[timed] for each in vetting.times)
    error = np.hypot(error, time_jitter(vetting.data, vetting.transit))
    late = time - vetting.transit.epoch - vetting.transit.period * cycle
    late -= np.polyval(np.polyfit(cycle, late, 1, w=1 / error), cycle)
    sigma = _in_sigma(float(((late / error) ** 2).sum()), int(count) - 2)
    return {
        "timing_sigma": sigma,
        "timing_minutes": 1440 * np.sqrt(np.average(late**2, weights=error**-2)),
    }


def _depths(vetting: VettingData) -> Metrics:
    depth, sums = vetting.transit.depth, vetting.events[1]
    signal, count = np.maximum(sums.a, 0), sums.a.size
    share = signal.max() / signal.sum() if signal.any() else 1.0
    metrics: Metrics = {
        "net_repeats": np.sign(sums.a).sum(),
        "strongest_share": share,
        "strongest_over_even_share": share * max(count, 2),
        "snr_of_the_rest": float(sums[np.arange(count) != sums.snr.argmax()].total().snr),
    }
    if count > 1:
        misfit = (sums.depth - depth) ** 2 / (1 / sums.b + (DEPTH_JITTER * depth) ** 2)
        # Among many, one may have met a flare or a glitch.
        misfit = np.sort(misfit)[: count - (count > 4)]
        metrics["depth_scatter_sigma"] = _in_sigma(float(misfit.sum()), misfit.size - 1)
        shallow, deep = np.split(np.argsort(sums.depth), [count // 2])
        metrics["depth_contrast"] = float(sums[shallow].total().depth) / max(
            float(sums[deep].total().depth), depth / 100
        )
    if count > 3:
        order = np.argsort(sums.depth)
        middle = sums.depth[order[np.searchsorted(np.cumsum(sums.b[order]), sums.b.sum() / 2)]]
        metrics["mean_over_median"] = depth / max(middle, depth / 100)
        # A median differs from the mean by three quarters of the mean's error.
        metrics["mean_over_median_sigma"] = (depth - middle) * np.sqrt(sums.b.sum()) / 0.75
    return metrics


def _is_flanked(time: Floats, middle: Floats, duration: float) -> Mask:
    """Whether these ascending times have a point before each event, near its middle, and after."""
    near, far = (0.5 + share for share in FLANK)
    # Where one step is much of a transit, the next point is as near as any can be.
    slack = 1.5 * median(np.diff(time))
    spans = np.array([-far, -near, -0.25, 0.25, near, far])[:, None] * duration
    spans += slack * np.array([-1, 0, -0.5, 0.5, 0, 1])[:, None]
    index = np.searchsorted(time, middle + spans)
    return (index[1::2] > index[::2]).all(axis=0)


def _gaps(vetting: VettingData) -> Metrics:
    transit, (cycle, sums) = vetting.transit, vetting.events
    time = vetting.data.covariance.points.time
    if median(np.diff(time)) > transit.duration or (
        _is_flanked(time, time[:: time.size // 200 + 1], transit.duration).mean() < CONTINUOUS_SHARE
    ):
        return {}
    flanked = sums[_is_flanked(time, transit.middle(cycle), transit.duration)]
    return {"snr_away_from_gaps": float(flanked.total().snr)}


def _other_phases(vetting: VettingData) -> Metrics:
    """The strongest second dip, and the strongest dip or bump besides."""
    transit = vetting.transit
    if not (second := second_dip(vetting.rest, transit)):
        return {}
    share, error = second.transit.depth / transit.depth, second.transit.depth_error / transit.depth
    bump, rival = other_features(vetting.rest, transit, second)
    planet_share = _largest_occultation(transit, transit.depth * vetting.to_relative)
    return {
        "secondary_sigma": second.sigma,
        "secondary_margin": second.margin,
        "secondary_phase": second.phase,
        "secondary_share": share,
        "planet_share": planet_share,
        "secondary_excess": (share - 2 * error) / planet_share,
        "secondary_lead": second.sigma - bump,
        "lead_in_phase": vetting.snr - rival,
    }


def _largest_occultation(transit: Transit, relative_depth: float) -> float:
    """As a share of the transit's depth, which is NaN if the level of the light is unknown."""
    # A long ingress shows a short chord, and so a closer orbit. A V may be any diluted eclipse.
    chord = 1.0
    if transit.ingress < V_INGRESS:
        ingress = transit.ingress * (2 - transit.ingress)
        chord = np.fmin(np.sqrt(4 * np.sqrt(abs(relative_depth)) / ingress), 1)
    glow = PLANET_GLOW * (np.pi * transit.duration / transit.period / chord) ** 2
    return float(np.clip(np.fmin(glow, DEEPEST_OCCULTATION / relative_depth), *PLANET_SHARES))


def _shape(vetting: VettingData) -> Metrics:
    transit = vetting.transit
    middle = transit.middle(vetting.events[0])
    tilt = max(
        abs(float(vetting.rest.single(middle, length * transit.duration, TILT).total().snr))
        for length in TILT_LENGTHS
    )
    gains = [vetting.data.sinusoid_gain(k / transit.period) for k in (0.5, 1, 2)]
    own, ramp = vetting.snr, best_ramp(vetting.data, transit)
    return {
        "ramp_ratio": ramp / own,
        "ramp_lead": (own**2 - ramp**2) / 2,
        "asymmetry_sigma": tilt,
        "asymmetry_share": tilt / vetting.snr,
        "sinusoid_ratio": np.sqrt(max(gains)) / vetting.snr,
    }
