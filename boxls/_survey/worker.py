"""Search one star. This runs in the workers, and returns only a few numbers."""

import os
import socket
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from .._core import BoxFitLS
from .._inputs.describe import time_system
from .._reading import read
from .._reading.preparation import prepare
from .._results.search_result import SearchResult
from .._results.table import candidate_table
from .._runtime.config import one_thread
from .._runtime.warning import collect_warnings
from .settings import Settings
from .stars import Star, printable


@dataclass(frozen=True)
class Outcome:
    star: Star
    status: str  #: "candidate", "none" or "error"
    message: str  #: the error, or the warnings
    summary: str = ""  #: which columns were read
    signals: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def failure(cls, star: Star, error: BaseException) -> "Outcome":
        is_expected = isinstance(error, ValueError | OSError)
        return cls(
            star,
            "error",
            printable(str(error) if is_expected else f"{type(error).__name__}: {error}"),
        )


def this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


@dataclass(frozen=True)
class Job:
    """What is done to every star."""

    settings: Settings
    figures: Path | None
    shares_cores: bool  #: whether other stars are being searched at the same time
    origin: tuple[str, int] = field(default_factory=this_process)

    def __call__(self, star: Star) -> Outcome:
        with ExitStack() as stack:
            messages = stack.enter_context(collect_warnings())
            if self.shares_cores:
                stack.enter_context(one_thread())
                # The limit holds for a whole process, so the user's own is left alone.
                if this_process() != self.origin:
                    stack.enter_context(_thread_pools().limit(limits=1))
            try:
                series = read(list(star.paths), **self.settings.read)
                ready = prepare(series, **self.settings.prepare_arguments)
                result = BoxFitLS(ready, **self.settings.periodogram).search(**self.settings.search)
                if self.figures:
                    _save_figure(result, star, self.figures)
                signals = _signals(result)
            except Exception as error:  # One star must not end the survey.
                return Outcome.failure(star, error)
        status = "candidate" if result.candidates else "none"
        notes = printable(" | ".join(dict.fromkeys(messages)))
        return Outcome(star, status, notes, printable(series.meta["read_summary"]), signals)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _signals(result: SearchResult) -> list[dict[str, Any]]:
    """The candidates or, if there are none, the strongest peak, in plain values."""
    table = candidate_table(result._shown, result._units)
    times = table["transit_time"]
    time_format, time_scale = time_system(times)
    columns = {name: getattr(column, "value", column) for name, column in table.columns.items()}
    columns["transit_time"] = times.to_value(time_format if time_scale else "jd")
    labels = {
        "time_format": time_format,
        "time_scale": time_scale,
        "depth_unit": str(table["depth"].unit),
    }
    return [
        {name: column[row].item() for name, column in columns.items()} | labels
        for row in range(len(table))
    ]


def _save_figure(result: SearchResult, star: Star, folder: Path) -> None:
    path = folder / star.figure_name
    partial = path.with_suffix(".part")  # A kill must not leave half a figure under its name.
    result._save_figure(star.name, partial)
    partial.replace(path)
