"""Measure and vet a signal of the final fit. Nothing here changes what the search found."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._inputs.series import Floats
from .._model.fit import Fit
from .._model.signals import Signal, window_of
from .._model.transit_fit import best_timed_transit, fit_transit, without_outliers
from .._model.variability import variability
from .._noise.matched_filter import EventStatistics, Matched
from .._noise.shapes import Transit
from .._vetting.host_star import HostStar
from .._vetting.metrics import measure, odd_even
from .._vetting.names import Metrics
from .._vetting.source import Source, locate_source
from .._vetting.thresholds import PLANET_LIKE, Check, is_twin_binary, judge
from .._vetting.vetting_data import VettingData
from .own_dips import unrelated_dips
from .periods import Aliases, aliases_of, multiples
from .plan import Plan
from .single_transits import minimum_period

# A transit is measured on at least this many bins, or its S/N times this.
MIN_BINS, BINS_PER_SNR = 8, 0.6
# They are that fine to this many durations past each contact.
FINE_REACH = 0.75


@dataclass(frozen=True)
class Transits:
    """Each one that was observed."""

    cycle: Floats
    depth: Floats
    depth_error: Floats
    time: Floats
    time_error: Floats


@dataclass(frozen=True, eq=False)
class Measurement:
    """In the units of the points, with a positive depth."""

    signal: Signal
    transit: Transit
    snr: float = 0
    transits: Transits = field(default_factory=lambda: Transits(*np.empty((5, 0))))
    aliases: Aliases = field(default_factory=Aliases)
    metrics: Metrics = field(default_factory=lambda: Metrics())
    rivals: dict[str, float] = field(default_factory=dict)
    minimum_period: float = np.nan  #: of a single transit
    source: Source = field(default_factory=Source)

    @property
    def sign(self) -> int:
        return self.signal.sign

    @property
    def probability(self) -> float:
        return self.signal.detection.probability

    @cached_property
    def judgement(self) -> tuple[str, dict[str, Check]]:
        metrics = (
            self.metrics | self.source.metrics | Metrics(false_alarm_probability=self.probability)
        )
        if self.metrics:
            metrics["period_probability"] = self.aliases.own_probability
        return judge(metrics)


def characterise(plan: Plan, fit: Fit, signal: Signal) -> Measurement:
    """The signal need not be in the fit, as the strongest peak of noise is not."""
    measured = _at_its_period(plan, fit, signal, signal.transits)
    primary = measured.transit
    if 2 * primary.period <= plan.grid.periods[1] and is_twin_binary(measured.metrics):
        # Equal eclipses fit either period alike, and only physics can choose between them.
        each, weight = measured.transits, measured.transits.depth_error**-2
        sums = EventStatistics(weight * each.depth, weight, weight)
        parity = int(sums.grouped((each.cycle % 2).astype(int), 2).depth.argmax())
        deeper = primary.epoch + primary.period * parity
        first = replace(primary, period=2 * primary.period, epoch=deeper, o_minus_c=None)
        second = replace(first, epoch=first.epoch + primary.period)
        twin = _at_its_period(plan, fit, signal, [first, second])
        # The period was doubled for a binary, so no planet may be reported there.
        return twin if twin.metrics and twin.judgement[0] != PLANET_LIKE else measured
    return measured


def with_source(plan: Plan, fit: Fit, measured: Measurement) -> Measurement:
    """With where its light is lost, which is too costly to ask of a peak of noise."""
    curve, points, transit = plan.periodogram.curve, fit.binned.points, measured.transit
    if curve.centroids is None or not measured.metrics:
        return measured
    others = [each for signal in fit.without(measured.signal).signals for each in signal.transits]
    is_other = window_of(others + measured.signal.transits[1:], points)
    usable = (points.count > 0) & ~fit.flares[fit.binned.bin_of] & ~is_other
    depth = measured.sign * measured.metrics["relative_depth"]
    return replace(measured, source=locate_source(curve, points, usable, transit, depth))


def characterise_single(fit: Fit, signal: Signal) -> Measurement:
    rest = fit.without(signal)
    data, transit = _fitted(_view(rest, signal.transits, signal.sign), signal.primary, (0, np.inf))
    snr = float(data.single(transit.epoch, transit.duration, transit.profile).snr)
    return Measurement(signal, transit, snr, minimum_period=minimum_period(data, transit))


def _at_its_period(plan: Plan, fit: Fit, signal: Signal, transits: list[Transit]) -> Measurement:
    grid, rest, sign, transit = plan.grid, fit.without(signal), signal.sign, transits[0]
    if not transit.depth > 0:
        return Measurement(signal, transit)
    both = _view(rest, transits, sign)
    data = both.minus_transits(transits[1:])
    data, transit = _fitted(data, transit, grid.periods)

    # Strong dips of other origin are clipped, so that they count only if they recur.
    own = window_of(transits, fit.binned.bins)
    whole = rest.covariance.match(sign * np.where(own, rest.residual, rest.clipped.values))
    left = whole.minus_transits([transit])
    star = HostStar.of(plan.periodogram.curve.target, grid.boxes.stellar_density)
    vetting = VettingData(
        transit, data, left, sign * fit.variation, variability(fit), plan.levelled.to_relative, star
    )
    if not (metrics := measure(vetting)):
        return Measurement(signal, transit)
    rivals = signal.detection.rivals | {"ramp": metrics["ramp_lead"]}
    metrics["n_eclipses"] = len(transits)
    if len(transits) > 1 and _are_evenly_spaced(*transits[:2]):
        # A binary's two eclipses are the odd and even dips of half its period.
        depth = (transit.depth + transits[1].depth) / 2
        half = replace(transit, period=transit.period / 2, depth=depth, o_minus_c=None)
        if metrics.get("secondary_excess", np.inf) > 1:
            metrics |= odd_even(replace(vetting, transit=half, data=both))
    elif (evidence := multiples(whole, transit, 2.5 * transit.period)[0]).size > 1:
        rivals["binary at twice the period"] = float(evidence[0] - evidence[1])

    hidden = rest.flares | (rest.dips & ~own) | unrelated_dips(rest, sign, transits)
    alone = rest.covariance_without(hidden).match(whole.values).minus_transits(transits[1:])
    aliases = aliases_of(alone, transit, grid.periods, rest.periods)
    if np.isfinite(aliases.lead):
        rivals["another period"] = aliases.lead
    cycle, sums = vetting.events
    each = Transits(cycle, sums.depth, sums.depth_error, *vetting.times)
    return Measurement(signal, transit, vetting.snr, each, aliases, metrics, rivals)


def _are_evenly_spaced(first: Transit, second: Transit) -> bool:
    return bool(first.contains(np.array(second.epoch + first.period / 2)))


def _view(rest: Fit, transits: list[Transit], sign: int) -> Matched:
    """The data without unrelated events, as finely as the first transit deserves."""
    transit, bins = transits[0], rest.binned.bins
    width = transit.duration / max(MIN_BINS, BINS_PER_SNR * transit.snr)
    near = transit.contains(bins.time, FINE_REACH * transit.duration + bins.exposure)
    hidden = rest.flares | unrelated_dips(rest, sign, transits)
    return rest.finer(hidden, width, near).signed(sign)


def _fitted(data: Matched, start: Transit, periods: tuple[float, float]) -> tuple[Matched, Transit]:
    """The transit's posterior, and the data without the outliers that it reveals."""
    transit = best_timed_transit(data, start)
    if not transit.depth > 0:
        return data, transit
    data = without_outliers(data, transit)
    return data, fit_transit(data, transit, periods)
