"""Refit a box as a transit with sloping sides and a rounded floor, to get error bars.

A box's chi-square is a staircase in period, epoch and duration, with no curvature to give
errors, and its depth and length are not a real transit's.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from .._box import Box, first_observed_epoch
from .._series import Floats, Series

# Priors, as a mean and a width. They matter only when the data cannot show the shape, and then
# carry that doubt into the errors of the depth and duration. A central transit of a small planet
# has an ingress of 0.05 and a grazing one of 1; limb darkening in visible light gives a rounding
# of 0.3 to 0.6, and a box has neither.
LOG_INGRESS_PRIOR = (np.log(0.15), 1.0)
ROUNDING_PRIOR = (0.45, 0.2)
LEAST_INGRESS = 0.005

# The fit sees this many box lengths on each side of mid-transit, and the rest as one mean.
WINDOW = 1.5


@dataclass(frozen=True)
class Transit(Box):
    """`duration` is from first to last contact, and `depth` is at mid-transit."""

    ingress: float = LEAST_INGRESS  #: as a share of half the duration
    rounding: float = 0.0  #: the share of the depth that limb darkening takes at the edge
    period_error: float = np.inf
    epoch_error: float = np.inf
    duration_error: float = np.inf

    def shape(self, time: Floats) -> Floats:
        if self.duration == 0:
            return super().shape(time)
        return _profile(self.offset(time) / (self.duration / 2), self.ingress, self.rounding)


def _profile(position: Floats, ingress: float, rounding: float) -> Floats:
    """A small planet on a chord, at positions from -1 to 1, with linear limb darkening."""
    distance = np.minimum(np.abs(position), 1)
    entered = np.minimum((1 - distance) / ingress, 1)
    return entered**2 * (3 - 2 * entered) * (1 - rounding * (1 - np.sqrt(1 - distance**2)))


def fit_transit(series: Series, box: Box, noise: float, periods: tuple[float, float]) -> Transit:
    """`noise` stands in for ``series.mean_error``, and the period stays within `periods`."""
    if box.depth == 0:
        return Transit(**vars(box))
    near = np.abs(box.offset(series.time)) < WINDOW * box.duration
    weight, dip = series.weight, (series.dip + series.mean - box.level) / box.depth
    far_weight = weight[~near].sum()
    far_dip = (weight * dip)[~near].sum() / (far_weight or 1)
    precision = np.sqrt(np.append(weight[near], far_weight)) * abs(box.depth) / noise
    dip = np.append(dip[near], far_dip)

    # Everything is in units of the box, and the epoch is at the middle of the data, where it is
    # nearly independent of the period.
    cycle = box.cycle(series.time[near])
    middle = np.average(cycle, weights=weight[near])
    reach = max(np.abs(cycle - middle).max(), 0.5)
    lever, offset = (cycle - middle) / reach, box.offset(series.time[near]) / box.duration

    def residuals(free: Floats) -> Floats:
        shift, drift, length, depth, level, log_ingress, rounding = free
        position = (offset - shift - drift * lever) / (length / 2)
        model = level + depth * np.append(_profile(position, np.exp(log_ingress), rounding), 0)
        priors = [
            (log_ingress - LOG_INGRESS_PRIOR[0]) / LOG_INGRESS_PRIOR[1],
            (rounding - ROUNDING_PRIOR[0]) / ROUNDING_PRIOR[1],
            # Weak, so that errors stay finite where no point falls on an edge.
            *(2 * shift, 2 * drift, 2 * (length - 1.1), (depth - 1.1) / 2),
        ]
        return np.append((model - dip) * precision, priors)

    drifts = (np.array(periods) - box.period) * reach / box.duration
    lower = [-0.5, max(drifts[0], -0.5) - 1e-9, 0.3, 0, -np.inf, np.log(LEAST_INGRESS), 0]
    upper = [0.5, min(drifts[1], 0.5) + 1e-9, 2 * WINDOW, np.inf, np.inf, 0, 1]
    upper[2] = min(upper[2], box.period / box.duration)
    start = np.clip([0, 0, 1.15, 1.1, 0, np.log(0.3), ROUNDING_PRIOR[0]], lower, upper)
    found = least_squares(
        residuals, start, bounds=(lower, upper), x_scale="jac", ftol=1e-7, max_nfev=60
    )
    shift, drift, length, depth, level, log_ingress, rounding = map(float, found.x)
    covariance = np.linalg.pinv(found.jac.T @ found.jac, hermitian=True)
    errors = np.sqrt(np.abs(np.diag(covariance)))

    period = float(np.clip(box.period + drift * box.duration / reach, *periods))
    transit = Transit(
        period,
        float(box.epoch + shift * box.duration - (period - box.period) * middle),
        length * box.duration,
        depth * box.depth,
        float(errors[3] * abs(box.depth)),
        box.level + level * box.depth,
        float(np.exp(log_ingress)),
        rounding,
        period_error=float(errors[1] * box.duration / reach),
        duration_error=float(errors[2] * box.duration),
    )
    inside = transit.contains(series.time)
    if not inside.any():
        return Transit(**vars(box))
    epoch = first_observed_epoch(transit, series.time, inside)
    gradient = np.array([1, (transit.cycle(np.array(epoch)) - middle) / reach])
    epoch_error = np.sqrt(np.abs(gradient @ covariance[:2, :2] @ gradient)) * box.duration
    return replace(transit, epoch=epoch, epoch_error=float(epoch_error))
