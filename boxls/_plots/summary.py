"""The one-page summary of a search."""

from matplotlib.figure import Figure

from .._inputs.units import Units
from .._periodogram.normalization import Normalization
from .._search.loop import Findings
from .common import as_text, new_figure
from .panels import draw_fold, draw_light_curve, draw_spectrum

WIDTH, ROW_HEIGHT = 11, 2.3

# More would not fit a page; plot_fold draws any of the others.
MAX_FOLDS = 8


def page_size(n_folds: int) -> tuple[float, float]:
    return WIDTH, ROW_HEIGHT * (2 + min(n_folds, MAX_FOLDS)) + 0.4


def summary_page(
    findings: Findings,
    scale: Normalization,
    units: Units,
    title: str,
    captions: list[str],
    figure: Figure | None,
) -> Figure:
    figure = new_figure(page_size(len(captions))) if figure is None else figure
    candidates = [s.measurement for s in findings.signals or [findings.best]][:MAX_FOLDS]
    grid = figure.add_gridspec(2 + len(candidates), 4, width_ratios=[1.3, 1, 1, 1.1])
    draw_light_curve(findings, units, figure.add_subplot(grid[0, :]))
    draw_spectrum(findings, scale, units, figure.add_subplot(grid[1, :]))
    for index, candidate in enumerate(candidates):
        row, color = 2 + index, f"C{index}"
        whole = draw_fold(candidate, units, figure.add_subplot(grid[row, 0]), color)
        whole.set_title("all transits", fontsize="medium")
        for column, (name, parity) in enumerate((("odd", 1), ("even", 0)), start=1):
            ax = draw_fold(
                candidate, units, figure.add_subplot(grid[row, column], sharey=whole), color, parity
            )
            ax.set_title(name, fontsize="medium")
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
        notes = figure.add_subplot(grid[row, 3])
        notes.set_axis_off()
        notes.text(
            0,
            1,
            as_text(captions[index]),
            va="top",
            fontsize="small",
            linespacing=1.5,
            in_layout=False,
        )
    figure.suptitle(as_text(title))
    return figure
