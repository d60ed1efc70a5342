"""A whole search, in plain numbers: find, judge, take out, and go on."""

from dataclasses import dataclass, replace

import numpy as np

from .._inputs.series import MIN_SIZE, Floats, Mask
from .._noise.events import scan
from .._noise.points import runs, spread
from .._noise.shapes import Transit
from .._noise.star import Star
from .._runtime.progress import progress
from .._runtime.warning import warn
from .._significance.tail import Tail
from .._vetting.thresholds import RULES
from .fold import Fold
from .lone_events import Lone, lone_events, minimum_period, pair_among
from .periods import as_transit, likeliest_period, settle_period
from .plan import Plan
from .signals import Signal, fitted, view_of
from .trial import Trial, cells_of, strongest_train

# Passes beyond those that give a candidate: for second eclipses, remnants and lone events.
SPARE_PASSES = 8

# Periods in a small whole ratio are one signal only if they agree to this many standard errors.
HARMONIC_SIGMA, LARGEST_RATIO = 4, 3

# Lone events that scatter this many times more than the model says show that it is wrong.
MISFIT = 2
# A train of brightenings is mentioned if it is this improbable.
BRIGHTENING_PROBABILITY = 1e-6


@dataclass(frozen=True)
class SingleTransit:
    signal: Signal
    minimum_period: float


@dataclass(frozen=True)
class Findings:
    plan: Plan
    star: Star  #: learnt without any of the signals
    frequency: Floats  #: of the first coarse pass
    heights: Floats
    tail: Tail  #: of the highest of those in noise
    best: Signal
    signals: list[Signal]
    singles: list[SingleTransit]
    hidden: Mask  #: the cells of all that was found, reported or not


def find_signals(plan: Plan) -> Findings:
    with progress("Searching", 0) as update:
        search = _Search(plan)
        for passes in range(plan.options.max_signals + SPARE_PASSES):
            update(passes)
            if not search.advance():
                break
        return search.findings()


class _Search:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.gauge, self.threshold = plan, plan.gauge, plan.options.threshold
        self.rng = np.random.default_rng(plan.options.seed)
        self.star = Star.learn(plan.setting)
        self.signals: list[Signal] = []
        self.lone: list[Lone] = []  #: those that are taken out
        self.first: tuple[Trial, float, Tail] | None = None

    def advance(self) -> bool:
        """Take out one more signal, or the lone events. Returns whether to go on."""
        trial = strongest_train(self.gauge.space, self.star, self.plan.signs)
        probability, tail = trial.copies(self.plan.signs, self.rng).judge(
            trial.score, self.threshold
        )
        probability = probability if trial.transit.depth > 0 else 1.0
        self.star, self.first = trial.star, self.first or (trial, probability, tail)
        if probability <= self.threshold and trial.transit.depth > 0:
            return self._take(self._signal(trial, probability))
        events = self._lone_events()
        if pair := pair_among(self.star, events, self.gauge.periods):
            transit, weaker = pair
            data = self.star.data.signed(weaker.sign)
            transit = as_transit(data, transit.period, transit.epoch, transit.duration)
            paired = replace(trial, transit=transit, sign=weaker.sign, is_restored=True)
            return self._take(self._signal(paired, weaker.probability))
        if not events or self.lone:
            self._take_lone(events)
            return False
        return self._take_lone(events) and len(self.signals) < self.plan.options.max_signals

    def findings(self) -> Findings:
        assert self.first is not None
        trial, probability, tail = self.first
        wanted = self.signals[: self.plan.options.max_signals]
        if len(self.signals) > 1 or self.lone:
            wanted = [self._measured(signal) for signal in wanted]
        if wanted:
            best = wanted[0]
        else:
            best = self._measured(self._signal(trial, probability), is_taken=False)
            self._warn_of_brightening(trial, tail)
        self._warn_of_misfit()
        singles = [self._single(event) for event in sorted(self.lone, key=lambda event: -event.snr)]
        frequency = self.gauge.space.coarse
        return Findings(
            self.plan,
            self.star,
            frequency,
            trial.heights,
            tail,
            best,
            wanted,
            singles,
            self.star.taken,
        )

    def _signal(self, trial: Trial, probability: float) -> Signal:
        transit, data, periods = trial.transit, trial.data, self.gauge.periods
        if transit.depth > 0 and probability <= self.threshold:
            transit = likeliest_period(
                data, settle_period(self.gauge.space, data, transit, periods), periods
            )
        return Signal(transit, trial.sign, probability, trial.sde, self._cells(trial.star, transit))

    @staticmethod
    def _cells(star: Star, transit: Transit) -> Mask:
        """The transit's own, and the whole of any strong dip that is centred in it."""
        first, end = runs(star.dips)
        time = star.setting.cells.time
        is_own = transit.contains(star.strong_dips.middle)
        return cells_of(star, transit) | star.setting.cells.within(
            time[first[is_own]], time[end[is_own] - 1]
        )

    def _take(self, signal: Signal) -> bool:
        has_room = self._learn_without(signal.cells)
        signal = self._measured(signal, is_taken=has_room)
        for index, earlier in enumerate(self.signals):
            if _share_period(signal.transit, earlier.transit, self.gauge.space.baseline):
                self.signals[index] = self._measured(
                    replace(earlier, cells=earlier.cells | signal.cells), earlier
                )
                break
        else:
            self.signals.append(signal)
            if (
                has_room
                and RULES["secondary"].check(signal.numbers).flagged
                and not signal.inherited
            ):
                return True  # The second dip may be another planet.
        if not has_room:
            return False
        if _is_enough(self.star, signal.cells):
            self.star = self.star.hiding(signal.cells)
        if len(self.signals) < self.plan.options.max_signals:
            return True
        events = self._lone_events()
        if len(events) > 1:
            return True  # They may be the transits of a planet that was not asked for.
        self._take_lone(events)
        return False

    def _learn_without(self, cells: Mask) -> bool:
        if has_room := _is_enough(self.star, cells):
            self.star = self.star.without(cells)
        return has_room

    def _lone_events(self) -> list[Lone]:
        found = [
            event
            for sign in self.plan.signs
            for event in lone_events(self.star, sign, self.threshold)
        ]
        return sorted(found, key=lambda event: -event.snr)

    def _take_lone(self, events: list[Lone]) -> bool:
        self.lone += events
        return bool(events) and self._learn_without(
            np.any([self._cells(self.star, self._alone(e)) for e in events], axis=0)
        )

    def _alone(self, event: Lone) -> Transit:
        """As a train whose other transits are far outside the data."""
        return Transit(
            1e3 * (self.gauge.space.baseline + 1), event.middle, event.duration, event.snr, 1, 0
        )

    def _others(self, own: Mask, same: Signal | None = None) -> Mask:
        masks = [signal.cells for signal in self.signals if signal is not same]
        masks += [cells_of(self.star, self._alone(event)) for event in self.lone]
        others = np.any([np.zeros(own.size, bool), *masks], axis=0)
        # Remnants of an earlier signal lie in its cells, and are measured there.
        return others if (own & ~others).any() else others & ~own

    def _measured(
        self, signal: Signal, same: Signal | None = None, is_taken: bool = True
    ) -> Signal:
        star = (
            self.star
            if is_taken or not _is_enough(self.star, signal.cells)
            else self.star.hiding(signal.cells)
        )
        return self.gauge.measured(star, signal, self._others(signal.cells, same or signal))

    def _single(self, event: Lone) -> SingleTransit:
        star, start = self.star, self._alone(event)
        own = cells_of(star, start)
        hidden = (star.setting.cells.count == 0) | (~star.quiet.used & ~own)
        hidden |= np.any(
            [np.zeros(own.size, bool), *(signal.cells for signal in self.signals)], axis=0
        )
        data, transit = fitted(view_of(star, hidden, start, event.sign), start, (0, np.inf))
        snr = float(data.events(transit.epoch, transit.duration, transit.profile).snr)
        signal = Signal(transit, event.sign, event.probability, np.nan, own, snr)
        return SingleTransit(signal, minimum_period(data, transit))

    def _warn_of_brightening(self, trial: Trial, tail: Tail) -> None:
        if self.plan.signs != (1,):
            return
        star = trial.star
        covariance = star.covariance_without(star.dips)
        flares = star.best_events(covariance.match(star.values), star.flares)
        data = -covariance.match(star.tame(star.flares, flares.snr))
        fold = Fold(self.gauge.space, covariance)
        score = fold.peaks(data, fold.spectrum(data, self.gauge.space.coarse)).score.max(initial=0)
        if tail.probability(score**0.5) < BRIGHTENING_PROBABILITY:
            warn(
                "a brightening fits far better than a dimming. If y is in magnitudes, pass "
                "magnitudes=True; if not, the star may flare or have bright outliers"
            )

    def _warn_of_misfit(self) -> None:
        star = self.star
        time, data = star.setting.cells.time[star.quiet.used], star.quiet.match(star.values)
        time = time[:: time.size // 200 + 1]
        excess = (
            max(
                spread(scan(data, time, np.full(time.size, length)).snr)
                for length in star.setting.durations[:-2:2]
            )
            if star.setting.durations.size > 2
            else 0
        )
        if excess > MISFIT and time.size > 50:
            advice = (
                "leave noise at 'auto'"
                if star.setting.is_white
                else "weak transits may be missed, and errors are too small"
            )
            warn(
                f"variability dominates: over the length of a transit, the light curve scatters "
                f"{excess:.0f} times as much as the noise model allows; {advice}"
            )


def _is_enough(star: Star, cells: Mask) -> bool:
    time = star.setting.cells.time[~(star.taken | cells)]
    return bool(time.size >= max(MIN_SIZE, cells.size / 10) and np.ptp(time) > 0)


def _share_period(first: Transit, second: Transit, baseline: float) -> bool:
    """Whether one is the other's second eclipse or remnant."""
    short, long = sorted((first, second), key=lambda transit: transit.period)
    ratio = round(long.period / short.period)
    miss = abs(long.period - ratio * short.period)
    stays_in_step = miss * baseline / long.period < max(short.duration, long.duration)
    # Planets do come near a whole ratio.
    is_exact = miss < HARMONIC_SIGMA * np.hypot(long.period_error, ratio * short.period_error)
    return bool(stays_in_step and (ratio == 1 or (ratio <= LARGEST_RATIO and is_exact)))
