"""A whole search, in plain numbers: find, judge, take out, and go on."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .._inputs.series import MIN_SIZE, Floats, Mask
from .._noise.shapes import Transit
from .._noise.star import Star
from .._runtime.progress import long_job
from .._runtime.warning import collect_warnings, warn
from .._significance.tail import Tail
from .._vetting.thresholds import RULES, has_vanished, periodic_noise
from . import cautions
from .contact import contact_binary
from .lone_events import Lone, lone_events, minimum_period, pair_among, pair_probability
from .lone_shape import alone
from .periods import PLAUSIBLE, likeliest_period, settle_period
from .plan import Plan
from .signals import Signal, fitted, view_of
from .trial import Trial, cells_of, claimed_by, strongest_train

# Passes beyond those that give a candidate: for second eclipses, remnants and lone events.
SPARE_PASSES = 8

# Periods in a small whole ratio are one signal only if they agree to this many standard errors.
HARMONIC_SIGMA, LARGEST_RATIO = 4, 3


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


@dataclass(frozen=True)
class _Judged:
    trial: Trial
    probability: float
    tail: Tail


def find_signals(plan: Plan) -> Findings:
    with long_job(), collect_warnings() as messages:
        search = _Search(plan)
        for _ in range(plan.options.max_signals + SPARE_PASSES):
            if not search.advance():
                break
        findings = search.findings()
    for message in dict.fromkeys(messages):  # The noise is fitted many times.
        warn(message)
    return findings


class _Search:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.gauge, self.threshold = plan, plan.gauge, plan.options.threshold
        self.rng = np.random.default_rng(plan.options.seed)
        self.star = Star.learn(plan.setting)
        self.binary: list[Signal] = []  #: a contact binary, which the lines take out
        self.signals: list[Signal] = []
        self.dismissed: list[Signal] = []  #: periodic noise, and what vanished when it was fitted
        self.lone: list[Lone] = []
        self.first: _Judged  #: the pass that is shown: the one that found the first signal, if any

    def advance(self) -> bool:
        """Take out one more signal, or the lone events. Returns whether to go on."""
        signs = self.plan.signs
        trial = strongest_train(self.gauge.space, self.star, signs, self.gauge.periods)
        probability, tail = trial.copies(signs, self.rng).judge(trial.score, self.threshold)
        is_above_copies = probability <= self.threshold and trial.transit.depth > 0
        if trial.transit.depth > 0:
            probability = max(probability, pair_probability(trial.star, trial.transit, trial.sign))
        self.star = trial.star
        if not (self.signals or self.binary):
            self.first = _Judged(trial, probability, tail)
            binary = contact_binary(self.gauge, self.star, tail) if 1 in signs else None
            self.binary = [binary] if binary else []
        if probability <= self.threshold and trial.transit.depth > 0:
            return self._take(trial, probability)
        events = self._lone_events()
        if pair := pair_among(self.star, events, self.gauge.periods):
            transit, weaker = pair
            paired = replace(trial, transit=transit, sign=weaker.sign, is_restored=True)
            return self._take(paired, weaker.probability)
        is_first_time = not self.lone
        if self._take_lone(events):
            return is_first_time and self._wants_more()
        # Two dips that fall short of a signal must not hide a weaker train.
        cells = cells_of(self.star, trial.transit) & self.star.dips
        return (
            is_above_copies
            and bool(cells.any())
            and self._wants_more()
            and self._learn_without(cells)
        )

    def findings(self) -> Findings:
        first = self.first
        wanted = self.signals[: self.plan.options.max_signals - len(self.binary)]
        if len(self.signals) > 1 or self.lone:
            wanted = [self._measured(signal) for signal in wanted]
        wanted = self.binary + wanted
        best = wanted[0] if wanted else self._strongest_peak(first)
        cautions.of_periodic_noise(self.dismissed)
        cautions.of_misfit(self.star)
        singles = [self._single(event) for event in sorted(self.lone, key=lambda event: -event.snr)]
        coarse, heights = self.gauge.space.coarse, first.trial.heights
        return Findings(self.plan, self.star, coarse, heights, first.tail, best, wanted, singles)

    def _wants_more(self) -> bool:
        return len(self.binary + self.signals) < self.plan.options.max_signals

    def _strongest_peak(self, judged: _Judged) -> Signal:
        trial = judged.trial
        if self.plan.signs == (1,):
            cautions.of_brightening(self.gauge.space, trial.star, judged.tail)
        # One that passed the threshold and yet is no candidate was dismissed.
        probability = judged.probability if judged.probability > self.threshold else 1.0
        cells = claimed_by(trial.star, trial.transit, trial.sign)
        signal = Signal(trial.transit, trial.sign, probability, trial.sde, cells)
        return self.gauge.at_its_period(self.star, signal, self._others(signal))

    def _take(self, trial: Trial, probability: float) -> bool:
        transit = self._at_likeliest_period(trial)
        cells = claimed_by(self.star, transit, trial.sign)
        has_room = self._learn_without(cells)
        signal = self._measured(Signal(transit, trial.sign, probability, trial.sde, cells))
        if has_room and _is_enough(self.star, signal.cells):
            self.star = self.star.hiding(signal.cells)
        if has_vanished(signal.numbers, probability) or periodic_noise(signal.numbers):
            self.dismissed.append(signal)
            return has_room
        is_new = self._keep(signal)
        # A second dip may be another planet, and so may lone events that are more than one.
        has_second_dip = RULES["secondary"].check(signal.numbers).flagged and not signal.inherited
        if has_room and (self._wants_more() or (is_new and has_second_dip)):
            return True
        if len(events := self._lone_events()) > 1 and has_room:
            return True
        self._take_lone(events)
        return False

    def _at_likeliest_period(self, trial: Trial) -> Transit:
        data, periods = trial.data, self.gauge.periods
        transit = settle_period(self.gauge.space, data, trial.transit, periods)
        return likeliest_period(data, transit, periods)

    def _keep(self, signal: Signal) -> bool:
        """Returns whether it is new, rather than the second eclipse or the remnant of another."""
        baseline = self.gauge.space.baseline
        for index, earlier in enumerate(self.signals):
            if _share_period(signal.transit, earlier.transit, baseline):
                lesser, main = sorted((signal, earlier), key=lambda each: each.snr)
                main = _at_period_of(lesser, main)
                self.signals[index] = replace(main, cells=earlier.cells | signal.cells)
                self.signals[index] = self._measured(self.signals[index])
                return False
        if is_new := not any(
            _share_period(signal.transit, each.transit, baseline) for each in self.binary
        ):
            self.signals.append(signal)
        return is_new

    def _learn_without(self, cells: Mask) -> bool:
        if has_room := _is_enough(self.star, cells):
            self.star.drop_caches()  # The first pass keeps its star to the end.
            self.star = self.star.without(cells)
        return has_room

    def _lone_events(self) -> list[Lone]:
        signs = self.plan.signs
        found = [event for sign in signs for event in lone_events(self.star, sign, self.threshold)]
        return sorted(found, key=lambda event: -event.snr)

    def _take_lone(self, events: list[Lone]) -> bool:
        self.lone += events
        cells = [claimed_by(self.star, self._alone(event), event.sign) for event in events]
        return bool(events) and self._learn_without(np.any(cells, axis=0))

    def _alone(self, event: Lone) -> Transit:
        start = alone(event.middle, event.duration, self.plan.setting.cells)
        return replace(start, depth=event.snr)

    def _others(self, signal: Signal) -> Mask:
        masks = [other.cells for other in self.signals + self.dismissed if other is not signal]
        masks += [cells_of(self.star, self._alone(event)) for event in self.lone]
        others = np.any([np.zeros(signal.cells.size, bool), *masks], axis=0)
        # The remnant of an earlier signal may lie wholly in its cells.
        inside = signal.cells & signal.transit.contains(self.star.setting.cells.time)
        return others if (inside & ~others).any() else others & ~signal.cells

    def _measured(self, signal: Signal) -> Signal:
        return self.gauge.measured(self.star, signal, self._others(signal))

    def _single(self, event: Lone) -> SingleTransit:
        star, start = self.star, self._alone(event)
        own = cells_of(star, start)
        hidden = [star.setting.cells.count == 0, ~star.quiet.used & ~own]
        hidden += [
            signal.cells & ~start.contains(star.setting.cells.time) for signal in self.signals
        ]
        data = view_of(star, np.any(hidden, axis=0), start, event.sign)
        data, transit = fitted(data, start, (0, np.inf))
        snr = float(data.events(transit.epoch, transit.duration, transit.profile).snr)
        signal = Signal(transit, event.sign, event.probability, np.nan, own, snr)
        return SingleTransit(signal, minimum_period(data, transit))


def _is_enough(star: Star, cells: Mask) -> bool:
    time = star.setting.cells.time[~(star.taken | cells)]
    return bool(time.size >= max(MIN_SIZE, cells.size / 10) and np.ptp(time) > 0)


def _at_period_of(lesser: Signal, main: Signal) -> Signal:
    """A second eclipse can tell which of the periods that the first allows is right."""
    ratio = round(main.transit.period / lesser.transit.period)
    allowed = dict(zip(main.aliases.ratio, main.aliases.probability, strict=True))
    if ratio < 2 or allowed.get(Fraction(1, ratio), 0) < PLAUSIBLE:
        return main
    return replace(
        main, transit=replace(main.transit, period=main.transit.period / ratio, delays=None)
    )


def _share_period(first: Transit, second: Transit, baseline: float) -> bool:
    """Whether one is the other's second eclipse or remnant."""
    short, long = sorted((first, second), key=lambda transit: transit.period)
    ratio = round(long.period / short.period)
    miss = abs(long.period - ratio * short.period)
    stays_in_step = miss * baseline / long.period < max(short.duration, long.duration)
    # Planets do come near a whole ratio.
    is_exact = miss < HARMONIC_SIGMA * np.hypot(long.period_error, ratio * short.period_error)
    # But then they do not transit together.
    is_exact |= short.contains(np.array(long.middle(long.cycle(np.array(baseline / 2)))))
    return bool(stays_in_step and (ratio == 1 or (ratio <= LARGEST_RATIO and is_exact)))
