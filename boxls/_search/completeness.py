"""The share of planets that a search would report: from the filter's sums, or by trying."""

from dataclasses import dataclass, replace

import numpy as np

from .._inputs.series import Floats
from .._noise.events import STRONG_SNR
from .._noise.kernel import _kalman
from .._noise.shapes import Transit
from .._periodogram.box_range import SOLAR_DUTY_CYCLE
from .._periodogram.grid import GridRequest
from .._periodogram.periodogram import Periodogram
from .._runtime.progress import progress
from .._runtime.warning import collect_warnings
from .fold import freedom_of
from .loop import Findings, find_signals
from .plan import plan_search
from .trial import one_pass

METHODS = ("filter", "injection")
DEFAULT_TRIALS = {"filter": 64, "injection": 20}
MAX_TRIALS, MAX_CELLS = 100_000, 10_000
LARGEST_IMPACT = 0.9

# A planet is found if the period reported is within this share of its own.
PERIOD_TOLERANCE = 0.01

# The search fits a train's period, epoch and duration, which gains this much chi-square.
FITTING_GAIN = 3.0
# It misses some of the peaks that it should have climbed, as if this share of the S/N were kept.
KEPT_SNR = 1.0
# The noise is fitted before the planet is known, and takes this share of its variance for noise:
# on a star that needs no oscillator, and on one that has some to widen.
ABSORBED_IF_WHITE, ABSORBED_IF_RED = 0.2, 0.6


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


def from_sums(
    findings: Findings, draws: list[Planets], depths: Floats, rng: np.random.Generator
) -> Floats:
    """`depths` are in the unit of the data. Each trial meets the star's own noise at its place."""
    plan, space = findings.plan, findings.plan.gauge.space
    trial = one_pass(space, findings.star, plan.signs)
    needed = float(trial.copies(plan.signs, rng).tail().level(plan.options.threshold)) ** 2
    star, (shortest, longest) = trial.star, plan.gauge.periods
    data, cells = star.tamed.signed(plan.signs[0]), star.setting.cells
    absorbed = ABSORBED_IF_RED if len(star.model.oscillators) else ABSORBED_IF_WHITE
    observed = min(np.count_nonzero(star.covariance.used) * cells.cadence, space.baseline)

    fraction = np.zeros((len(draws), depths.size))
    with progress("Completeness", len(draws)) as update:
        for row, planets in enumerate(draws):
            # Below the grid, it is found at a multiple of its period.
            period = planets.period * np.ceil(1 / (space.grid[-1] * planets.period))
            for epoch, duration in (
                zip(planets.epoch, planets.duration, strict=True)
                if shortest <= planets.period <= longest
                else ()
            ):
                sums = data.each_transit(Transit(period, epoch, duration, 1, 1, 0))[1]
                if sums.b.size < 2:
                    continue
                added = KEPT_SNR * depths[:, None] / plan.levelled.scale * np.sqrt(sums.b)
                # Strong dips are kept out of the fit, and so are not absorbed.
                variance = (np.where(added < STRONG_SNR, added, 0) ** 2).sum(axis=1, keepdims=True)
                snr = (sums.snr + added) / np.sqrt(1 + absorbed * variance * duration / observed)
                score = (
                    _score(snr, np.sqrt(sums.b), freedom_of(data))
                    + FITTING_GAIN
                    + space.bonus(period, duration)
                )
                # Off the grid it must be seen as two lone events.
                is_seen = period <= 1 / space.grid[0] or np.sort(snr)[:, -2] > STRONG_SNR + 1
                fraction[row] += (score > needed) & is_seen
            fraction[row] /= planets.epoch.size
            update(row + 1)
    return fraction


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
            for epoch, duration in zip(planets.epoch, planets.duration, strict=True):
                shape = Transit(planets.period, epoch, duration, 1, 1, 0).shape(
                    points.time, points.exposure
                )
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
