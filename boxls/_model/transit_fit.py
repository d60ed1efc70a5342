"""Fit a `Transit` under the noise model, with error bars.

A weak transit's chi-square is too ragged for its curvature to give errors, so the posterior is
sampled. The depth is linear, and is solved for at each set of the other parameters.
"""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from .._inputs.series import Floats
from .._noise.algebra import gram, solve_normal
from .._noise.matched_filter import NO_WEIGHT, EventStatistics, Matched
from .._noise.shapes import Transit, profile, sampled
from .._periodogram.best_box import first_observed_epoch
from .sampling import Effort, Samples, sample
from .timing import retimed, time_jitter, timing_variation, with_timing_variations

# Parameters: the shift of the epoch and the drift at the last transit, in durations; the logs of
# the stretch and of the ingress; and the rounding. The priors on the last two matter when the data
# cannot show the shape, and carry that doubt into the depth and duration: a central transit of a
# small planet has an ingress of 0.03 and a grazing one of 1. Exact transits of dwarfs in red light
# have a rounding of 0.6 +- 0.2, and a box has none.
PRIOR_MEAN = np.array([0, 0, 0, np.log(0.1), 0.6])
PRIOR_WIDTH = np.array([0.5, 0.5, 0.5, 1.0, 0.2])
PRIOR_CURVATURE = PRIOR_WIDTH**-2
LOWER = np.array([-1, -1, np.log(0.05), np.log(0.01), 0])
UPPER = np.array([1, 1, np.log(4), 0, 1])

# Two stars that touch eclipse each other for half of the period each.
LARGEST_DUTY_CYCLE = 0.5

# The profile has the planet cross the limb at an even pace, which is right to first order in the
# ingress. Against exact transits, the duration is off by this share of the ingress squared.
CONTACT_ERROR = 0.075

# Over the S/N, about the shortest ingress that can be told from none. Sharper edges latch on to
# noise, so the first fit has none.
RESOLVED_INGRESS = 5
# A fit starts from an ingress of at least this, as soft edges feel a transit from further off.
SOFT_INGRESS = 0.25
DELTA, MAX_STEPS, SETTLED_GAIN = 1e-3, 25, 0.3
# A set of parameters, and then a small step in each.
NUDGES = -DELTA * np.eye(6, 5, -1)

# With 60 effective draws an error is known to about a tenth of itself.
EFFORT = Effort(batch=320, enough=60, max_rounds=8)
# A point is left out of the fit if it is this far from it, in sigma and as a share of the depth.
OUTLIER_SIGMA, OUTLIER_SHARE = 4.5, 0.5
# If more of the points in transit are that far, it is the model that is wrong.
MOST_OUTLIERS = 0.2
# As a multiple of the depth of the best fit.
DEEPEST = 4


@dataclass(frozen=True)
class FittedTransit(Transit):
    """With the covariance of its ephemeris."""

    pivot: float = 0  #: the number of the transit whose time does not depend on the period
    pivot_error: float = np.inf
    timing_scatter: float = 0  #: of the true times about the linear ephemeris

    @classmethod
    def of(cls, transit: Transit) -> "FittedTransit":
        return cls(**{each.name: getattr(transit, each.name) for each in fields(transit)})

    def ephemeris_error(self, cycle: Floats | float) -> Floats:
        """Of the linear ephemeris at these numbers of transits."""
        lever = np.asarray(cycle - self.pivot)
        return np.hypot(self.pivot_error, lever * np.where(lever, self.period_error, 0))


class Templates:
    """The sums of many shapes near one transit's.

    The filter takes transits as independent, but they share the level and the slow noise. What
    that takes from b is found exactly for one shape, and goes as the square of a shape's area.
    """

    def __init__(self, data: Matched, transit: Transit) -> None:
        self._data, points = data.evenly_timed(transit), data.covariance.points
        exact = (data.covariance.whiten(transit.shape(points.time, points.exposure)) ** 2).sum()
        apart = self._data.periodic(
            transit.period, transit.epoch, transit.duration, transit.profile
        )
        self._shared = (exact - apart.b) / (transit.duration * transit.profile.mean()) ** 2
        self._least_share = exact / max(float(apart.b), NO_WEIGHT) / 2

    def sums(self, period: Floats, epoch: Floats, duration: Floats, shapes: Floats) -> Floats:
        """A row of a and a row of b."""
        apart = self._data.periodic(period, epoch, duration, shapes)
        b = apart.b + self._shared * (duration * shapes.mean(axis=-1)) ** 2
        # Far from that shape the correction could take all of b.
        return np.array([apart.a, np.maximum(b, self._least_share * apart.b + NO_WEIGHT)])


class _Posterior:
    def __init__(self, data: Matched, start: Transit) -> None:
        self.start, self._points = start, data.covariance.points
        cycle, sums = data.each_transit(start)
        self.data = data
        weight = float(sums.b.sum()) + NO_WEIGHT
        snr = float(sums.a.sum()) / weight**0.5
        self.sharpest = math.log(min(max(RESOLVED_INGRESS / max(snr, 1), 0.02), 0.4))
        # The epoch is fitted at the middle of the data, where it hardly depends on the period.
        self.middle = float((cycle * sums.b).sum() / sums.b.sum()) if cycle.size else 0.0
        self.reach = float(np.abs(cycle - self.middle).max(initial=0)) or np.inf
        self.upper = UPPER.copy()
        self.upper[2] = min(UPPER[2], np.log(LARGEST_DUTY_CYCLE * start.period / start.duration))

    def ephemeris(self, free: Floats) -> tuple[Floats, Floats, Floats]:
        start = self.start
        shift, drift, stretch = free.T[:3]
        period = start.period + drift * start.duration / max(
            self.reach, 2 * start.duration / start.period
        )
        epoch = start.epoch + (start.period - period) * self.middle + shift * start.duration
        return period, epoch, start.duration * np.exp(stretch)

    def transit(self, free: Floats) -> Transit:
        period, epoch, duration = map(float, self.ephemeris(free))
        ingress, rounding = math.exp(free[3]), float(free[4])
        return replace(
            self.start,
            period=period,
            epoch=epoch,
            duration=duration,
            ingress=ingress,
            rounding=rounding,
        )

    def products(self, free: Floats) -> tuple[Floats, Floats]:
        """Of the whitened template and its five slopes: with each other, and with the data."""
        rows, exposure = free + NUDGES, self._points.exposure
        period, epoch, duration = self.ephemeris(rows)
        since = self._points.time - epoch[0]
        cycle = np.rint(since / period[0])
        if self.start.o_minus_c is not None:
            since -= self.start.o_minus_c_at(cycle)
        reach = duration[0] / 2 + self.start.duration / 8 + self._points.longest_exposure / 2
        (near,) = (np.abs(since - cycle * period[0]) < reach).nonzero()
        offset = since[near] - (epoch - epoch[0])[:, None] - cycle[near] * period[:, None]
        heights = sampled(_profiles(rows), offset, exposure[near], duration[:, None])
        heights[1:] = (heights[0] - heights[1:]) / DELTA
        shapes = np.zeros((len(rows), since.size))
        shapes[:, near] = heights
        white = self.data.covariance.whiten(shapes)
        return gram(white), np.einsum("in,n", white, self.data.white)


def _profiles(rows: Floats) -> Floats:
    return profile(np.exp(rows[:, 3]), rows[:, 4])


def _log_prior(free: Floats) -> Floats:
    return (free - PRIOR_MEAN) ** 2 @ PRIOR_CURVATURE / -2


def _best_fit(
    posterior: _Posterior, ingress: float, rounding: float
) -> tuple[Floats, Floats, EventStatistics]:
    """By Gauss and Newton, from this shape.

    Gives the parameters, the inverse of their covariance, and the exact sums.
    """
    lower, upper = LOWER.copy(), posterior.upper
    lower[3] = posterior.sharpest
    free = np.array([0, 0, 0, math.log(ingress), rounding])
    best, step, damping, first = -np.inf, np.zeros(5), 0.0, np.inf
    for _ in range(MAX_STEPS):
        trial = np.minimum(np.maximum(free + step, lower), upper)
        mutual, with_data = posterior.products(trial)
        a, b = with_data[0], mutual[0, 0] + NO_WEIGHT
        depth, pull = max(a, 0) / b, (PRIOR_MEAN - trial) * PRIOR_CURVATURE
        value = (depth * a + pull @ (trial - PRIOR_MEAN)) / 2
        # A depth far above the first rests on one point at an edge, and is no transit.
        if value > best and (best == -np.inf or a / b < DEEPEST * first):
            first = first if best > -np.inf else a / b
            free, best, sums, damping = trial, value, EventStatistics(a, b, a), damping / 10
            # The depth is solved for, so the slopes count only as far as they differ from it.
            along = mutual[0, 1:] / b
            gradient = depth * (with_data[1:] - a * along) + pull
            curvature = depth**2 * (mutual[1:, 1:] - b * along * along[:, None])
            curvature.flat[::6] = np.maximum(curvature.flat[::6], 0) + PRIOR_CURVATURE
        else:
            damping = max(10 * damping, 0.3)
        is_free = np.where(gradient > 0, free < upper, free > lower)
        ridge = (damping + 1e-9) * curvature.diagonal()
        step = solve_normal(curvature * is_free * is_free[:, None], gradient * is_free, ridge)
        if step @ gradient / 2 < SETTLED_GAIN:
            break
    return free, curvature, sums


def _sample(
    posterior: _Posterior, best: Floats, curvature: Floats, exact: EventStatistics
) -> Samples:
    """The values end with the depth and its b."""
    templates = Templates(posterior.data, posterior.transit(best))
    deepest = DEEPEST * float(exact.depth)

    def evaluate(points: Floats) -> Floats:
        points = _from_width(points)
        rows = np.full((3, points.shape[1]), -np.inf)
        is_inside = (np.clip(points.T, LOWER, posterior.upper) == points.T).all(axis=1)
        free = points.T[is_inside]
        a, b = templates.sums(*posterior.ephemeris(free), _profiles(free))
        depth = np.maximum(a, 0) / b
        # A depth far above the best rests on one point at an edge, and is no transit.
        height = np.where(depth < deepest, depth * a / 2 + _log_prior(free), -np.inf)
        rows[:, is_inside] = depth, b, height
        return rows

    scale = np.outer(*[np.sqrt(curvature.diagonal())] * 2)
    covariance = np.linalg.inv(curvature / scale + 1e-9 * np.eye(5)) / scale
    change, guess, ingress = np.eye(5), best.copy(), np.exp(best[3])
    change[2, 3] = -ingress / (2 - ingress)
    covariance = change @ covariance @ change.T
    guess[2] += np.log1p(-ingress / 2)
    if best[3] < posterior.sharpest + 2 * covariance[3, 3] ** 0.5:
        # The best fit was allowed no shorter ingress, but much of the posterior may lie there.
        guess[3] = min(best[3] - PRIOR_WIDTH[3] / 3, PRIOR_MEAN[3])
        covariance[3] = covariance[:, 3] = 0
        covariance[3, 3] = (0.7 * PRIOR_WIDTH[3]) ** 2
    samples = sample(evaluate, guess, covariance, EFFORT)
    return replace(samples, values=_from_width(samples.values))


def _from_width(points: Floats) -> Floats:
    """The width at half depth is sampled, as the duration depends on the ingress."""
    free = points.copy()
    free[2] -= np.log1p(-np.exp(np.minimum(points[3], 0)) / 2)
    return free


def best_transit(data: Matched, start: Transit, is_period_fixed: bool = False) -> Transit:
    """The likeliest transit near `start`, without errors."""
    posterior = _Posterior(data, start)
    if is_period_fixed:
        posterior.reach = np.inf
    best, _, sums = _best_fit(posterior, max(start.ingress, SOFT_INGRESS), PRIOR_MEAN[4])
    error = float(sums.depth_error)
    return replace(posterior.transit(best), depth=float(sums.depth), depth_error=error)


def best_timed_transit(data: Matched, start: Transit) -> Transit:
    """The same, with a time for each transit if their times vary."""
    transit = best_transit(data, replace(start, o_minus_c=None))
    if not transit.depth > 0 or (timed := with_timing_variations(data, transit)) is transit:
        return transit
    for _ in range(2):
        timed = retimed(data, best_transit(data, timed))
    assert timed.o_minus_c is not None
    if timed.o_minus_c[1].std() > time_jitter(data, timed):
        return max(
            transit, best_transit(data, timed), key=lambda each: each.depth / each.depth_error
        )
    return transit


def without_outliers(data: Matched, transit: Transit) -> Matched:
    points = data.covariance.points
    model = transit.depth * transit.shape(points.time, points.exposure)
    weight = np.maximum(data.covariance.diagonal, 1e-30)
    limit = np.maximum(OUTLIER_SIGMA * np.sqrt(weight), OUTLIER_SHARE * transit.depth * weight)
    is_outlier = np.abs(data.minus(model).solved) > limit
    if is_outlier[model > 0].any() and is_outlier[model > 0].mean() <= MOST_OUTLIERS:
        return data.covariance.without(is_outlier).match(data.values)
    return data


def fit_transit(data: Matched, start: Transit, periods: tuple[float, float]) -> Transit:
    """Posterior means and errors, about a best fit. The period stays within `periods`."""
    posterior = _Posterior(data, start)
    samples = _sample(posterior, *_best_fit(posterior, start.ingress, start.rounding))
    if not samples.weight.size:
        return start
    mean, free, (depth, b) = samples.mean, samples.values[:5].T, samples.values[5:]
    period, epoch, duration = posterior.ephemeris(free)
    ingress = np.exp(free[:, 3])
    # A period beyond the band is reported at its edge, with errors that reach the best value.
    reported = float(np.clip(mean(period), *periods))
    contact = CONTACT_ERROR * mean(ingress**2 * duration)
    transit = replace(
        FittedTransit.of(start),
        period=reported,
        epoch=mean(epoch) + (mean(period) - reported) * posterior.middle,
        duration=mean(duration),
        depth=mean(depth),
        depth_error=mean((depth - mean(depth)) ** 2 + 1 / b) ** 0.5,
        ingress=mean(ingress),
        rounding=mean(free[:, 4]),
        duration_error=float(np.hypot(samples.error(duration - mean(duration)), contact)),
    )
    points = data.covariance.points
    inside = transit.contains(points.time, points.exposure / 2) & data.covariance.used
    if not inside.any():
        return start

    pivot, period_error, drift = posterior.middle, np.inf, period - mean(period)
    variation = timing_variation(data, transit)
    if np.isfinite(posterior.reach):
        period_error = float(np.hypot(samples.error(period - reported), variation.period_error))
        # The chance correlation of the draws is as large as a small true one.
        middle = epoch + pivot * period
        covariance, variance = mean((middle - mean(middle)) * drift), mean(drift**2)
        if covariance**2 * samples.effective_size > 9 * variance * mean(
            (middle - mean(middle)) ** 2
        ):
            pivot -= covariance / max(period_error**2, variance)
    middle = epoch + pivot * period
    first = first_observed_epoch(transit, points.time, inside)
    skipped = float(transit.cycle(np.array(first)))
    transit = replace(
        transit,
        epoch=first,
        o_minus_c=None if start.o_minus_c is None else start.o_minus_c - [[skipped], [0]],
        period_error=period_error,
        pivot=pivot - skipped,
        pivot_error=float(np.hypot(samples.error(middle - mean(middle)), variation.time_error)),
        timing_scatter=variation.scatter,
    )
    # With one transit there is no period, and the epoch is that transit's own time.
    error = transit.ephemeris_error(0) if np.isfinite(period_error) else transit.pivot_error
    return replace(transit, epoch_error=float(error))
