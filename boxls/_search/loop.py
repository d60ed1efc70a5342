"""Find a signal, judge it, mask it, and search again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._arguments import count_of
from .._box import Box, measure_box
from .._boxes import Boxes
from .._grid import coarseness
from .._methods import Method, signal_residue
from .._normalization import Summary
from .._progress import progress
from .._series import MIN_SIZE, Floats, Mask, Series
from .._significance.calibrated import N_COPIES, Null
from .._significance.floor import NoiseFloor
from .._significance.tail import Tail
from .._spectra import Spectra
from .._warnings import warn
from .peaks import settle_period
from .vetting import Measurement, measure

MAX_SIGNALS = 100

# Two copies settle a signal whose probability is outside this range.
FIRST_COPIES = 2
UNDECIDED = (1e-9, 0.5)

# Masks reach this many durations past each contact, for transits that come early or late.
MASK_PADDING = 0.3

# The transits of other planets count as noise, and can hide a strong signal that has few of its
# own. So the search looks past this many failed signals, if they stand this far above the noise.
MAX_PENDING, PENDING_SNR = 2, 10

# Signals that are masked but not reported, such as a period found again; this ends the search.
MAX_UNREPORTED = 3

# Limits for the warnings. The automatic grid has a coarseness of 0.5.
COARSE_GRID = 2
BRIGHTENING_RATIO = 1.5
VARIABILITY_EXCESS, UNMISTAKABLE_SNR = 4, 30


@dataclass
class Signal:
    measurement: Measurement
    box: Box
    peak_snr: float  #: in the spectrum, by the errors given
    sde: float
    probability: float = 1.0

    def mask(self, time: Floats) -> Mask:
        transit = self.measurement.transit
        return transit.contains(time, MASK_PADDING * transit.duration) | self.box.contains(time)


@dataclass(frozen=True)
class Trial:
    """A signal, with the null distribution of the series in which it was found."""

    signal: Signal
    null: Null
    tail: Tail

    def judge(self, signal: Signal) -> float:
        residue = signal.peak_snr * self.null.series.mean_error
        return float(self.tail.probability(self.null.height(residue, 1 / signal.box.period)))


@dataclass(frozen=True)
class Findings:
    """The outcome of a search, in plain numbers."""

    series: Series
    frequency: Floats
    residue: Floats  #: the first spectrum, before any mask
    summary: Summary
    floor: NoiseFloor | None  #: with `tail`, the null distribution of that spectrum
    tail: Tail
    best: Signal
    signals: list[Signal]
    threshold: float


def check_limits(max_signals: int, threshold: float) -> None:
    count_of(max_signals, "max_signals", MAX_SIGNALS)
    if not 0 < threshold <= 1:
        raise ValueError(f"false_alarm_threshold must be above 0 and at most 1, not {threshold}")


def find_signals(
    spectra: Spectra, frequency: Floats, max_signals: int, threshold: float, seed: Any
) -> Findings:
    check_limits(max_signals, threshold)
    whole, boxes = spectra.series, spectra.boxes
    grid, index = np.unique(frequency, return_index=True)
    if (drift := coarseness(whole, boxes, grid)) > COARSE_GRID:
        warn(
            f"the grid is {2 * drift:.0f} times coarser than autofrequency's, so short transits "
            "can fall between its frequencies; leave frequency out, or make it finer"
        )

    residue = spectra.compute(frequency, Method())[0]
    examine = partial(_strongest, boxes, grid, threshold, np.random.default_rng(seed))
    best = examine(whole, residue[index])
    _warn_of_brightening(whole, boxes, grid, residue.max())

    def examine_masked(series: Series) -> Trial:
        return examine(series, signal_residue(series, boxes, grid, Method()))

    signals = _collect(best, examine_masked, max_signals, threshold)
    if len(signals) > 1:
        _measure_again(whole, boxes, grid, signals)
    _warn_of_variability((signals or [best.signal])[0].measurement)
    return Findings(
        series=whole,
        frequency=frequency.copy(),
        residue=residue,
        summary=Summary.of(frequency, residue),
        floor=best.null.floor,
        tail=best.tail,
        best=best.signal,
        signals=signals[:max_signals],
        threshold=threshold,
    )


def _collect(
    trial: Trial, examine: Callable[[Series], Trial], max_signals: int, threshold: float
) -> list[Signal]:
    """The significant signals from `trial` on; looking ahead can give a few too many."""
    accepted: list[Signal] = []
    pending: list[Signal] = []
    masked: list[Signal] = []
    with progress("Further signals", max_signals) as update:
        while trial.signal.box.depth != 0:
            signal, series = trial.signal, trial.null.series
            is_repeat = any(_share_period(signal, other, series) for other in masked)
            new = [] if is_repeat else [signal]
            if signal.probability <= threshold:
                # With this signal gone, the noise may be low enough for those that failed.
                for earlier in pending:
                    earlier.probability = min(earlier.probability, trial.judge(earlier))
                accepted += [other for other in pending if other.probability <= threshold] + new
                pending = []
            elif len(pending) < MAX_PENDING and _is_worth_waiting_for(signal):
                pending += new
            else:
                break
            masked.append(signal)
            keep = ~signal.mask(series.time)
            n_unreported = len(masked) - len(accepted) - len(pending)
            if len(accepted) >= max_signals or n_unreported > MAX_UNREPORTED:
                break
            if not _is_enough(series, keep):
                break
            update(len(accepted))
            trial = examine(series.subset(keep))
    return accepted


def _strongest(
    boxes: Boxes,
    grid: Floats,
    threshold: float,
    rng: np.random.Generator,
    series: Series,
    residue: Floats,
) -> Trial:
    """The peak that stands highest above the noise floor, judged."""
    top = int((residue / NoiseFloor.of(grid, residue, boxes).at(grid)).argmax())
    box = settle_period(series, boxes, grid, float(grid[top]))

    # Significance is judged on the grid, where the scrambled copies are searched too.
    width = box.duration / (box.period * series.baseline)
    start, end = np.searchsorted(grid, [1 / box.period - width, 1 / box.period + width])
    settled = int(start + residue[start:end].argmax()) if end > start else top
    summary = Summary.of(grid, residue)
    sde = float(residue[settled] - summary.mean) / (summary.std or np.inf)
    signal = Signal(
        measure(series, boxes, box, grid), box, float(residue[settled] / series.mean_error), sde
    )

    null = Null(series, boxes, grid, Method(), box, float(residue[settled]), rng, flatten=True)
    trial = Trial(signal, null, null.tail(FIRST_COPIES))
    if min(UNDECIDED[0], threshold) <= trial.judge(signal) <= max(UNDECIDED[1], threshold):
        trial = Trial(signal, null, null.tail(N_COPIES))
    signal.probability = trial.judge(signal) if box.depth else 1.0
    return trial


def _is_worth_waiting_for(signal: Signal) -> bool:
    measurement = signal.measurement
    return measurement.pink_snr > PENDING_SNR and not measurement.checks["single_event"].flagged


def _is_enough(series: Series, keep: Mask) -> bool:
    return bool(keep.sum() >= MIN_SIZE and np.ptp(series.time[keep]) > 0)


def _share_period(first: Signal, second: Signal, series: Series) -> bool:
    """Whether one is the other's secondary eclipse or remnant: in step for the whole baseline."""
    short, long = sorted((first.box, second.box), key=lambda box: box.period)
    ratio = round(long.period / short.period)
    drift = abs(long.period - ratio * short.period) * series.baseline / long.period
    # Planets do come near a ratio of 2, so that must be met more closely.
    allowed = {1: max(short.duration, long.duration), 2: min(short.duration, long.duration) / 2}
    return drift < allowed.get(ratio, 0)


def _measure_again(whole: Series, boxes: Boxes, grid: Floats, signals: list[Signal]) -> None:
    """Refit each signal with all the others masked, not only those found before it."""
    masks = np.array([signal.mask(whole.time) for signal in signals])
    for index, signal in enumerate(signals):
        keep = np.delete(masks, index, axis=0).sum(axis=0) == 0
        if _is_enough(whole, keep):
            series, old = whole.subset(keep), signal.box
            box = measure_box(series, old.period, old.epoch, old.duration)
            if box.depth * old.depth > 0:
                signal.measurement = measure(series, boxes, box, grid)


def _warn_of_brightening(series: Series, boxes: Boxes, grid: Floats, peak: float) -> None:
    if boxes.sign != "dimming":
        return
    opposite = signal_residue(series, replace(boxes, sign="brightening"), grid, Method()).max()
    if opposite > BRIGHTENING_RATIO * peak:
        warn(
            "a brightening fits far better than a dimming. If y is in magnitudes, pass "
            "magnitudes=True; if not, the star may flare or have bright outliers"
        )


def _warn_of_variability(measurement: Measurement) -> None:
    excess = measurement.noise.excess
    if excess > VARIABILITY_EXCESS and measurement.pink_snr < UNMISTAKABLE_SNR:
        warn(
            f"variability dominates: over the length of a transit, the light curve scatters "
            f"{excess:.0f} times as much as its noise would; detrend it with boxls.prepare"
        )
