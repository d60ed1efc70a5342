"""The spectrum, the fold and the light curve, each on one pair of axes."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from .._inputs.describe import describe
from .._inputs.series import Floats
from .._inputs.units import Units
from .._periodogram.normalization import Normalization
from .._search.loop import Findings
from .._search.noise import window_means
from .._search.vetting import Measurement
from .common import POINT_STYLE, axes_or_new, bin_maxima, label_signal, plain, with_unit

POWER_LABELS = {"sr": "Signal residue", "sde": "SDE", "snr": "S/N"}
FALSE_ALARM_STYLES = {0.1: ":", 0.01: "--", 0.001: "-."}
HARMONICS = (1 / 4, 1 / 3, 1 / 2, 2, 3, 4)

# Enough for a figure that is saved at a higher resolution than it is shown.
BINS_PER_PIXEL = 2

FOLD_DURATIONS = 2.5
BINS_PER_DURATION = 6


def _plot_thinned(ax: Axes, period: Floats, power: Floats, **style: Any) -> None:
    """Draw the maximum in each pixel, and do so again after a zoom. `period` is ascending."""
    log_period, n_bins = np.log(period), BINS_PER_PIXEL * max(int(ax.bbox.width), 100)
    shown = bin_maxima(log_period, power, n_bins)
    (line,) = ax.plot(period[shown], power[shown], linewidth=0.6, **style)

    def thin_again(ax: Axes) -> None:
        start, end = np.searchsorted(period, sorted(ax.get_xlim()))
        view = slice(max(start - 1, 0), end + 1)
        shown = bin_maxima(log_period[view], power[view], n_bins)
        line.set_data(period[view][shown], power[view][shown])

    ax.callbacks.connect("xlim_changed", thin_again)


def draw_spectrum(findings: Findings, scale: Normalization, units: Units, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    shown = [signal.measurement.transit for signal in findings.signals or [findings.best]]
    order = np.argsort(findings.frequency)[::-1]
    period = plain(units.lengths_out(1 / findings.frequency[order]))
    ax.set_xscale("log")
    power = scale.apply(findings.residue[order])
    if findings.whitened_residue is None:
        _plot_thinned(ax, period, power, color="0.2")
    else:
        _plot_thinned(ax, period, power, color="0.8")
        distinct = plain(units.lengths_out(1 / np.unique(findings.frequency)[::-1]))
        whitened = scale.apply(findings.whitened_residue[::-1].copy())
        _plot_thinned(ax, distinct, whitened, color="0.2", label="whitened")

    frequency = np.geomspace(findings.frequency.min(), findings.frequency.max(), 200)
    floor = findings.floor.at(frequency) if findings.floor else np.ones_like(frequency)
    whose = "" if findings.whitened_residue is None else "its "
    for probability, style in FALSE_ALARM_STYLES.items():
        level = scale.apply(findings.tail.level(probability) * floor)
        where = plain(units.lengths_out(1 / frequency))
        name = f"{whose}false alarm {probability:g}"
        ax.plot(where, level, style, color="0.45", linewidth=0.8, label=name)

    for index, transit in enumerate(shown):
        ax.axvline(
            plain(units.lengths_out(transit.period)).item(),
            color=f"C{index}",
            linewidth=4,
            alpha=0.4,
            zorder=0,
        )
    harmonics = plain(units.lengths_out(shown[0].period)) * np.array(HARMONICS)
    for index, harmonic in enumerate(harmonics[(harmonics > period[0]) & (harmonics < period[-1])]):
        label = None if index else "harmonics"
        ax.axvline(harmonic, color="C0", linestyle=":", linewidth=1, zorder=0, label=label)

    ax.margins(x=0)
    if period[-1] > 3 * period[0]:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlabel(with_unit("Period", units.time_unit or u.day))
    power_unit = getattr(units.powers_out(1.0, scale.unit_exponent), "unit", None)
    ax.set_ylabel(with_unit(POWER_LABELS.get(scale.name, f"Power, {scale.name}"), power_unit))
    ax.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=5,
        columnspacing=1,
        fontsize="small",
        frameon=False,
        borderpad=0,
    )
    return ax


def draw_fold(
    measurement: Measurement,
    units: Units,
    ax: Axes | None,
    color: str = "C0",
    parity: int | None = None,
) -> Axes:
    """With `parity`, only the even (0) or the odd (1) transits are drawn."""
    ax = axes_or_new(ax)
    series, transit = measurement.series, measurement.transit
    duration = transit.duration or transit.period
    reach = min(FOLD_DURATIONS * duration, transit.period / 2)
    offset = transit.offset(series.time)
    chosen = np.abs(offset) <= reach
    if parity is not None:
        chosen &= transit.cycle(series.time) % 2 == parity
    points = np.flatnonzero(chosen)
    points = points[np.argsort(offset[points])]
    offset, dip, weight = offset[points], series.dip[points], series.weight[points]

    def signal(dip: Any) -> Any:
        return plain(units.signals_out(series.mean + dip))

    hours = 24
    ax.plot(hours * offset, signal(dip), ".", **POINT_STYLE)
    if points.size:
        width = duration / BINS_PER_DURATION
        centre = window_means(offset, offset, weight, width)[0]
        mean, total = window_means(offset, dip, weight, width)
        error = measurement.noise.white / np.sqrt(total)
        ax.errorbar(
            hours * centre, signal(mean), error, fmt="o", color="0.1", markersize=3, linewidth=0.8
        )
    fine = np.linspace(-reach, reach, 601)
    model = transit.level - series.mean + transit.depth * transit.shape(transit.epoch + fine)
    ax.plot(hours * fine, signal(model), color=color, zorder=3)

    # The limits follow the transit, which single points' noise would otherwise flatten.
    scatter = measurement.noise.white * series.size**0.5
    if margin := max(min(3 * scatter, 1.5 * abs(transit.depth)), 0.3 * abs(transit.depth)):
        ax.set_ylim(*sorted(signal(np.array([model.min() - margin, model.max() + margin]))))
    ax.set_xlim(-hours * reach, hours * reach)
    ax.set_xlabel("Time from mid-transit (h)")
    label_signal(ax, units)
    return ax


def draw_light_curve(findings: Findings, units: Units, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    series = findings.series
    if isinstance(units.origin, Time):
        time = series.time
        ax.set_xlabel(f"Time since {describe(units.origin, '.5f')} (d)")
    else:
        time = plain(units.times_out(series.time))
        ax.set_xlabel(with_unit("Time", units.time_unit or u.day))
    signal = plain(units.signals_out(series.mean + series.dip))
    ax.plot(time, signal, ".", **POINT_STYLE)
    for index, found in enumerate(findings.signals or [findings.best]):
        inside = found.measurement.transit.contains(series.time)
        ax.plot(
            time[inside],
            signal[inside],
            ".",
            **{**POINT_STYLE, "color": f"C{index}", "markersize": 3},
        )
    ax.margins(x=0.01)
    label_signal(ax, units)
    return ax
