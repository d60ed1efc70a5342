"""Check the user's choice of method, and run it over a grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from .._boxes import Boxes
from .._kernel import _native
from .._progress import progress
from .._series import Floats, Series
from .compiled import Kernel
from .slow import slow_signal_residue
from .threads import run_in_chunks

METHODS = ("auto", "fast", "binned", "exact", "slow")

# Rough costs in seconds. Only their ratios choose a method, and never from a timing, so
# results do not depend on the machine. benchmarks/scaling.py checks the choice.
FOLD_POINT, SORT_POINT, SCAN_BIN, TRY_BOX = 1.5e-9, 2.5e-8, 1.2e-9, 1e-9

# Each chunk refolds the whole tree once, so the fast method's chunks are long.
FAST_CHUNK = 16384
CHUNK_SECONDS = 0.1

# With the weight in fewer points than this, 1 - r is too small for single precision.
MIN_EFFECTIVE_POINTS = 10

MAX_BOXES_PER_FREQUENCY = 1e10


@dataclass(frozen=True)
class Method:
    name: str = "auto"
    n_bins: int = 0  #: 0 lets the shortest box decide
    instruction_set: str | None = None


def choose_method(name: str, keywords: Mapping[str, Any] | None) -> Method:
    if name not in METHODS:
        raise ValueError(f"method must be one of {METHODS}, not {name!r}")
    keywords = dict(keywords or {})
    known = {"binned": ["n_bins", "instruction_set"], "exact": [], "slow": []}.get(
        name, ["instruction_set"]
    )
    if unknown := [key for key in keywords if key not in known]:
        raise ValueError(f"method {name!r} does not take the method_kwds {unknown}, only {known}")
    n_bins = keywords.get("n_bins")
    if n_bins is not None and not (
        isinstance(n_bins, Integral) and 2 <= int(n_bins) <= _native.MAX_BINS
    ):
        raise ValueError(f"n_bins must be an integer from 2 to {_native.MAX_BINS}, not {n_bins!r}")
    instruction_set, available = keywords.get("instruction_set"), _native.instruction_sets()
    if instruction_set not in (None, *available):
        raise ValueError(f"instruction_set must be one of {available} on this processor")
    return Method(name, int(n_bins or 0), instruction_set)


def signal_residue(series: Series, boxes: Boxes, frequency: Floats, method: Method) -> Floats:
    """Eq. 5 on a one-dimensional grid that has passed `check_frequencies`."""
    result = np.zeros(frequency.size)
    if series.rms == 0 or frequency.size == 0:
        return result
    if method.name == "slow":
        with progress("Box search", frequency.size) as update:
            for index, value in enumerate(frequency):
                result[index] = slow_signal_residue(series, boxes, value)
                update(index + 1)
        return result

    name, seconds_each = _plan(series, boxes, float(frequency.min()), method)
    kernel = Kernel(series, boxes, method.instruction_set)
    # The tree saves work only between neighbouring frequencies.
    order = None if name == "exact" or _is_monotonic(frequency) else np.argsort(frequency)
    exact_below = _exact_threshold(series) if method.name == "auto" else 0

    def work(chunk: slice) -> None:
        where = chunk if order is None else order[chunk]
        trials = frequency[where]
        if name == "exact" or boxes.duty_cycles(trials.min())[0] >= exact_below:
            result[where] = kernel.run(name, trials, method.n_bins)[0]
            return
        is_sparse = boxes.duty_cycles(trials)[0] < exact_below
        values = np.empty(trials.size)
        values[is_sparse] = kernel.run("exact", trials[is_sparse])[0]
        values[~is_sparse] = kernel.run(name, trials[~is_sparse])[0]
        result[where] = values

    chunk = FAST_CHUNK if name == "fast" else min(int(CHUNK_SECONDS / seconds_each) + 1, FAST_CHUNK)
    run_in_chunks(work, frequency.size, chunk, seconds_each * frequency.size, kernel.stop)
    return result


def _exact_threshold(series: Series) -> float:
    """The duty cycle below which bins so outnumber the points that sorting is quicker."""
    return _native.BINS_PER_BOX / min(series.size * SORT_POINT / SCAN_BIN, _native.MAX_BINS)


def _plan(series: Series, boxes: Boxes, lowest: float, method: Method) -> tuple[str, float]:
    """The kernel to use, and the most that one frequency is likely to take."""
    q_min, q_max = map(float, boxes.duty_cycles(lowest))
    name = method.name
    if name == "exact":
        return name, series.size * SORT_POINT
    if name == "auto":
        q_min = max(q_min, _exact_threshold(series))
    if name != "binned":
        name = "binned" if (series.weight**2).sum() * MIN_EFFECTIVE_POINTS > 1 else "fast"
    n_bins = method.n_bins or _native.BINS_PER_BOX / q_min
    n_boxes = n_bins**2 * max(q_max - q_min, 0) if name == "binned" else 0
    if n_bins > _native.MAX_BINS + 1 or n_boxes > MAX_BOXES_PER_FREQUENCY:
        raise ValueError(
            f"method {name!r} would need {n_bins:,.0f} phase bins for duty cycles of {q_min:.2g} "
            f"to {q_max:.2g}, which is too many; use method='exact' or a narrower range of boxes"
        )
    return name, series.size * FOLD_POINT + n_bins * SCAN_BIN + n_boxes * TRY_BOX


def _is_monotonic(values: Floats) -> bool:
    """Looks at one chunk at a time, so that it needs no array as long as the grid."""
    direction = 1 if values[0] <= values[-1] else -1
    values = values[::direction]
    chunks = (values[start : start + FAST_CHUNK + 1] for start in range(0, values.size, FAST_CHUNK))
    return all((chunk[1:] >= chunk[:-1]).all() for chunk in chunks)
