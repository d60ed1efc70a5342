"""What the benchmarks on real stars share: halves of the sample, and runs on a part of it."""

import argparse
from functools import cache

import stars
from report import in_parallel, use_one_thread, write_table, write_text

from boxls import BoxFitLS

MAX_SIGNALS = 6


def half_of(name):
    """The planet-free stars are in half 0 and half 1 by turns, so that one can be held out."""
    return [row["star"] for row in listed("none known")].index(name) % 2


@cache
def listed(kind):
    return [row for row in stars.rows("stars") if row["kind"] == kind]


def periods_of(row):
    return [float(period) for period in row["periods"].split()]


def label(stretch):
    return f"{stretch.name} from day {stretch.t[0] - stars.load(stretch.name).t[0]:.0f}"


def blind_search(name):
    return BoxFitLS(*stars.load(name).data).search(max_signals=MAX_SIGNALS)


def share(outcomes):
    outcomes = list(outcomes)
    if not outcomes:
        return "none"
    return f"{sum(outcomes)} of {len(outcomes)} ({sum(outcomes) / len(outcomes):.0%})"


def command_line(description):
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--half", type=int, choices=(0, 1), help="use half of the planet-free stars; save nothing"
    )
    parser.add_argument("--serial", action="store_true", help="use one process")
    return parser


class Run:
    """One on a part of the sample prints its tables, and leaves those of the docs alone."""

    def __init__(self, options, is_partial=False):
        self.half, self.is_serial = options.half, options.serial
        self.is_partial = is_partial or self.half is not None
        use_one_thread()

    def includes(self, curve):
        return self.half in (None, half_of(curve.name))

    def map(self, function, items):
        return list(map(function, items)) if self.is_serial else in_parallel(function, items)

    def text(self, name, text):
        if self.is_partial:
            print(text + "\n", flush=True)
        else:
            write_text(name, text)

    def table(self, name, header, rows):
        if not self.is_partial:
            return write_table(name, header, rows)
        cells = [[str(cell) for cell in row] for row in (header, *rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        self.text(name, "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells))
