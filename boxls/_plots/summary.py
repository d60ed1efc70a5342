"""The one-page summary of a search."""

from pathlib import Path

from matplotlib.figure import Figure

from .._fit import describe
from .._search import Candidate, SearchResult
from .common import as_text, new_figure
from .panels import draw_fold, draw_light_curve, draw_spectrum

WIDTH, ROW_HEIGHT = 11, 2.3

# More would not fit a page; plot_fold draws any of the others.
MAX_FOLDS = 8


def page_size(result: SearchResult) -> tuple[float, float]:
    return WIDTH, ROW_HEIGHT * (2 + len(result._shown[:MAX_FOLDS])) + 0.4


def summary_page(result: SearchResult, title: str | None, figure: Figure | None) -> Figure:
    figure = new_figure(page_size(result)) if figure is None else figure
    candidates = result._shown[:MAX_FOLDS]
    grid = figure.add_gridspec(2 + len(candidates), 4, width_ratios=[1.3, 1, 1, 1.1])
    draw_light_curve(result, figure.add_subplot(grid[0, :]))
    draw_spectrum(result, figure.add_subplot(grid[1, :]))
    for index, candidate in enumerate(candidates):
        row, color = 2 + index, f"C{index}"
        whole = draw_fold(candidate, figure.add_subplot(grid[row, 0]), color)
        whole.set_title("all transits", fontsize="medium")
        for column, (name, parity) in enumerate((("odd", 1), ("even", 0)), start=1):
            ax = draw_fold(
                candidate, figure.add_subplot(grid[row, column], sharey=whole), color, parity
            )
            ax.set_title(name, fontsize="medium")
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
        notes = figure.add_subplot(grid[row, 3])
        notes.set_axis_off()
        notes.text(
            0,
            1,
            as_text(_caption(candidate)),
            va="top",
            fontsize="small",
            linespacing=1.5,
            in_layout=False,
        )
    figure.suptitle(
        as_text(result._headline() if title is None else f"{title}\n{result._headline()}")
    )
    return figure


def save_summary(result: SearchResult, title: str, path: Path) -> None:
    """Write a PNG without pyplot, which needs a window system and keeps its figures."""
    figure = Figure(figsize=page_size(result), layout="constrained")
    summary_page(result, title, figure).savefig(path, format="png")


def _caption(candidate: Candidate) -> str:
    flags = [name for name, check in candidate.checks.items() if check.flagged]
    lines = [
        *([] if candidate.significant else ["NOT SIGNIFICANT"]),
        f"period {describe(candidate.period, '.7g', candidate.period_err)}",
        f"duration {describe(candidate.duration, '.3g', candidate.duration_err)}",
        f"depth {describe(candidate.depth, '.3g', candidate.depth_err)}",
        f"S/N {candidate.snr:.1f}, pink {candidate.pink_snr:.1f}, SDE {candidate.sde:.1f}",
        f"false alarm {candidate.false_alarm_probability:.2g}",
        *([f"flag: {name}" for name in flags] or ["no flags"]),
    ]
    return "\n".join(lines)
