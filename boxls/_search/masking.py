"""Mask each signal and search again, until what is left is noise."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .._inputs.series import MIN_SIZE, Mask, Series
from .._runtime.progress import progress
from .._runtime.warning import warn
from .._significance.calibrated import STRAY_SHARE, repeating_shares
from .noise import Events, lone_outliers
from .signal import STRONG_SNR, Signal, Trial

# How many failed signals, periods found again and stray events it looks past.
MAX_PENDING, MAX_REPEATS, MAX_STRAYS = 2, 3, 5

# Periods in a ratio of 2 are one signal only if they agree to this many standard errors.
HARMONIC_SIGMA = 5


@dataclass
class _Masks:
    """What has been taken out of a series."""

    whole: Series
    threshold: float
    signals: list[Signal] = field(default_factory=list)  #: significant or not, in the order found
    repeats: list[Signal] = field(default_factory=list)
    strays: list[Mask] = field(default_factory=list)

    def passed(self) -> list[Signal]:
        return [signal for signal in self.signals if signal.probability <= self.threshold]

    def without_strays(self) -> Mask:
        return np.sum([np.zeros(self.whole.size), *self.strays], axis=0) == 0

    def keep(self) -> Mask:
        keep = self.without_strays()
        for signal in self.signals + self.repeats:
            keep &= ~signal.mask(self.whole.time)
        return keep

    def absorb(self, trial: Trial) -> bool:
        """Mask what the trial found, or return False if the search should end."""
        signal = trial.signal
        if signal.probability <= self.threshold:
            # This signal was part of the noise against which the earlier ones were judged.
            for earlier in filter(_is_strong, self.signals):
                earlier.probability = min(earlier.probability, trial.judge(earlier))
        elif not _is_strong(signal):
            return False
        elif (stray := _stray_points(signal, self.whole)).any():
            if len(self.strays) == MAX_STRAYS:
                return False
            self.strays.append(stray)
            self.signals = self.passed()  # The others may have failed for this alone.
            return True
        elif len(self.signals) - len(self.passed()) == MAX_PENDING or not _repeats(signal):
            return False
        is_repeat = any(_share_period(signal, other, self.whole) for other in self.signals)
        (self.repeats if is_repeat else self.signals).append(signal)
        return True


def collect(
    trial: Trial, examine: Callable[[Series], Trial], max_signals: int, threshold: float
) -> tuple[list[Signal], Mask]:
    """The significant signals from `trial` on, and the points that are not in stray events.

    Looking past a failed signal can give a few more than `max_signals`.
    """
    whole = trial.signal.measurement.series
    masks = _Masks(whole, threshold)

    with progress("Further signals", max_signals) as update:
        while trial.signal.box.depth != 0 and masks.absorb(trial):
            keep = masks.keep()
            is_done = len(masks.passed()) >= max_signals or len(masks.repeats) > MAX_REPEATS
            if is_done or not is_enough(whole, keep):
                break
            update(len(masks.passed()))
            trial = examine(whole.subset(keep))

    is_clean = masks.without_strays()
    if masks.strays and masks.passed():
        warn(
            f"{np.count_nonzero(~is_clean)} faint points were left out, as outliers or dips that "
            "do not repeat; look at the light curve, in case one is a single transit"
        )
    return masks.passed(), is_clean


def is_enough(series: Series, keep: Mask) -> bool:
    return bool(keep.sum() >= MIN_SIZE and np.ptp(series.time[keep]) > 0)


def _is_strong(signal: Signal) -> bool:
    """Other planets and stray dips count as noise, so even such a signal can fail."""
    return signal.measurement.pink_snr > STRONG_SNR


def _repeats(signal: Signal) -> bool:
    return min(repeating_shares(signal.measurement.series, signal.box)) >= STRAY_SHARE


def _stray_points(signal: Signal, whole: Series) -> Mask:
    """The points that make the signal, if it is lone outliers or one event; else none."""
    series, box = signal.measurement.series, signal.box
    without_event, without_points = repeating_shares(series, box)
    if without_points < STRAY_SHARE:
        height = np.sign(box.depth) * (whole.dip + whole.mean - box.level) / whole.error
        height *= series.mean_error / signal.measurement.noise.white
        # Where points are further apart than a transit is long, every transit is a lone point.
        gaps = np.diff(whole.time, prepend=-np.inf, append=np.inf)
        lone = lone_outliers(height) & (np.minimum(gaps[1:], gaps[:-1]) < box.duration / 2)
        if np.isin(whole.time[lone], series.time[box.contains(series.time)]).any():
            return lone
    if without_event < STRAY_SHARE:
        events = Events.of(series, box)
        strongest = events.cycle[np.argmax(events.weight * events.depth / box.depth)]
        return signal.mask(whole.time) & (box.cycle(whole.time) == strongest)
    return np.zeros(whole.size, bool)


def _share_period(first: Signal, second: Signal, series: Series) -> bool:
    """Whether one is the other's secondary eclipse or remnant."""
    short, long = sorted((s.measurement.transit for s in (first, second)), key=lambda t: t.period)
    ratio = round(long.period / short.period)
    miss = abs(long.period - ratio * short.period)
    stays_in_step = miss * series.baseline / long.period < max(short.duration, long.duration)
    # Planets do come near a ratio of 2.
    is_exact = miss < HARMONIC_SIGMA * np.hypot(long.period_error, ratio * short.period_error)
    return bool(stays_in_step and (ratio == 1 or (ratio == 2 and is_exact)))
