"""The share of planets that a search would report: from its score alone, or by whole searches."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._inputs.series import Floats, Mask
from .._model.binned import Binned
from .._model.fit import Fit
from .._model.refitting import first_fit, with_all_sinusoids
from .._model.signals import Detection, Signal
from .._noise.events import STRONG_SNR
from .._noise.matched_filter import EventStatistics
from .._noise.points import Points
from .._noise.shapes import Transit
from .._noise.sinusoids import least_peak
from .._periodogram.box_range import SOLAR_DUTY_CYCLE
from .._runtime.progress import progress
from .._runtime.warning import collect_warnings
from .._vetting.thresholds import PLANET_LIKE
from .characterise import Measurement, characterise
from .few_transits import chance_of_pair
from .grid import freedom_of
from .harmonics import harmonic_gains, harmonics_lead
from .loop import search
from .passes import Pass
from .plan import Plan

METHODS = ("filter", "injection")
DEFAULT_TRIALS = {"filter": 64, "injection": 20}
MAX_TRIALS, MAX_CELLS = 100_000, 10_000
LARGEST_IMPACT = 0.9

# A planet is found if the period reported is within this share of its own.
PERIOD_TOLERANCE = 0.01

# No few sinusoids can stand in for a narrower transit.
WIDE_DUTY_CYCLE = 0.1

# What a search gains by fitting a planet, and loses by fitting the noise, depends on the star and
# the period. So this many planets, of this many times the score that is needed, are put through its
# first steps. Each speaks for the periods within about this of its own, in natural logarithms.
N_PROBES, PROBE_SCORE, PROBE_REACH = 12, 1.25, 0.7
KEPT_SHARES = np.linspace(0.5, 1.3, 81)


def latin_hypercube(n_axes: int, count: int, rng: np.random.Generator) -> list[Floats]:
    """Uniform draws, one from each stratum of each axis, which need fewer for the same error."""
    return [(rng.permutation(count) + rng.random(count)) / count for _ in range(n_axes)]


@dataclass(frozen=True)
class Planets:
    """What is the same at every depth: for one period, a draw of phases and impacts."""

    period: float
    epoch: Floats
    duration: Floats

    @classmethod
    def draw(cls, period: float, density: float, count: int, rng: np.random.Generator) -> "Planets":
        phase, impact = latin_hypercube(2, count, rng)
        central = min(SOLAR_DUTY_CYCLE * (period / density) ** (1 / 3), period / 3)
        return cls(period, phase * period, central * np.sqrt(1 - (LARGEST_IMPACT * impact) ** 2))

    def transits(self) -> list[Transit]:
        places = zip(self.epoch, self.duration, strict=True)
        return [Transit(self.period, epoch, duration, 1, 1, 0) for epoch, duration in places]


@dataclass(frozen=True)
class Sensitivity:
    """What a search of this star would report, as the matched filter foretells it."""

    plan: Plan
    last: Pass  #: of what the search left
    threshold: float
    needed: float  #: the score that is just significant
    probes: Floats  #: as `_probes` gives them

    @classmethod
    def of(
        cls,
        plan: Plan,
        fit: Fit,
        threshold: float,
        periods: Floats,
        density: float,
        rng: np.random.Generator,
        n_probes: int = N_PROBES,
    ) -> Self:
        """For planets at or between these periods."""
        last = Pass.of(plan, fit, rng)
        needed = float(last.null.tail().level(threshold)) ** 2
        probed = np.exp(np.quantile(np.log(periods), latin_hypercube(1, n_probes, rng)[0]))
        return cls(plan, last, threshold, needed, _probes(plan, fit, needed, probed, density, rng))

    def _kept_share(self, period: float) -> float:
        periods, shares = self.probes
        distance = (np.log(periods / period) / PROBE_REACH) ** 2 / 2
        return float(np.average(shares, weights=np.exp(distance.min() - distance)))

    def finds(self, transit: Transit, depths: Floats) -> Mask:
        """Whether it is significant at each depth, in the units of the points."""
        plan, fit = self.plan, self.last.fit
        score, snr = _scores(plan, fit, transit, self._kept_share(transit.period) * depths)
        is_found = score > self.needed
        if transit.duration > WIDE_DUTY_CYCLE * transit.period and is_found.any():
            is_found[is_found] = _beats_harmonics(plan, fit, transit, depths[is_found])
        if snr.shape[1] == 2:
            # The refit under a pair of strong dips gives back what the first steps took.
            snr = _scores(plan, fit, transit, depths)[1]
            survey, is_strong = self.last.dip_surveys[0], snr.min(axis=1) > STRONG_SNR
            is_pair = is_found | is_strong
            is_pair[is_pair] = [chance_of_pair(survey, x) <= self.threshold for x in snr[is_pair]]
            # The fold alone can show two transits only within the grid, and in plain noise.
            is_found = is_pair | (
                is_found & fit.is_plain & (transit.period * plan.grid.band[0] <= 1)
            )
        return is_found

    def false_alarms(self) -> tuple[Floats, Floats]:
        """The periods of the highest peaks of noise, and the depths at which they would count."""
        last, grid = self.last, self.plan.grid
        data = last.fit.clipped.signed(last.seeds[-1].sign)
        peaks = last.fold.peaks(data, last.spectrum)
        error = data.periodic(peaks.period, peaks.epoch, peaks.duration).depth_error
        squared_snr = self.needed - grid.bonus(peaks.period, peaks.duration)
        return peaks.period, error * np.sqrt(np.maximum(squared_snr, 0))


def from_scores(sensitivity: Sensitivity, draws: list[Planets], depths: Floats) -> Floats:
    """`depths` are in the units of the points."""
    fraction = []
    with progress("Completeness", len(draws)) as update:
        for planets in draws:
            found = [sensitivity.finds(transit, depths) for transit in planets.transits()]
            fraction.append(np.mean(found, axis=0))
            update(len(fraction))
    return np.array(fraction)


def _scores(plan: Plan, fit: Fit, transit: Transit, depths: Floats) -> tuple[Floats, Floats]:
    """At each depth, with the star's own noise at its place: the score, and each transit's S/N."""
    grid, data, bins = plan.grid, fit.clipped.signed(plan.signs[0]), fit.binned.bins
    # Below the grid, it is found at a multiple of its period.
    period = transit.period * np.ceil(1 / (grid.highest * transit.period) - 1e-9)
    seen = replace(transit, period=period)
    cycle, each = data.each_transit(seen)
    if each.b.size < 2 or not grid.periods[0] <= transit.period <= grid.periods[1]:
        return np.full(depths.size, -np.inf), np.empty((depths.size, 0))
    # In red noise a transit is measured against the flux beside it, which its neighbours lower.
    planet = data.covariance.match(transit.shape(bins.time, bins.exposure))
    response = planet.single(seen.middle(cycle), transit.duration, transit.profile).a
    a = each.a + depths[:, None] * response
    score = EventStatistics.score_of(a, each.b, freedom_of(data))
    return score + grid.bonus(period, transit.duration), a / np.sqrt(each.b)


def _beats_harmonics(plan: Plan, fit: Fit, transit: Transit, depths: Floats) -> list[bool]:
    """At each depth, whether the search would prefer the transit to a few sinusoids."""
    data, bins = fit.clipped.signed(plan.signs[0]), fit.binned.bins
    shape, (offset, error) = transit.shape(bins.time, bins.exposure), data.depth_of(transit)
    # Each gain is a parabola in the depth, so three depths give it at all.
    deepest = depths.max()
    tried = [harmonic_gains(data.minus(-k * deepest * shape), transit) for k in (-1, 0, 1)]
    gains = np.vander(depths / deepest, 3) @ np.polyfit([-1, 0, 1], tried, 2)
    # Once a harmonic is strong enough to be absorbed, the transit must also overcome the odds.
    odds = fit.sinusoid_odds * (gains.max(axis=1) > least_peak(bins.size, len(fit.sinusoids)))
    return [
        harmonics_lead(each, (depth + offset) / error, transit, plan.grid.baseline)[0] < -needed
        for each, depth, needed in zip(gains.clip(0), depths, odds, strict=True)
    ]


def _probes(
    plan: Plan, fit: Fit, needed: float, periods: Floats, density: float, rng: np.random.Generator
) -> Floats:
    """A row of periods, and a row of the share of a marginal planet's depth that a pass keeps."""
    low, high = plan.grid.band
    probes = []
    with progress("Probing", periods.size) as update, collect_warnings():
        for done, period in enumerate(np.clip(periods, 1 / high, 1 / low)):
            (transit,) = Planets.draw(period, density, 1, rng).transits()
            error = fit.data.periodic(period, transit.epoch, transit.duration).depth_error
            depths = np.geomspace(STRONG_SNR / 2, 40, 200) * np.where(np.isfinite(error), error, 0)
            if (enough := _scores(plan, fit, transit, depths)[0] > PROBE_SCORE * needed).any():
                depth = depths[enough.argmax()]
                probed = with_all_sinusoids(first_fit(_dimmed(plan, fit, transit, depth, True)))
                achieved = Pass.of(plan, probed, rng).seeds[-1].score
                expected = _scores(plan, fit, transit, KEPT_SHARES * depth)[0]
                probes.append([period, KEPT_SHARES[np.abs(expected - achieved).argmin()]])
            update(done + 1)
    return np.transpose(probes or [[1.0, 1.0]])


def by_injection(plan: Plan, fit: Fit, draws: list[Planets], depths: Floats) -> Floats:
    """`depths` are in the units of the points."""
    fraction, done = np.zeros((len(draws), depths.size)), 0
    total = depths.size * sum(planets.epoch.size for planets in draws)
    with progress("Injecting", total) as update, collect_warnings():
        for row, planets in enumerate(draws):
            for transit in planets.transits():
                for column, depth in enumerate(depths):
                    found = _searched(plan, fit, replace(transit, depth=depth))[1].signals
                    fraction[row, column] += any(_is_at(each.primary, transit) for each in found)
                    update(done := done + 1)
            fraction[row] /= planets.epoch.size
    return fraction


def is_recovered(plan: Plan, fit: Fit, transit: Transit) -> bool:
    """Whether a whole search finds this planet, and calls it planet-like."""
    plan, found = _searched(plan, fit, transit)
    return any(_is_planet_like(characterise(plan, found, x), transit) for x in found.periodic)


def passes_vetting(plan: Plan, fit: Fit, transit: Transit) -> bool:
    """Whether this planet is called planet-like, once it is found. The noise is not refitted."""
    binned, sign = _dimmed(plan, fit, transit, transit.depth, False), plan.signs[0]
    sums = fit.data.periodic(transit.period, transit.epoch, transit.duration, transit.profile)
    transit = replace(transit, depth_error=float(sums.depth_error))
    signal = Signal.of([transit], sign, Detection(0)).bare(binned.bins)
    with_planet = replace(fit.plus(signal), binned=binned)
    return _is_planet_like(characterise(replace(plan, binned=binned), with_planet, signal), transit)


def _searched(plan: Plan, fit: Fit, transit: Transit) -> tuple[Plan, Fit]:
    binned = _dimmed(plan, fit, transit, transit.depth, True)
    plan = replace(plan, binned=binned, options=replace(plan.options, max_signals=1))
    return plan, search(plan).fit


def _is_at(found: Transit, planet: Transit) -> bool:
    return abs(found.period / planet.period - 1) < PERIOD_TOLERANCE


def _is_planet_like(measured: Measurement, planet: Transit) -> bool:
    return measured.judgement[0] == PLANET_LIKE and _is_at(measured.transit, planet)


def _dimmed(plan: Plan, fit: Fit, transit: Transit, depth: float, is_alone: bool) -> Binned:
    """The light curve with this planet and, if it `is_alone`, without the signals of the fit."""

    def dimmed(points: Points) -> Points:
        planet = plan.signs[0] * depth * transit.shape(points.time, points.exposure)
        known = sum(signal.at(points) for signal in fit.signals if is_alone)
        return replace(points, value=points.value + planet - known)

    return replace(plan.binned, points=dimmed(plan.binned.points), bins=dimmed(plan.binned.bins))
