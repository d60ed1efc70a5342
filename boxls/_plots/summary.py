"""The one-page summary of a search."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from .common import as_text, new_figure
from .panels import draw_fold, draw_light_curve, draw_spectrum, draw_transits
from .views import Block, Curve, Spectrum

WIDTH, ROW_HEIGHT = 12.5, 2.1
COLUMNS = (1.15, 1, 1, 2.05)

# More would not fit a page; plot_fold draws any of the others.
MAX_BLOCKS = 8
LINE_LENGTH, MAX_REASON_LINES = 56, 11


def _rows(block: Block) -> int:
    return 1 if block.secondary is None else 2


def page_size(blocks: list[Block]) -> tuple[float, float]:
    return WIDTH, ROW_HEIGHT * (2 + sum(map(_rows, blocks[:MAX_BLOCKS]))) + 0.4


def summary_page(
    curve: Curve, spectrum: Spectrum, blocks: list[Block], title: str, figure: Figure | None
) -> Figure:
    figure = new_figure(page_size(blocks)) if figure is None else figure
    blocks = blocks[:MAX_BLOCKS]
    grid = figure.add_gridspec(2 + sum(map(_rows, blocks)), len(COLUMNS), width_ratios=COLUMNS)

    def axes(place: SubplotSpec, title: str = "", like: Axes | None = None) -> Axes:
        ax = figure.add_subplot(place, sharey=like)
        ax.set_title(title, fontsize="medium")
        return ax

    draw_light_curve(curve, axes(grid[0, :]))
    draw_spectrum(spectrum, axes(grid[1, :]))
    row = 2
    for index, block in enumerate(blocks):
        color = f"C{index}"
        if block.secondary is None:
            draw_fold(block.fold, axes(grid[row, :3], "single event"), color)
        else:
            whole = draw_fold(block.fold, axes(grid[row, 0], "all transits"), color)
            for column, (name, parity) in enumerate((("odd", 1), ("even", 0)), start=1):
                ax = draw_fold(block.fold, axes(grid[row, column], name, whole), color, parity)
                ax.set_ylabel("")
                ax.tick_params(labelleft=False)
            ax = draw_fold(block.secondary, axes(grid[row + 1, 0], block.secondary_title), color)
            ax.set_xlabel("Time from that phase (h)")
            ax = axes(grid[row + 1, 1:3])
            draw_transits(block.fold, ax, color)
            ax.set_ylabel("")
        _write(block, axes(grid[row : row + _rows(block), 3]), color)
        row += _rows(block)
    figure.suptitle(as_text(title))
    return figure


def _write(block: Block, ax: Axes, color: str) -> None:
    ax.set_axis_off()

    def text(line: float, indent: float, words: str, fontsize: float = 9, **style: Any) -> None:
        ax.annotate(
            as_text(words),
            (0, 1),
            (indent, -13 * line),
            "axes fraction",
            "offset points",
            va="top",
            in_layout=False,
            fontsize=fontsize,
            **style,
        )

    text(0, 0, block.heading, color=color, fontweight="bold", fontsize=12)
    for line, (name, value) in enumerate(block.values):
        text(1.6 + line, 0, name, color="0.35")
        text(1.6 + line, 72, value)
    lines = [
        line
        for reason in block.reasons
        for line in textwrap.wrap(f"• {reason}", LINE_LENGTH, subsequent_indent="  ")
    ]
    if len(lines) > MAX_REASON_LINES:
        lines[MAX_REASON_LINES - 1 :] = ["  … and more; see its checks"]
    text(2.2 + len(block.values), 0, "\n".join(lines))
