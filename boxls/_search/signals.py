"""Measure and judge what a search has found, under a noise model that was fitted without it."""

from dataclasses import dataclass, field, replace

import numpy as np

from .._inputs.series import Floats, Mask
from .._noise.matched_filter import Matched
from .._noise.shapes import Transit
from .._noise.star import Star
from .._vetting.geometry import Geometry, geometry_of
from .._vetting.measurements import Evidence, Numbers, measure
from .._vetting.thresholds import Check, has_two_eclipses, judge
from .._vetting.timing import retimed, with_delays
from .._vetting.transit_fit import best_transit, fit_transit
from .periods import Aliases, aliases_of, settled
from .space import Space
from .trial import cells_of

# A transit is measured on at least this many cells, or its S/N times this.
MIN_CELLS, CELLS_PER_SNR = 8, 0.6
# They are that fine to this many durations past each contact.
FINE_REACH = 0.75

# A point is left out of the fit if it is this far from it, in sigma and as a share of the depth.
OUTLIER_SIGMA, OUTLIER_SHARE = 4.5, 0.5

# What was learnt of the two eclipses stays when they are given their own period.
ALTERNATION = (
    "odd_even_sigma",
    "odd_even_share",
    "odd_even_time_sigma",
    "weaker_half_snr",
    "n_dips",
)


@dataclass(frozen=True)
class Transits:
    """Each one that was observed."""

    cycle: Floats
    depth: Floats
    depth_error: Floats
    time: Floats
    time_error: Floats


@dataclass(frozen=True)
class Signal:
    """In the units of the points, with a positive depth; `sign` is -1 for a brightening."""

    transit: Transit
    sign: int
    probability: float
    sde: float
    cells: Mask  #: its own, and those of its second eclipse
    snr: float = 0
    transits: Transits = field(default_factory=lambda: Transits(*np.empty((5, 0))))
    aliases: Aliases = field(default_factory=Aliases)
    geometry: Geometry = field(default_factory=Geometry)
    numbers: Numbers = field(default_factory=dict)
    inherited: Numbers = field(default_factory=dict)

    @property
    def judgement(self) -> tuple[str, dict[str, Check]]:
        known = {"false_alarm_probability": self.probability}
        if self.numbers:
            known["period_probability"] = self.aliases.own_probability
        return judge(self.numbers | self.inherited | known)


@dataclass(frozen=True)
class Gauge:
    """What the measurement of any signal needs besides the star."""

    space: Space
    periods: tuple[float, float]  #: that may be reported
    to_relative: float

    def measured(self, star: Star, signal: Signal, others: Mask) -> Signal:
        """`star` was learnt without the signal, and `others` are the cells of other signals."""
        signal = self.at_its_period(star, signal, others)
        period = signal.transit.period
        if signal.inherited or 2 * period > self.periods[1] or not has_two_eclipses(signal.numbers):
            return signal
        each = signal.transits
        parity = each.cycle % 2
        deeper = max(
            np.unique(parity),
            key=lambda half: np.average(
                each.depth[parity == half], weights=each.depth_error[parity == half] ** -2
            ),
        )
        own = parity == deeper
        late = np.median((each.time - signal.transit.epoch - period * each.cycle)[own])
        epoch = signal.transit.epoch + deeper * period + float(late)
        doubled = replace(signal.transit, period=2 * period, epoch=epoch, delays=None)
        inherited = {name: signal.numbers[name] for name in ALTERNATION if name in signal.numbers}
        binary = self.at_its_period(star, replace(signal, transit=doubled), others)
        if binary.snr < signal.snr / 2:
            return signal
        # The lesser dip may prove to be no more than a planet's occultation.
        is_occultation = binary.numbers.get("secondary_excess", np.inf) <= 1
        return binary if is_occultation else replace(binary, inherited=inherited)

    def at_its_period(self, star: Star, signal: Signal, others: Mask) -> Signal:
        if not signal.transit.depth > 0:
            return signal
        unseen = (star.setting.cells.count == 0) | star.flares | others
        strays = unseen | (star.dips & ~signal.cells)
        # In a call of its own, so that its views are freed before the next is made.
        signal = self._with_numbers(star, signal, unseen, strays)
        if not signal.numbers:
            return signal
        covariance, values = star.view(strays, np.inf)
        data = covariance.match(signal.sign * values)
        return replace(signal, aliases=aliases_of(data, signal.transit, self.periods))

    def _with_numbers(self, star: Star, signal: Signal, unseen: Mask, strays: Mask) -> Signal:
        """The `strays` are the `unseen` cells and the strong dips of other origin."""
        transit, sign, cells = signal.transit, signal.sign, star.setting.cells
        own = cells_of(star, transit)
        data = view_of(star, strays | (signal.cells & ~own), transit, sign)
        if transit.duration < MIN_CELLS * star.setting.width / 2:
            transit = settled(self.space, data, transit, self.periods)
        data, transit = fitted(data, transit, self.periods)

        covariance, values = star.view(unseen, np.inf)
        shape = transit.shape(cells.time, cells.exposure)
        # Strong dips of other origin are tamed, so that they count only if they recur.
        tamed = np.where(signal.cells, values, star.tamed_values)
        rest = covariance.match(sign * tamed - transit.depth * shape)
        evidence = Evidence(transit, data, rest, sign * star.variation, self.to_relative)
        if not (numbers := measure(evidence)):
            return Signal(transit, sign, signal.probability, signal.sde, signal.cells)
        cycle, sums = evidence.events
        return replace(
            signal,
            transit=transit,
            cells=signal.cells | (cells_of(star, transit) & ~star.dips),
            snr=evidence.snr,
            transits=Transits(cycle, sums.depth, sums.depth_error, *evidence.times),
            geometry=geometry_of(data, transit, numbers["relative_depth"]),
            numbers=numbers,
        )


def view_of(star: Star, hidden: Mask, transit: Transit, sign: int) -> Matched:
    """The data, as finely as this transit deserves."""
    width = transit.duration / max(MIN_CELLS, CELLS_PER_SNR * transit.snr)
    cells = star.setting.cells
    near = transit.contains(cells.time, FINE_REACH * transit.duration + cells.exposure)
    covariance, values = star.view(hidden, width, near)
    return covariance.match(sign * values)


def fitted(
    data: Matched, transit: Transit, periods: tuple[float, float]
) -> tuple[Matched, Transit]:
    """The transit's posterior, and the data without the outliers that it reveals."""
    transit = best_transit(data, replace(transit, delays=None))
    if not transit.depth > 0:
        return data, transit
    if (wandering := with_delays(data, transit)) is not transit:
        transit = wandering
        for _ in range(2):
            transit = retimed(data, best_transit(data, transit))
    data = _without_outliers(data, transit)
    return data, fit_transit(data, transit, periods)


def _without_outliers(data: Matched, transit: Transit) -> Matched:
    covariance, points = data.covariance, data.covariance.points
    model = transit.depth * transit.shape(points.time, points.exposure)
    solved = covariance.match_white(data.white - covariance.whiten(model)).solved
    weight = np.maximum(covariance.diagonal, 1e-30)
    is_outlier = np.abs(solved) > np.maximum(
        OUTLIER_SIGMA * np.sqrt(weight), OUTLIER_SHARE * transit.depth * weight
    )
    if not (is_outlier & (model > 0)).any() or is_outlier[model > 0].mean() > 0.2:
        return data
    return covariance.without(is_outlier).match(data.values)
