"""The share of planets that a search would report: from the filter's sums, or by trying."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._inputs.series import Floats
from .._noise.events import STRONG_SNR
from .._noise.kernel import _kalman
from .._noise.points import Points
from .._noise.shapes import Transit
from .._noise.star import Star
from .._periodogram.box_range import SOLAR_DUTY_CYCLE
from .._periodogram.grid import GridRequest
from .._periodogram.periodogram import Periodogram
from .._runtime.progress import progress
from .._runtime.warning import collect_warnings
from .loop import Findings, find_signals
from .plan import Plan, plan_search
from .space import freedom_of
from .trial import one_pass, strongest_train

METHODS = ("filter", "injection")
DEFAULT_TRIALS = {"filter": 64, "injection": 20}
MAX_TRIALS, MAX_CELLS = 100_000, 10_000
LARGEST_IMPACT = 0.9

# A planet is found if the period reported is within this share of its own.
PERIOD_TOLERANCE = 0.01

# The search fits a train's period, epoch and duration, which gains this much chi-square.
FITTING_GAIN = 3.0
# About the S/N at which a lone dip is significant.
LONE_SNR = 5.7

# What else a search loses depends on the star. So this many planets, of this many times the score
# that is needed, are put through its first steps to measure the share of the depth that counts.
N_PROBES, PROBE_SCORE = 8, 1.25
KEPT_SHARES = np.linspace(0.6, 1.1, 51)


@dataclass(frozen=True)
class Planets:
    """What is the same at every depth: for one period, a draw of phases and impacts."""

    period: float
    epoch: Floats
    duration: Floats

    @classmethod
    def draw(cls, period: float, density: float, count: int, rng: np.random.Generator) -> "Planets":
        # One from each stratum of each, which needs fewer for the same error.
        phase, impact = ((rng.permutation(count) + rng.random(count)) / count for _ in range(2))
        central = min(SOLAR_DUTY_CYCLE * (period / density) ** (1 / 3), period / 3)
        return cls(period, phase * period, central * np.sqrt(1 - (LARGEST_IMPACT * impact) ** 2))

    def transits(self) -> list[Transit]:
        places = zip(self.epoch, self.duration, strict=True)
        return [Transit(self.period, epoch, duration, 1, 1, 0) for epoch, duration in places]


@dataclass(frozen=True)
class _Forecast:
    """The score that a search would give a planet, with the star's own noise at its place."""

    plan: Plan
    star: Star

    def scores(self, transit: Transit, depths: Floats) -> Floats:
        """`depths` are in the units of the points."""
        space, star = self.plan.gauge.space, self.star
        shortest, longest = self.plan.gauge.periods
        # Below the grid, it is found at a multiple of its period.
        period = transit.period * np.ceil(1 / (space.grid[-1] * transit.period))
        data = star.tamed.signed(self.plan.signs[0])
        sums = data.each_transit(replace(transit, period=period))[1]
        if sums.b.size < 2 or not shortest <= transit.period <= longest:
            return np.full(depths.size, -np.inf)
        added = depths[:, None] * np.sqrt(sums.b)
        # The noise is fitted before the planet is known, and takes in all but its strong dips.
        variance = (np.where(added < STRONG_SNR, added, 0) ** 2).sum(axis=1, keepdims=True)
        snr = (sums.snr + added) / np.sqrt(1 + variance * transit.duration / self._observed)
        score = _score(snr, np.sqrt(sums.b), freedom_of(data)) + FITTING_GAIN
        # Two transits must each be significant alone, unless on the grid of a plain star.
        is_pair = period > 1 / space.grid[0] or (sums.b.size == 2 and not star.is_plain)
        is_seen = not is_pair or np.sort(snr)[:, -2] > LONE_SNR
        return np.where(is_seen, score + space.bonus(period, transit.duration), -np.inf)

    @cached_property
    def _observed(self) -> float:
        days = np.count_nonzero(self.star.covariance.used) * self.star.setting.cells.cadence
        return min(float(days), self.plan.gauge.space.baseline)

    def kept_share(self, needed: float, density: float, rng: np.random.Generator) -> float:
        space, shares = self.plan.gauge.space, []
        periods = np.geomspace(1 / space.grid[-1], 1 / space.grid[0], 2 * N_PROBES + 3)[1:-2:2]
        with progress("Probing", N_PROBES) as update:
            for done, period in enumerate(periods):
                (transit,) = Planets.draw(period, density, 1, rng).transits()
                depths = (
                    np.geomspace(2, 40, 200)
                    * self.star.data.trains(period, transit.epoch, transit.duration).depth_error
                )
                if (
                    np.isfinite(depths[0])
                    and (enough := self.scores(transit, depths) > PROBE_SCORE * needed).any()
                ):
                    depth = depths[enough.argmax()]
                    expected = self.scores(transit, KEPT_SHARES * depth)
                    shares.append(
                        KEPT_SHARES[np.abs(expected - self._achieved(transit, depth)).argmin()]
                    )
                update(done + 1)
        return float(np.mean(shares)) if shares else 1.0

    def _achieved(self, transit: Transit, depth: float) -> float:
        plan, setting = self.plan, self.star.setting

        def dimmed(points: Points) -> Points:
            return replace(
                points,
                value=points.value
                + plan.signs[0] * depth * transit.shape(points.time, points.exposure),
            )

        cells = replace(dimmed(setting.cells), count=setting.cells.count * ~self.star.taken)
        with collect_warnings():
            star = Star.learn(replace(setting, points=dimmed(setting.points), cells=cells))
            return strongest_train(plan.gauge.space, star, plan.signs, plan.gauge.periods).score


def from_sums(
    findings: Findings,
    draws: list[Planets],
    depths: Floats,
    density: float,
    rng: np.random.Generator,
) -> Floats:
    """`depths` are in the unit of the data."""
    plan = findings.plan
    trial = one_pass(plan.gauge.space, findings.star, plan.signs)
    needed = float(trial.copies(plan.signs, rng).tail().level(plan.options.threshold)) ** 2
    forecast = _Forecast(plan, findings.star)
    depths = depths / plan.levelled.scale * forecast.kept_share(needed, density, rng)
    fraction = []
    with progress("Completeness", len(draws)) as update:
        for planets in draws:
            fraction.append(
                np.mean(
                    [forecast.scores(each, depths) > needed for each in planets.transits()], axis=0
                )
            )
            update(len(fraction))
    return np.array(fraction)


def _score(snr: Floats, weight: Floats, freedom: float) -> Floats:
    """The kernel's score of a train, for each row of its events' S/N."""
    fitted = weight * np.maximum((snr * weight).sum(axis=1, keepdims=True), 0) / (weight**2).sum()
    each = np.sort((freedom + 1) * np.log((freedom + snr**2) / (freedom + (snr - fitted) ** 2)))
    return each[:, :-1].sum(axis=1) + np.minimum(
        each[:, -1], np.maximum(each[:, -2], _kalman.LONE_SCORE)
    )


def by_injection(
    findings: Findings, request: GridRequest, draws: list[Planets], depths: Floats
) -> Floats:
    plan = findings.plan
    curve, points = plan.periodogram.curve, plan.setting.points
    found = np.zeros(curve.input_size, bool)
    found[curve.rows] = findings.star.taken[plan.setting.cell_of] | (points.count == 0)
    options = replace(plan.options, max_signals=1, mask=found, known=None)

    fraction, done = np.zeros((len(draws), depths.size)), 0
    total = depths.size * sum(planets.epoch.size for planets in draws)
    with progress("Injecting", total) as update, collect_warnings():
        for row, planets in enumerate(draws):
            for transit in planets.transits():
                shape = transit.shape(points.time, points.exposure)
                for column, depth in enumerate(plan.signs[0] * depths):
                    injected = replace(curve, dimness=curve.dimness + depth * shape)
                    periodogram = Periodogram(injected, plan.periodogram.boxes)
                    fraction[row, column] += any(
                        abs(signal.transit.period / planets.period - 1) < PERIOD_TOLERANCE
                        for signal in find_signals(
                            plan_search(periodogram, request, options)
                        ).signals
                    )
                    update(done := done + 1)
            fraction[row] /= planets.epoch.size
    return fraction
