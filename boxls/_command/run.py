"""Run the command, and turn a user's mistakes into messages and exit codes."""

import argparse
import os
import sys
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .._survey import Outcome, Survey, run_survey
from .._survey.stars import printable
from .demo import run_demo
from .options import build_parser, in_option_words, settings_from
from .output import check_output, screen_lines, write_table

SUCCESS, STAR_FAILED, MISUSE, INTERRUPTED = 0, 1, 2, 130

CONNECT_SECONDS = 10


def main(arguments: Sequence[str] | None = None) -> int:
    parser = build_parser()
    options = parser.parse_intermixed_args(arguments)
    if options.demo == bool(options.files):
        parser.error("give one or more files, or --demo")
    try:
        if options.demo:
            print(run_demo(Path("boxls-demo.png")))
            return SUCCESS
        return _search_files(options)
    except BrokenPipeError:  # As in "boxls ... | head". Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SUCCESS
    except (ValueError, OSError, ImportError) as error:
        _tell(f"boxls: error: {in_option_words(printable(str(error)))}")
        return MISUSE
    except (KeyboardInterrupt, CancelledError):
        _tell("boxls: interrupted" + ("; run it again to resume" if options.store else ""))
        return INTERRUPTED


def _search_files(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    if options.output:
        check_output(options.output, options.overwrite)
        kept = [*options.files, *filter(None, [options.store])]
        if options.output.resolve() in (Path(path).resolve() for path in kept):
            raise ValueError(f"--output would replace {options.output}, which this run needs")
    stars = [options.files] if options.join else options.files

    with ExitStack() as stack:
        client = stack.enter_context(_connect(options.scheduler)) if options.scheduler else None
        store = options.store or Path(stack.enter_context(TemporaryDirectory()), "survey.db")
        outcomes = run_survey(stars, store, settings, client, options.workers, options.figures)
        any_failed, n_searched = False, 0
        for n_done, outcome in stack.enter_context(closing(outcomes)):
            _report(outcome, f"[{n_done}/{len(stars)}]")
            any_failed |= outcome.status == "error"
            n_searched += 1
        if n_searched < len(stars):
            _tell(f"{len(stars) - n_searched} stars were in the store already, and were skipped")
        table = Survey(store).to_table()

    try:
        if options.output:
            write_table(table, options.output)
    finally:  # The results are shown even if they cannot be saved.
        encoding = sys.stdout.encoding or "utf-8"
        print(
            "\n".join(screen_lines(table)).encode(encoding, "backslashreplace").decode(encoding),
            flush=True,
        )
    return STAR_FAILED if any_failed else SUCCESS


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError("--scheduler needs Dask: run 'pip install dask[distributed]'") from error
    return Client(address, timeout=CONNECT_SECONDS)


def _report(outcome: Outcome, counter: str) -> None:
    star = outcome.star
    if outcome.summary:
        _tell(f"{counter} {outcome.summary}")
    if outcome.message:
        kind = "error" if outcome.status == "error" else "warning"
        message = in_option_words(outcome.message.removeprefix(f"{star.paths[0]}: "))
        _tell(f"{counter} {kind}: {star.name}: {message}")


def _tell(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
