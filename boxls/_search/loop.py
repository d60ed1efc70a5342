"""A whole search, in plain numbers, with its warnings."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._inputs.series import Floats, Series
from .._periodogram.best_box import measure_box
from .._periodogram.box_range import Boxes
from .._periodogram.grid import coarseness
from .._periodogram.methods import Method, signal_residue
from .._periodogram.normalization import Summary
from .._periodogram.spectra import Spectra
from .._runtime.arguments import count_of
from .._runtime.warning import warn
from .._significance.floor import NoiseFloor
from .._significance.tail import Tail
from .masking import collect, is_enough
from .signal import Signal, Trial, strongest_signal
from .vetting import Measurement, measure

MAX_SIGNALS = 100

# Limits for the warnings. The automatic grid has a coarseness of 0.5.
COARSE_GRID = 2
BRIGHTENING_RATIO = 1.5
VARIABILITY_EXCESS, UNMISTAKABLE_SNR = 4, 30


@dataclass(frozen=True)
class Findings:
    """The outcome of a search, in plain numbers."""

    series: Series
    frequency: Floats
    residue: Floats  #: the first spectrum, before any mask
    summary: Summary
    whitened_residue: Floats | None  #: what was ranked in its place, by ascending frequency
    floor: NoiseFloor | None  #: with `tail`, the null distribution of what was ranked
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
    examine = partial(strongest_signal, boxes, grid, threshold, np.random.default_rng(seed))
    first = examine(whole, residue[index])
    _warn_of_brightening(whole, boxes, grid, residue.max())

    def examine_masked(series: Series) -> Trial:
        return examine(series, signal_residue(series, boxes, grid, Method()))

    signals, is_clean = collect(first, examine_masked, max_signals, threshold)
    if len(signals) > 1:
        _measure_again(whole.subset(is_clean), boxes, grid, signals)
    best = signals[0] if signals else first.signal
    _warn_of_variability([signal.measurement for signal in signals[:max_signals] or [best]])
    return Findings(
        series=whole,
        frequency=frequency.copy(),
        residue=residue,
        summary=Summary.of(frequency, residue),
        whitened_residue=first.whitened_residue,
        floor=first.null.floor,
        tail=first.tail,
        best=best,
        signals=signals[:max_signals],
        threshold=threshold,
    )


def _measure_again(whole: Series, boxes: Boxes, grid: Floats, signals: list[Signal]) -> None:
    """Refit each signal with all the others masked, not only those found before it."""
    masks = np.array([signal.mask(whole.time) for signal in signals])
    for index, signal in enumerate(signals):
        keep = np.delete(masks, index, axis=0).sum(axis=0) == 0
        if is_enough(whole, keep):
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


def _warn_of_variability(measurements: list[Measurement]) -> None:
    weak = (each for each in measurements if each.pink_snr < UNMISTAKABLE_SNR)
    if (excess := max((each.noise.excess for each in weak), default=0)) > VARIABILITY_EXCESS:
        warn(
            f"variability dominates: over the length of a transit, the light curve scatters "
            f"{excess:.0f} times as much as its noise would; detrend it with boxls.prepare"
        )
