"""Give each sector, quarter or band its own level and white noise, with `dy` only as a hint."""

from dataclasses import dataclass

import numpy as np

from .._inputs.gate import LightCurve
from .._inputs.series import Floats, Mask
from .points import BREAK_GAP, LEFT_OUT, Indices, Points, median, spread

# A segment with fewer points takes its noise from the whole light curve.
MIN_SEGMENT_SIZE = 30

# The shares of the variance that may follow dy; the rest is the same for all points.
TRUSTS = (1.0, 0.85, 0.5, 0.2, 0.0)
# The gain in log-likelihood for which dy is doubted, and the most points that are asked.
DOUBT_GAIN, DOUBT_SAMPLE = 3, 4000
DOUBT_FREEDOM = 8  # Of Student's distribution, so that outliers do not decide.

# Data with less noise than this share of their range are a model. They are given the second share,
# as a star with no noise has none to learn. The bound also keeps the filter's sums precise.
LEAST_NOISE, DITHER = 1e-6, 3e-3
# For the same reason, values and variances are bounded, in units of a typical point's noise.
WILDEST, VARIANCES = 1e7, (1e-4, 1e10)


@dataclass(frozen=True)
class Levelled:
    """The points, and the way back: dimness is ``level + gain * scale * value``."""

    points: Points
    level: Floats
    scale: float
    gain: Floats | float  #: each segment's light over the typical, so that a transit has one depth
    to_relative: float  #: the share of the light in one unit of the points; NaN if it is unknown


def level_segments(curve: LightCurve, left_out: Mask, exposure: Floats) -> Levelled:
    size, used = curve.time.size, np.flatnonzero(~left_out)
    group = np.zeros(size, np.intp) if curve.segment is None else curve.segment
    kept_values = curve.dimness[used]
    tail, kept_values = used.size // 50, np.sort(kept_values)
    extent = float(kept_values[-1 - tail] - kept_values[tail] or np.ptp(kept_values)) or 1.0
    hint = np.ones(size) if curve.error is None else (curve.error / median(curve.error)) ** 2

    level = np.full(size, kept_values[used.size // 2])
    members = [] if curve.segment is None else _groups(group)
    for rows in members:
        if (kept := rows[~left_out[rows]]).size:
            level[rows] = median(curve.dimness[kept])
    light = median(curve.full_light) if curve.knows_light else np.nan
    gain = curve.full_light / light if curve.knows_light and members else 1.0
    value, hint = (curve.dimness - level) / (gain * extent), hint / gain**2
    if (kept_values := value[used]).any() and spread(np.diff(kept_values)) < LEAST_NOISE:
        # Values that were rounded to more than their noise are mostly equal too.
        dither = max(DITHER, np.diff(kept_values.clip(-1, 1)).std())
        value += dither * np.random.default_rng(0).normal(size=size)

    variance = _white_variance(value, hint, slice(None), used)
    for rows in _by_exposure(members, exposure):
        if rows.size < size and (kept := rows[~left_out[rows]]).size >= MIN_SEGMENT_SIZE:
            variance[rows] = _white_variance(value, hint, rows, kept)
    typical = median(variance[used])

    is_break = np.diff(curve.time, prepend=0) > BREAK_GAP
    if np.count_nonzero(changes := group[1:] != group[:-1]) < len(members):
        is_break[1:] |= changes  # The segments follow one another, unlike bands.
    points = Points(
        curve.time,
        np.where(left_out, 0, (value / typical**0.5).clip(-WILDEST, WILDEST)),
        np.where(left_out, LEFT_OUT, (variance / typical).clip(*VARIANCES)),
        exposure,
        np.cumsum(is_break),
        (~left_out).astype(float),
    )
    scale = extent * typical**0.5
    return Levelled(points, level, scale, gain, scale / light)


def _groups(labels: Indices) -> list[Indices]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _by_exposure(members: list[Indices], exposure: Floats) -> list[Indices]:
    """Split by octaves of exposure. Cadences that were joined without labels differ in noise."""
    if exposure.max() <= 2 * exposure.min():
        return members
    octave = np.rint(np.log2(np.maximum(exposure / exposure.max(), 1e-6))).astype(np.intp)
    return [rows[part] for rows in members for part in _groups(octave[rows])] or _groups(octave)


def _white_variance(value: Floats, hint: Floats, rows: Indices | slice, kept: Indices) -> Floats:
    """For `rows`, from differences between neighbours in `kept`, which hardly see the star vary."""
    steps, typical = np.diff(value[kept]), median(stated := hint[kept])
    expected = (stated[1:] + stated[:-1]) / typical
    every = steps.size // DOUBT_SAMPLE + 1

    def log_likelihood(trust: float) -> float:
        variance = trust * expected[::every] + 2 * (1 - trust)
        variance *= max(spread(steps[::every] / np.sqrt(variance)), LEAST_NOISE) ** 2
        tails = (DOUBT_FREEDOM + 1) * np.log1p(steps[::every] ** 2 / variance / DOUBT_FREEDOM)
        return -float((tails + np.log(variance)).sum()) / 2 - DOUBT_GAIN * (trust < 1)

    # Errors that hardly vary cannot gain that much by being doubted.
    may_mislead = expected[::every].var() * min(steps.size, DOUBT_SAMPLE) > DOUBT_GAIN
    trust = max(TRUSTS, key=log_likelihood) if may_mislead else 1.0
    noise = max(spread(steps / np.sqrt(trust * expected + 2 * (1 - trust))), LEAST_NOISE)
    return noise**2 * (trust * hint[rows] / typical + 1 - trust)
