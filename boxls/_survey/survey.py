"""The public face of surveys."""

import os
from collections.abc import Generator, Iterable, Mapping, Sized
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table

from .._runtime.arguments import count_of
from .._runtime.progress import progress
from .scheduling import check_executor, run_on
from .settings import Settings
from .stars import Star
from .store import FORMAT_VERSION, SIGNAL_COLUMNS, open_store
from .worker import Job, Outcome

MAX_WORKERS = 100_000

_IN_DAYS = ("period", "period_err", "transit_time_err", "duration", "duration_err")
_BLANKS = {float: np.nan, int: 0, bool: False, str: ""}


class Survey:
    """The results that `search_many` has stored, read from the file each time they are asked for.

    Parameters
    ----------
    store : path-like
        The survey's file. It may still be being written.
    """

    def __init__(self, store: str | os.PathLike[str]) -> None:
        self._path = Path(store).expanduser().absolute()
        with open_store(self._path) as opened:
            self._settings = opened.settings()

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that differ from the defaults, by names such as ``"search.max_signals"``."""
        return dict(self._settings)

    @property
    def counts(self) -> dict[str, int]:
        """The number of stars whose status is ``"candidate"``, ``"none"`` and ``"error"``."""
        with open_store(self._path) as opened:
            return dict.fromkeys(("candidate", "none", "error"), 0) | opened.counts()

    def to_table(self) -> Table:
        """Put the results in a table; see :ref:`survey-table`.

        Returns
        -------
        `~astropy.table.Table`
            A row for each candidate. A star without one has a row for its strongest peak, and a
            star that failed has a row with the error.
        """
        with open_store(self._path) as opened:
            rows = opened.rows()
        kinds = {
            "star": str,
            "status": str,
            "number": int,
            **SIGNAL_COLUMNS,
            "message": str,
            "read_summary": str,
        }
        table = Table(meta={"format": FORMAT_VERSION, "settings": self.settings})
        for index, (name, kind) in enumerate(kinds.items()):
            values = [_BLANKS[kind] if row[index] is None else row[index] for row in rows]
            table[name] = np.array(values, kind)
            table[name].unit = u.day if name in _IN_DAYS else None
        return table

    def __repr__(self) -> str:
        counts = self.counts
        return (
            f"<Survey {self._path.name!r}: {counts['candidate']} stars with candidates, "
            f"{counts['none']} without, {counts['error']} errors>"
        )


def search_many(
    stars: Iterable[Any],
    store: str | os.PathLike[str],
    *,
    executor: Any = None,
    n_workers: int | None = None,
    figures: str | os.PathLike[str] | None = None,
    read_kwds: Mapping[str, Any] | None = None,
    prepare_kwds: Mapping[str, Any] | None = None,
    periodogram_kwds: Mapping[str, Any] | None = None,
    search_kwds: Mapping[str, Any] | None = None,
) -> Survey:
    """Read, prepare and search many light curves, storing each result as it arrives.

    Calling it again with the same store resumes: finished stars are skipped, and those that failed
    are tried again. A star that fails is recorded, and the rest go on.

    Parameters
    ----------
    stars : iterable
        For each star a path, or a list of paths to join. Workers read the files themselves.
    store : path-like
        The file for the results. One that was made with other settings is refused.
    executor : `~concurrent.futures.Executor` or ``dask.distributed.Client``, optional
        Where to run, with one thread for each star; by default, in local processes.
    n_workers : int, optional
        The number of local processes, or of the executor's workers, three stars for each of which
        are in flight. By default, the number of cores or of Dask's threads.
    figures : path-like, optional
        A folder for a summary figure of each star that is searched.
    read_kwds, prepare_kwds, periodogram_kwds, search_kwds : dict, optional
        Arguments for `read`, `prepare`, `BoxFitLS` and `BoxFitLS.search`. Times need units.

    Returns
    -------
    `Survey`
    """
    settings = Settings(
        *(dict(kwds or {}) for kwds in (read_kwds, prepare_kwds, periodogram_kwds, search_kwds))
    )
    outcomes = run_survey(stars, Path(store).expanduser(), settings, executor, n_workers, figures)
    with (
        progress("Survey", len(stars) if isinstance(stars, Sized) else 0) as update,
        closing(outcomes),
    ):
        for n_done, _ in outcomes:
            update(n_done)
    return Survey(store)


def run_survey(
    stars: Iterable[Any],
    store_path: Path,
    settings: Settings,
    executor: Any,
    n_workers: int | None,
    figures: str | os.PathLike[str] | None,
) -> Generator[tuple[int, Outcome], None, None]:
    """Each outcome once it is stored, with the number of stars so far finished or skipped."""
    if isinstance(stars, str | bytes | os.PathLike):
        raise TypeError("stars must be a list of paths, not one path")
    if n_workers is not None:
        count_of(n_workers, "n_workers", MAX_WORKERS)
    check_executor(executor)
    n_done = 0

    with open_store(store_path, settings.as_json()) as store:
        folder = None if figures is None else Path(figures).expanduser().absolute()
        if folder:
            folder.mkdir(parents=True, exist_ok=True)

        def is_wanted(star: Star) -> bool:
            nonlocal n_done
            is_done = store.is_done(star)
            n_done += is_done
            return not is_done

        wanted = filter(is_wanted, map(Star.from_paths, stars))
        first = list(islice(wanted, 2))
        # A lone star gets all the cores, and needs no other process.
        is_alone = len(first) < 2 and executor is None and n_workers is None
        job = Job(settings, folder, shares_cores=not is_alone)
        outcomes = (
            map(job, first) if is_alone else run_on(executor, job, chain(first, wanted), n_workers)
        )
        for outcome in outcomes:
            store.add(outcome)
            n_done += 1
            yield n_done, outcome
