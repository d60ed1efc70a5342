"""A sudden change that fades, or its mirror image, as the rival of a dip."""

import numpy as np

from .matched_filter import NO_WEIGHT, Matched
from .shapes import NODES, Transit, sampled

# A ramp starts at once, and its shape is followed for four decay times.
FADING = np.exp(-2 * (NODES + 1))
# Their sharp edges and their lengths, in the dip's durations.
RAMP_EDGES, RAMP_LENGTHS = np.linspace(-0.7, 0.7, 29), np.array([0.35, 0.7, 1.4, 3, 8])


def best_ramp(data: Matched, transit: Transit) -> float:
    """The highest S/N of any in place of this dip, as `Matched.depth_of` would give it."""
    period, points, steady = transit.period, data.covariance.points, data.evenly_timed(transit)
    edge, length = np.meshgrid(RAMP_EDGES, RAMP_LENGTHS, indexing="ij")
    edge, length = transit.epoch + transit.duration * edge, transit.duration * length
    edge, length, tried = edge[:, length[0] < period], length[:, length[0] < period], []
    for side in (1, -1):
        shape, middle = FADING[::side].copy(), edge + side * length / 2
        snr = steady.periodic(period, middle, length, shape).snr
        tried.append((snr.max(), shape, middle.flat[snr.argmax()], length.flat[snr.argmax()]))
    _, shape, middle, length = max(tried, key=lambda each: each[0])
    # Ramps that follow closely on each other share their noise, which those sums leave out.
    offset = transit.clock(points.time) - middle
    offset -= period * np.rint(offset / period)
    ramp = data.covariance.whiten(sampled(shape, offset, points.exposure, length))
    return max(float((ramp * data.white).sum() / np.sqrt((ramp**2).sum() + NO_WEIGHT)), 0)
