"""A figure like the paper's first: a time series, its spectrum and its fold."""

import numpy as np
from matplotlib.figure import Figure

from .._inputs.series import Floats
from .._noise.points import window_means
from .._periodogram.best_box import Box
from .common import bin_maxima

SPECTRUM_BINS, FOLD_BINS = 1000, 100


def example_figure(
    t: Floats, y: Floats, frequency: Floats, power: Floats, fit: Box, title: str
) -> Figure:
    figure = Figure(figsize=(8, 7), layout="constrained")
    series, spectrum, fold = figure.subplots(3)
    figure.suptitle(title)

    series.plot(t, y, ".", color="0.4", markersize=2)
    series.set(xlabel="Time (d)", ylabel="Relative flux")

    shown = bin_maxima(frequency, power, SPECTRUM_BINS)
    spectrum.plot(
        frequency[shown], (power[shown] - power.min()) / np.ptp(power), color="0.2", linewidth=0.6
    )
    spectrum.set(xlabel="Frequency (1 / d)", ylabel="Normalised signal residue")

    phase = ((t - t.min() - fit.epoch) / fit.period + 0.5) % 1
    order, weight = np.argsort(phase), np.ones(t.size)
    centre, mean = (
        window_means(phase[order], v[order], weight, 1 / FOLD_BINS)[0] for v in (phase, y)
    )
    fold.plot(centre - 0.5, mean, "o", color="0.2", markersize=3)
    fine = np.linspace(-0.5, 0.5, 2001)
    fold.plot(fine, -fit.level - fit.depth * fit.shape(fit.epoch + fine * fit.period))
    fold.set(xlabel=f"Phase at the period found, {fit.period:.4f} d", ylabel="Binned flux")
    return figure
