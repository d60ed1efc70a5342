"""Refit a box as a `Transit`, with error bars.

A box's chi-square is a staircase in period, epoch and duration, and its depth and length are
not a real transit's. A weak transit's chi-square is still too ragged for its curvature to give
errors, so the posterior is sampled.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from .._inputs.series import Floats, Series
from .._periodogram.best_box import Box, first_observed_epoch
from .noise import Events, Noise
from .transit import Transit, profile

# The fit sees this many box lengths on each side of mid-transit, and the rest as one mean.
WINDOW = 1.25

# Parameters, in units of the box: the shift of the epoch, the drift at the last transit, the
# length, the log of the ingress, and the rounding. The priors on the last two matter when the data
# cannot show the shape, and carry that doubt into the depth and duration: a central transit of a
# small planet has an ingress of 0.03 and a grazing one of 1, and a box has no rounding.
PRIOR_MEAN = np.array([0, 0, 1.1, np.log(0.15), 0.5])
PRIOR_WIDTH = np.array([0.5, 0.5, 0.5, 1.0, 0.2])
LOWER = np.array([-0.5, -0.5, 0.3, np.log(0.005), 0])
UPPER = np.array([0.5, 0.5, 2 * WINDOW, 0, 1])

# Points are merged into cells: across the box, twice its S/N within these limits; and along
# the baseline, this many.
CELLS_PER_BOX = (24, 400)
EPOCH_GROUPS = 4

# The profile is approximate, which moves the contacts by about this share of the ingress.
CONTACT_ERROR = 0.1

N_WALKERS, N_STEPS, N_DISCARDED = 32, 100, 35
START_SPREAD = 1.5
RESOLVED_INGRESS = 5  # Over the S/N, about the shortest ingress that can be told from none.


class _Posterior:
    """The depth and the level are linear, and are solved for at each set of parameters."""

    def __init__(self, series: Series, box: Box, noise: float) -> None:
        offset = box.offset(series.time) / box.duration
        near = np.abs(offset) < WINDOW
        offset, weight, cycle = offset[near], series.weight[near], box.cycle(series.time[near])
        # The epoch is fitted at the middle of the data, where it hardly depends on the period.
        self.middle = float(np.average(cycle, weights=weight))
        self.reach = max(float(np.abs(cycle - self.middle).max()), 0.5)
        lever = (cycle - self.middle) / self.reach

        self.snr = box.snr * series.mean_error / noise
        fineness = np.clip(2 * self.snr, *CELLS_PER_BOX)
        group = np.minimum(np.floor((lever + 1) / 2 * EPOCH_GROUPS), EPOCH_GROUPS - 1)
        cell = np.unique(np.floor(offset * fineness) * EPOCH_GROUPS + group, return_inverse=True)[1]
        self._weight = np.bincount(cell, weight)
        self._offset, self._lever, self._dip = (
            np.bincount(cell, weight * values) / self._weight
            for values in (offset, lever, series.dip[near] / box.depth)
        )
        self.precision = (box.depth / noise) ** 2

        self.upper = UPPER.copy()
        self.upper[2] = min(UPPER[2], box.period / box.duration)

    def linear_fit(self, walkers: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """For each row of parameters: the shape, its mean and variance, and the depth (Eq. 2)."""
        shift, drift, length, log_ingress, rounding = walkers.T[:, :, None]
        position = (self._offset - shift - drift * self._lever) / (length / 2)
        shape = profile(position, np.exp(log_ingress), rounding)
        weighted = shape * self._weight
        mean = weighted.sum(axis=1)
        variance = np.maximum((weighted * shape).sum(axis=1) - mean**2, 1e-30)
        return shape, mean, variance, np.maximum((weighted * self._dip).sum(axis=1) / variance, 0)

    def residuals(self, free: Floats) -> Floats:
        shape, mean, _, depth = self.linear_fit(free[None])
        near = (depth * (shape[0] - mean) - self._dip) * np.sqrt(self._weight)
        far_weight = max(1 - self._weight.sum(), 1e-12)
        far = ((self._weight * self._dip).sum() - depth * mean * far_weight) / np.sqrt(far_weight)
        return np.append(
            np.append(near, far) * np.sqrt(self.precision), (free - PRIOR_MEAN) / PRIOR_WIDTH
        )

    def evaluate(self, walkers: Floats) -> Floats:
        """For each walker: the log of the posterior, the depth, its variance and the level."""
        _, mean, variance, depth = self.linear_fit(np.clip(walkers, LOWER, self.upper))
        log_prior = -(((walkers - PRIOR_MEAN) / PRIOR_WIDTH) ** 2).sum(axis=1) / 2
        # A depth far from the box's rests on one point at an edge, and is no transit.
        allowed = ((walkers >= LOWER) & (walkers <= self.upper)).all(axis=1) & (depth < 3)
        log_posterior = np.where(
            allowed, self.precision * depth**2 * variance / 2 + log_prior, -np.inf
        )
        return np.column_stack(
            [log_posterior, depth, 1 / (self.precision * variance), -depth * mean]
        )


def _sample(posterior: _Posterior) -> tuple[Floats, Floats]:
    """Differential-evolution Monte Carlo (ter Braak 2006), started about the best fit."""
    lower, upper = LOWER, posterior.upper
    # Sharp edges latch on to noise, and walkers that start there spread too slowly. So the first
    # fit has edges no sharper than the S/N can show.
    blunt = lower.copy()
    blunt[3] = np.log(np.clip(RESOLVED_INGRESS / posterior.snr, 0.01, 0.5))
    start = np.clip([0, 0, 1.15, np.log(0.3), PRIOR_MEAN[4]], blunt, upper)
    best = least_squares(
        posterior.residuals, start, bounds=(blunt, upper), x_scale="jac", ftol=1e-4, max_nfev=40
    )
    rng = np.random.default_rng(0)
    scale = np.sqrt((best.jac**2).sum(axis=0))
    variances, axes = np.linalg.eigh(np.linalg.pinv((best.jac / scale).T @ (best.jac / scale)))
    spread = (
        (rng.normal(size=(N_WALKERS, start.size)) * np.sqrt(np.abs(variances))) @ axes.T / scale
    )
    walkers = np.clip(best.x + START_SPREAD * spread, lower, upper)
    state = posterior.evaluate(walkers)

    kept = []
    for _ in range(N_STEPS):
        first, second = walkers[rng.permutation(N_WALKERS)], walkers[rng.permutation(N_WALKERS)]
        proposal = walkers + (first - second) * rng.uniform(0.1, 1, (N_WALKERS, 1))
        trial = posterior.evaluate(proposal)
        accept = (trial[:, 0] > state[:, 0] - rng.exponential(size=N_WALKERS))[:, None]
        walkers, state = np.where(accept, proposal, walkers), np.where(accept, trial, state)
        kept.append(np.hstack([walkers, state]))
    samples = np.concatenate(kept[N_DISCARDED:])
    samples = samples[np.isfinite(samples[:, start.size])]
    return samples[:, : start.size], samples[:, start.size + 1 :]


def fit_transit(series: Series, box: Box, periods: tuple[float, float]) -> Transit:
    """Posterior means and standard deviations; the period stays within `periods`."""
    unrefined = Transit(**vars(box))
    if box.depth == 0:
        return unrefined
    noise = Noise.outside(series, box)
    posterior = _Posterior(series, box, noise.edge)
    free, linear = _sample(posterior)
    if not len(free):
        return unrefined
    shift, drift, length, log_ingress, rounding = free.T
    depth, depth_variance, level = linear.T

    period = box.period + drift * box.duration / posterior.reach
    middle = box.epoch + box.period * posterior.middle + shift * box.duration
    epoch = middle - period * posterior.middle
    # A period beyond the band is reported at its edge, with errors that reach the best value.
    reported = float(np.clip(period.mean(), *periods))
    redness = (noise.pink(Events.of(series, box).weight) / noise.edge) ** 2
    ingress_length = (np.exp(log_ingress) * length / 2).mean()
    transit = Transit(
        period=reported,
        epoch=float(middle.mean() - reported * posterior.middle),
        duration=float(length.mean() * box.duration),
        depth=float(depth.mean() * box.depth),
        depth_error=float(np.sqrt(depth.var() + redness * depth_variance.mean()) * abs(box.depth)),
        level=float(series.mean + level.mean() * box.depth),
        ingress=float(np.exp(log_ingress).mean()),
        rounding=float(rounding.mean()),
        period_error=_rms(period - reported),
        duration_error=float(np.hypot(length.std(), CONTACT_ERROR * ingress_length) * box.duration),
    )
    inside = transit.contains(series.time)
    if transit.depth == 0 or inside.all() or not inside.any():
        return unrefined
    first = first_observed_epoch(transit, series.time, inside)
    epoch_error = _rms(epoch + transit.cycle(np.array(first)) * period - first)
    return replace(transit, epoch=first, epoch_error=epoch_error)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
