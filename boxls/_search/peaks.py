"""From a peak of the spectrum to the box at the signal's own period."""

from collections.abc import Iterator

import numpy as np

from .._inputs.series import Floats, Series
from .._periodogram.best_box import Box, fit_box, measure_box
from .._periodogram.box_range import Boxes
from .._periodogram.methods import Method, signal_residue
from .noise import Events, Noise

# Trial frequencies across the narrowest peak, when it is refined.
FINE_SAMPLES_PER_PEAK = 8
MAX_FINE_STEPS = 2000
EXACT_STEPS = 3

# A peak may be at a small multiple of the period, but at almost any fraction of it.
LARGEST_DIVISOR, LARGEST_MULTIPLE = 5, 2000

# The gain in chi-square for which a period is changed. A multiple needs more, as there are more
# of them to choose from.
SWITCH_GAIN = 4

MAX_SWITCHES = 4

# Transits that hold less of the weight than this may count as unseen.
UNSEEN_SHARE = 0.05

# Transits are absent if they have less of the depth than this, and lack it by this many sigma.
EMPTY_SHARE, EMPTY_SIGMA = 0.15, 6


def refine(series: Series, boxes: Boxes, grid: Floats, frequency: float) -> Box:
    """The best unbinned box between the neighbours of `frequency` in an ascending grid."""
    step = float(boxes.duty_cycles(frequency)[0]) / (FINE_SAMPLES_PER_PEAK * series.baseline)
    index = int(np.searchsorted(grid, frequency))
    spacing = np.diff(grid[max(index - 1, 0) : index + 2]).min(initial=np.inf)
    n_steps = int(np.clip(spacing / step, FINE_SAMPLES_PER_PEAK, MAX_FINE_STEPS))
    for method, reach in (("auto", n_steps), ("exact", EXACT_STEPS)):
        trials = np.unique(
            np.clip(frequency + step * np.arange(-reach, reach + 1), grid[0], grid[-1])
        )
        residue = signal_residue(series, boxes, trials, Method(method))
        # Where the data cannot tell trials apart, the middle one is the best guess.
        tied = trials[residue >= residue.max() * (1 - 1e-12)]
        frequency = float(tied[tied.size // 2])
    return fit_box(series, boxes, frequency)


def settle_period(series: Series, boxes: Boxes, grid: Floats, frequency: float) -> Box:
    """Refine a peak, and move to a multiple or a fraction of its period while that fits better."""
    box = refine(series, boxes, grid, frequency)
    for _ in range(MAX_SWITCHES):
        if box.depth == 0:
            break
        events = Events.of(series, box)
        noise = Noise.outside(series, box).pink(events.weight)
        rivals = [
            *_multiples(series, boxes, box, events, noise, longest=1 / grid[0]),
            *_fractions(series, box, noise, shortest=1 / grid[-1]),
        ]
        gain, period = max(rivals, default=(0, 0))
        if gain <= 0:
            if k := _multiple_with_empty_slot(box, events, noise, longest=1 / grid[0]):
                return refine(series, boxes, grid, 1 / (k * box.period))
            return _without_unseen_transits(series, boxes, grid, box, events, noise)
        rival = refine(series, boxes, grid, 1 / period)
        if rival.snr <= box.snr:
            break
        box = rival
    return box


def _chi_square(series: Series, box: Box, noise: float) -> float:
    """The box's gain over a constant, with `noise` in place of ``series.mean_error``."""
    return (box.snr * series.mean_error / noise) ** 2


def _every_kth(box: Box, events: Events, longest: float) -> Iterator[tuple[int, np.ndarray]]:
    """Each multiple of the period in the band, and the k groups into which it sorts the events."""
    for k in range(2, min(int(longest / box.period), LARGEST_MULTIPLE) + 1):
        yield k, (events.cycle % k).astype(int)


def _multiples(
    series: Series, boxes: Boxes, box: Box, events: Events, noise: float, longest: float
) -> Iterator[tuple[float, float]]:
    """The net gain from keeping only every k-th transit, and that period."""
    signal = np.sign(box.depth) * events.weight * (events.depth + box.level - series.mean)
    for k, group in _every_kth(box, events, longest):
        s, r = np.bincount(group, signal), np.bincount(group, events.weight)
        usable = (s > 0) & (r >= boxes.min_weight(series.size))
        best = ((s[usable] / noise) ** 2 / (r * (1 - r))[usable]).max(initial=0)
        yield best - _chi_square(series, box, noise) - SWITCH_GAIN - 2 * np.log(k), k * box.period


def _fractions(
    series: Series, box: Box, noise: float, shortest: float
) -> Iterator[tuple[float, float]]:
    """The net gain from adding transits between these, and that period."""
    for k in range(2, min(int(box.period / shortest), LARGEST_DIVISOR) + 1):
        rival = measure_box(series, box.period / k, box.epoch, box.duration)
        if rival.depth * box.depth > 0:
            gain = _chi_square(series, rival, noise) - _chi_square(series, box, noise)
            yield gain - SWITCH_GAIN, rival.period


def _multiple_with_empty_slot(box: Box, events: Events, noise: float, longest: float) -> int:
    """The least k for which every k-th transit is plainly absent, or 0.

    The two eclipses of an eccentric binary can fill two slots in three, and a box at a third of
    the period then fits better than one at the period.
    """
    for k, group in _every_kth(box, events, min(longest, LARGEST_DIVISOR * box.period * 1.01)):
        for slot in range(k):
            inside = group == slot
            if 2 <= inside.sum() < group.size:
                share = np.average(events.depth[inside], weights=events.weight[inside]) / box.depth
                error = noise / np.sqrt(events.weight[inside].sum()) / abs(box.depth)
                if share < EMPTY_SHARE and 1 - share > EMPTY_SIGMA * error:
                    return k
    return 0


def _without_unseen_transits(
    series: Series, boxes: Boxes, grid: Floats, box: Box, events: Events, noise: float
) -> Box:
    """The longest multiple of the period that differs only in transits that fell in gaps.

    Both fit equally well, but the shorter period needs that coincidence and the longer does not.
    """
    total = events.weight.sum()
    unseen = min(SWITCH_GAIN * (noise / box.depth) ** 2, UNSEEN_SHARE * total)
    multiples = [
        k
        for k, group in _every_kth(box, events, 1 / grid[0])
        if total - np.bincount(group, events.weight).max() < unseen
    ]
    if not multiples or events.cycle.size == 1:
        return box
    rival = refine(series, boxes, grid, 1 / (multiples[-1] * box.period))
    loss = _chi_square(series, box, noise) - _chi_square(series, rival, noise)
    return rival if loss < SWITCH_GAIN + UNSEEN_SHARE * _chi_square(series, box, noise) else box
