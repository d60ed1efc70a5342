"""From a peak of the spectrum to the box at the signal's own period."""

import numpy as np

from .._box import Box, fit_box, measure_box
from .._boxes import Boxes
from .._methods import Method, signal_residue
from .._series import Floats, Series
from .noise import Events, Noise

# Trial frequencies across the narrowest peak, when it is refined.
FINE_SAMPLES_PER_PEAK = 8
MAX_FINE_STEPS = 2000
EXACT_STEPS = 3

# A peak may be at a small multiple of the period, but at almost any fraction of it.
LARGEST_DIVISOR, LARGEST_MULTIPLE = 5, 2000

# A longer period leaves out transits, and must gain this much chi-square, and more as the
# number of choices grows, to be believed.
MULTIPLE_PENALTY = 4

MAX_SWITCHES = 4


def refine(series: Series, boxes: Boxes, grid: Floats, frequency: float) -> Box:
    """The best unbinned box between the neighbours of `frequency` in an ascending grid."""
    step = float(boxes.duty_cycles(frequency)[0]) / (FINE_SAMPLES_PER_PEAK * series.baseline)
    index = int(np.searchsorted(grid, frequency))
    spacing = np.diff(grid[max(index - 1, 0) : index + 2]).min(initial=np.inf)
    n_steps = int(np.clip(spacing / step, FINE_SAMPLES_PER_PEAK, MAX_FINE_STEPS))
    for method, reach in (("auto", n_steps), ("exact", EXACT_STEPS)):
        trials = np.unique(np.clip(frequency + step * np.arange(-reach, reach + 1), grid[0], grid[-1]))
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
        # The chi-square of the given errors, for one of the true noise.
        unit = (Noise.outside(series, box).pink(Events.of(series, box).weight) / series.mean_error) ** 2
        rivals = [*_multiples(series, boxes, box, grid[0], unit), *_fractions(series, box, grid[-1], unit)]
        gain, frequency = max(rivals, default=(0, 0))
        if gain <= 0:
            break
        rival = refine(series, boxes, grid, frequency)
        if rival.snr <= box.snr:
            break
        box = rival
    return box


def _multiples(
    series: Series, boxes: Boxes, box: Box, lowest: float, unit: float
) -> list[tuple[float, float]]:
    """The gain from keeping only every k-th transit, and that frequency."""
    events = Events.of(series, box)
    signal = np.sign(box.depth) * events.weight * (events.depth + box.level - series.mean)
    rivals = []
    for k in range(2, min(int(1 / (box.period * lowest)), LARGEST_MULTIPLE) + 1):
        group = (events.cycle % k).astype(int)
        s, r = np.bincount(group, signal), np.bincount(group, events.weight)
        usable = (s > 0) & (r >= boxes.min_weight(series.size))
        best = (s[usable] ** 2 / (r * (1 - r))[usable]).max(initial=0) / series.mean_error**2
        penalty = unit * (MULTIPLE_PENALTY + 2 * np.log(k))
        rivals.append((best - box.snr**2 - penalty, 1 / (k * box.period)))
    return rivals


def _fractions(series: Series, box: Box, highest: float, unit: float) -> list[tuple[float, float]]:
    """The gain from adding transits between these, and that frequency."""
    rivals = []
    for k in range(2, min(int(box.period * highest), LARGEST_DIVISOR) + 1):
        rival = measure_box(series, box.period / k, box.epoch, box.duration)
        if rival.depth * box.depth > 0:
            # Added transits that all fall in gaps gain nothing, and must not win by round-off.
            rivals.append((rival.snr**2 * (1 - 1e-9) - box.snr**2 - unit, k / box.period))
    return rivals
