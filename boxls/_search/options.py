"""The arguments of ``search`` that are not about the grid, and the checks on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._inputs.gate import LightCurve, per_row, row_mask
from .._inputs.series import MIN_SIZE, Floats, Mask
from .._model.signals import FAR_AWAY, PADDING
from .._noise.points import median
from .._periodogram.best_box import Box
from .._runtime.arguments import count_of, positive
from .._runtime.warning import warn

MAX_SIGNALS = 100
NOISE_MODELS = ("auto", "white")

# Exposures this many times the step between them are likely in the wrong unit.
OVERLAP = 2

# No ephemeris is good for more days than this, while zero points differ by more.
FURTHEST_EPOCH = 40_000


@dataclass(frozen=True)
class Options:
    max_signals: int | str = 1
    threshold: float = 0.01
    seed: Any = 0
    noise: str = "auto"
    exposure: Any = None
    mask: Any = None
    known: Any = None
    regressors: Any = None

    def __post_init__(self) -> None:
        if isinstance(self.max_signals, str) and self.max_signals != "all":
            raise ValueError(f"max_signals must be a number or 'all', not {self.max_signals!r}")
        count_of(self.limit, "max_signals", MAX_SIGNALS)
        if not 0 < self.threshold <= 1:
            raise ValueError(
                f"false_alarm_threshold must be above 0 and at most 1, not {self.threshold}"
            )
        if not (isinstance(self.noise, str) and self.noise in NOISE_MODELS):
            raise ValueError(f"noise must be one of {NOISE_MODELS}, not {self.noise!r}")

    @property
    def limit(self) -> int:
        return MAX_SIGNALS if isinstance(self.max_signals, str) else self.max_signals


def stated_exposures(curve: LightCurve, stated: Any) -> Floats:
    is_zero = isinstance(stated, int | float) and stated == 0
    days = np.asarray(0.0 if is_zero else curve.units.durations_in(stated, "exposure"))
    days = per_row(days, "exposure", curve) if days.ndim else np.full(curve.time.size, days)
    if not ((days >= 0) & (days <= 1)).all():
        raise ValueError("exposure must be from 0 to 1 d; plain numbers are days")
    if (typical := median(days)) > OVERLAP * (step := median(np.diff(curve.time))) > 0:
        warn(
            f"the exposure ({typical:.3g} d) is longer than the usual step ({step:.3g} d) "
            "between times; plain numbers are days"
        )
    return days


def left_out(curve: LightCurve, mask: Any, known: Any, exposure: Floats) -> Mask:
    is_out = row_mask(mask, curve).copy()
    for box in _known_transits(curve, known):
        is_out |= box.contains(curve.time, PADDING * box.duration + exposure / 2)
    kept = curve.time[~is_out]
    if kept.size < MIN_SIZE or np.ptp(kept) == 0:
        raise ValueError(f"mask and known leave {kept.size} points, which are too few to search")
    return is_out


def _known_transits(curve: LightCurve, known: Any) -> list[Box]:
    boxes, units = [], curve.units
    if known is None:
        return []
    if not np.iterable(known) or (
        len(known := list(known)) == 3
        and not any(map(np.iterable, known))
        and not hasattr(known[0], "transit_time")
    ):
        known = [known]
    for entry in known:
        if hasattr(entry, "transit_time"):
            # A single event does not come again.
            period = getattr(entry, "period", None)
            period = (
                units.lengths_out(FAR_AWAY * (curve.time[-1] + 1)) if period is None else period
            )
            entry = period, entry.transit_time, entry.duration
        if not (
            isinstance(entry, tuple | list | np.ndarray) and np.iterable(entry) and len(entry) == 3
        ):
            raise ValueError(
                f"known must hold candidates, single events or (period, epoch, duration), "
                f"not {entry!r}"
            )
        period = positive(units.durations_in(entry[0], "a known period"), "a known period")
        duration = positive(units.durations_in(entry[2], "a known duration"), "a known duration")
        epoch = float(units.times_in(entry[1], "a known epoch"))
        if not (np.isfinite(epoch) and duration < period / 2):
            raise ValueError(
                f"a known transit needs a finite epoch, and a duration ({duration:g} d) under half "
                f"of its period ({period:g} d); plain numbers are days"
            )
        if not -FURTHEST_EPOCH < epoch < curve.time[-1] + FURTHEST_EPOCH:
            raise ValueError(
                f"a known epoch is {abs(epoch):,.0f} d from the data, so its zero point must "
                "differ from that of the times"
            )
        boxes.append(Box(period, epoch, duration, 0, np.inf, 0))
    return boxes
