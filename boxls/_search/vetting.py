"""Measure a signal, and check it for the usual marks of a false positive."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from astropy.timeseries import LombScargle

from .._inputs.series import Floats, Series
from .._periodogram.best_box import Box
from .._periodogram.box_range import Boxes
from .._periodogram.methods import Method, signal_residue
from .noise import Events, Noise, lone_outliers
from .shape import fit_transit
from .transit import Transit

ODD_EVEN_SIGMA = 3
# Away from phase 0.5 there are many more places for noise to make a dip.
SECONDARY_SIGMA, ECCENTRIC_SECONDARY_SIGMA = 3.5, 5
DAY_TOLERANCE = 0.01
SIDEREAL_DAY = 0.99727

ALIAS_RATIOS = tuple(map(Fraction, ("1/3", "1/2", "2/3", "3/2", "2", "3")))


@dataclass(frozen=True)
class Check:
    """The outcome of one check on a `Candidate`; see :ref:`checks`."""

    value: float
    """The number measured, or NaN if the data do not allow the check."""
    flagged: bool
    """Whether the number is a reason for doubt."""
    message: str
    """The outcome in plain words."""


@dataclass(frozen=True)
class Measurement:
    """All that is known of one signal, in plain numbers."""

    series: Series  #: with the other signals masked
    transit: Transit
    events: Events
    noise: Noise
    snr: float
    pink_snr: float
    checks: dict[str, Check]
    aliases: dict[Fraction, float]  #: the S/N at each of these multiples of the period


def measure(series: Series, boxes: Boxes, box: Box, grid: Floats) -> Measurement:
    """Refit and check a box that was found on an ascending grid."""
    transit = fit_transit(series, box, (1 / grid[-1], 1 / grid[0]))
    noise, events = Noise.outside(series, transit), Events.of(series, transit)
    if transit.depth == 0 or events.weight.size == 0:
        unmade = Check(np.nan, False, "there is no signal to check")
        return Measurement(series, transit, events, noise, 0, 0, dict.fromkeys(CHECKS, unmade), {})

    shape = transit.shape(series.time)
    shape -= (series.weight * shape).sum()
    residue = abs((series.weight * shape * series.dip).sum()) / np.sqrt(
        (series.weight * shape**2).sum()
    )
    evidence = _Evidence(series, transit, events, noise, float(residue))

    ratios = [
        ratio for ratio in ALIAS_RATIOS if grid[0] <= 1 / (ratio * transit.period) <= grid[-1]
    ]
    frequency = 1 / (np.array(ratios, float) * transit.period)
    aliases = signal_residue(series, boxes, frequency, Method("exact")) / noise.white
    return Measurement(
        series,
        transit,
        events,
        noise,
        snr=evidence.residue / noise.white,
        pink_snr=evidence.residue / noise.pink(events.weight),
        checks={name: check(evidence) for name, check in CHECKS.items()},
        aliases=dict(zip(ratios, aliases.tolist(), strict=True)),
    )


@dataclass(frozen=True)
class _Evidence:
    series: Series
    transit: Transit
    events: Events
    noise: Noise
    residue: float  #: SR of the transit's shape


def _verdict(value: float, flagged: bool | np.bool_, finding: str, doubt: str) -> Check:
    return Check(float(value), bool(flagged), f"{finding}; {doubt}" if flagged else finding)


def _odd_even(evidence: _Evidence) -> Check:
    events = evidence.events
    groups = [events.cycle % 2 == parity for parity in (0, 1)]
    if not all(group.any() for group in groups):
        return Check(np.nan, False, "the odd or the even transits were not observed")
    even, odd = (np.average(events.depth[group], weights=events.weight[group]) for group in groups)
    error = math.hypot(*(evidence.noise.error(events.weight[group]) for group in groups))
    # Strong transits differ by more than the noise, through spots and dilution. The scatter
    # within each group shows by how much.
    if (freedom := events.cycle.size - 2) >= 4:
        deviation = events.depth - np.where(groups[0], even, odd)
        variance = (events.weight * deviation**2).sum() / freedom
        error = max(error, np.sqrt(variance * sum(1 / events.weight[g].sum() for g in groups)))
    sigma = abs(odd - even) / error
    return _verdict(
        sigma,
        sigma > ODD_EVEN_SIGMA,
        f"odd and even depths differ by {sigma:.1f} sigma",
        "this may be an eclipsing binary with twice the period",
    )


def _secondary(evidence: _Evidence) -> Check:
    series, transit = evidence.series, evidence.transit
    width = transit.duration / transit.period
    phase = (series.time - transit.epoch) / transit.period % 1
    outside = np.flatnonzero(np.minimum(phase, 1 - phase) > 0.75 * width)
    order = outside[np.argsort(phase[outside])]
    if order.size == 0:
        return Check(np.nan, False, "there are no data outside the transit")
    weight = series.weight[order]
    dip = np.sign(transit.depth) * (series.dip[order] + series.mean - transit.level)
    dip[lone_outliers(dip * np.sqrt(weight) / evidence.noise.white)] = 0
    total = weight.sum()
    sums = np.cumsum([weight * (dip - (weight * dip).sum() / total), weight], axis=1)
    sums = np.pad(sums, [(0, 0), (1, 0)])

    # The first trial is at phase 0.5, where a circular orbit has its secondary eclipse.
    centre = np.append(0.5, np.arange(1.25 * width, 1 - 1.25 * width, max(width / 4, 1e-5)))
    start, end = (np.searchsorted(phase[order], centre + side * width / 2) for side in (-1, 1))
    s, r = sums[:, end] - sums[:, start]
    usable = (r > 0) & (end - start < order.size)
    if not usable.any():
        return Check(np.nan, False, "there are too few data outside the transit")
    sigma = np.full(centre.size, -np.inf)
    sigma[usable] = s[usable] / np.sqrt(np.maximum(r * (1 - r / total), 1e-30)[usable])
    sigma /= evidence.noise.pink(evidence.events.weight)
    best = 0 if sigma[0] > SECONDARY_SIGMA and sigma[0] > 0.7 * sigma.max() else sigma.argmax()
    return _verdict(
        sigma[best],
        sigma[best] > (ECCENTRIC_SECONDARY_SIGMA if best else SECONDARY_SIGMA),
        f"the strongest second dip is {sigma[best]:.1f} sigma, at phase {centre[best]:.2f}",
        "this may be an eclipsing binary or a very hot planet",
    )


def _single_event(evidence: _Evidence) -> Check:
    events = evidence.events
    signal = np.maximum(np.sign(evidence.transit.depth) * events.depth, 0) * events.weight
    share = signal.max() / signal.sum() if signal.any() else 1.0
    return _verdict(
        share,
        share > (0.75 if signal.size == 2 else 0.5),
        f"the strongest of {signal.size} observed transits supplies {share:.0%} of the signal",
        "it may not repeat at this period",
    )


def _sinusoid(evidence: _Evidence) -> Check:
    series = evidence.series
    periodogram = LombScargle(series.time, series.dip / series.rms, series.weight**-0.5)
    # A sinusoid is degenerate where all the points share one phase.
    with np.errstate(all="ignore"):
        explained = periodogram.power(
            np.array([0.5, 1, 2]) / evidence.transit.period, method="slow"
        )
    ratio = np.sqrt(np.clip(np.nan_to_num(explained), 0, 1).max()) * series.rms / evidence.residue
    return _verdict(
        ratio,
        ratio > 1,
        f"a sinusoid reaches {ratio:.2f} of the transit's S/N",
        "this may be rotation or pulsation",
    )


def _daily_period(evidence: _Evidence) -> Check:
    period = evidence.transit.period
    days = max(round(period), 1) if period > 0.75 else 1 / min(round(1 / period), 3)
    distance = min(abs(period - days), abs(period - days * SIDEREAL_DAY))
    return _verdict(
        distance,
        distance < DAY_TOLERANCE * min(days, 1),
        f"the period is {distance:.2g} d from {days:.3g} solar or sidereal days",
        "from the ground, it may come from the cycle of day and night",
    )


CHECKS = {
    "odd_even": _odd_even,
    "secondary": _secondary,
    "single_event": _single_event,
    "sinusoid": _sinusoid,
    "daily_period": _daily_period,
}
