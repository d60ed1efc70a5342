"""A search's light curve and signals, back on the scale of the user's data."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._inputs.series import Floats, Mask
from .._inputs.units import Units
from .._noise.shapes import Transit
from .._search.loop import Findings
from .._search.signals import Signal
from .._vetting.plain_snr import plain_snrs


@dataclass(frozen=True)
class ExposedTransit(Transit):
    """As the data see it: every time stands for an exposure."""

    exposure: float = 0

    def shape(self, time: Floats, exposure: Floats | float | None = None) -> Floats:
        return super().shape(time, self.exposure if exposure is None else exposure)

    def contains(self, time: Floats, padding: Floats | float = 0) -> Mask:
        return super().contains(time, padding + (self.exposure / 2 if self.duration else 0))


@dataclass(frozen=True, eq=False)
class Observed:
    """Arrays are dimness, for each point in order of time."""

    findings: Findings

    @property
    def units(self) -> Units:
        return self.findings.plan.periodogram.units

    @property
    def scale(self) -> float:
        return self.findings.plan.levelled.scale

    @property
    def time(self) -> Floats:
        return self.findings.plan.periodogram.curve.time

    @property
    def dimness(self) -> Floats:
        return self.findings.plan.periodogram.curve.dimness

    @cached_property
    def trend(self) -> Floats:
        return self.findings.plan.levelled.level + self.scale * self.findings.star.trend

    @cached_property
    def level(self) -> float:
        """Where the star is on average, outside all transits."""
        plan, star = self.findings.plan, self.findings.star
        quiet = star.quiet.used[plan.setting.cell_of]
        return float(np.average(self.dimness, weights=quiet / plan.setting.points.variance))

    @cached_property
    def error(self) -> Floats:
        """The white noise, as it was learnt."""
        setting, star = self.findings.plan.setting, self.findings.star
        variance = setting.points.variance * star.model.white_scale * star.local[setting.cell_of]
        return self.scale * np.sqrt(variance)

    def transit(self, signal: Signal) -> ExposedTransit:
        transit = signal.transit
        scaled = replace(
            transit,
            depth=signal.sign * self.scale * transit.depth,
            depth_error=self.scale * transit.depth_error,
            level=self.level,
        )
        return ExposedTransit(**vars(scaled), exposure=self.findings.plan.gauge.space.exposure)

    def points_for(self, signal: Signal) -> Mask:
        """Those that are not in flares or in other signals, and that the user did not leave out."""
        findings, setting = self.findings, self.findings.plan.setting
        others = findings.star.taken & ~signal.cells
        for other in (*findings.signals, *(single.signal for single in findings.singles)):
            if other is not signal:
                others = others | other.cells
        return ~(others | findings.star.flares)[setting.cell_of] & (setting.points.count > 0)

    def plain_snrs(self, signal: Signal) -> tuple[float, float]:
        points, star = self.findings.plan.setting.points, self.findings.star
        return plain_snrs(points, self.points_for(signal), star.trend, signal.transit)
