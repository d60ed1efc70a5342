"""A search's light curve and signals, back on the scale of the user's data."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._inputs.series import Floats, Mask
from .._inputs.units import Units
from .._noise.shapes import Transit
from .._search.loop import Findings
from .._search.signals import Signal
from .._search.trial import cells_of
from .._vetting.plain_snr import plain_snrs

# Above this S/N the transit's shape is too rough to subtract, so the trend is drawn across it.
EXACT_SHAPE_SNR = 50
# A contact binary's level is that of its maxima: this share of the points are brighter.
BRIGHTEST_SHARE = 0.1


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

    @property
    def signals(self) -> list[Signal]:
        return [*self.findings.signals, *(single.signal for single in self.findings.singles)]

    @property
    def _has_contact_binary(self) -> bool:
        """It claims no cells, and all of the variation is its signal."""
        return any(not signal.cells.any() for signal in self.findings.signals)

    @cached_property
    def variation(self) -> Floats:
        """The trend in the units of the points, about each segment's level."""
        star, setting = self.findings.star, self.findings.plan.setting
        if self._has_contact_binary:
            return np.full(setting.points.size, np.quantile(setting.points.value, BRIGHTEST_SHARE))
        model, restored = np.zeros(setting.points.size), np.zeros(setting.cells.size, bool)
        for signal in self.signals:
            transit = signal.transit
            model += (
                signal.sign
                * transit.depth
                * transit.shape(setting.points.time, setting.points.exposure)
            )
            restored |= signal.cells & cells_of(star, transit)
        for signal in self.signals:
            if signal.snr > EXACT_SHAPE_SNR:
                restored &= ~signal.cells
        return star.trend(model, restored)

    @cached_property
    def trend(self) -> Floats:
        return self.findings.plan.levelled.level + self.scale * self.variation

    @cached_property
    def level(self) -> float:
        """Where the star is on average, outside all transits."""
        if self._has_contact_binary:
            return float(self.trend.mean())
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
        for other in self.signals:
            if other is not signal:
                others = others | other.cells
        return ~(others | findings.star.flares)[setting.cell_of] & (setting.points.count > 0)

    def plain_snrs(self, signal: Signal) -> tuple[float, float]:
        points = self.findings.plan.setting.points
        return plain_snrs(points, self.points_for(signal), self.variation, signal.transit)
