"""The public face of surveys."""

import os
from collections.abc import Iterable, Mapping, Sized
from contextlib import closing
from pathlib import Path
from typing import Any

from astropy.table import Table

from .._runtime.progress import progress
from .._runtime.warning import warn
from .report import write_report
from .running import Run
from .settings import Settings
from .store import open_store
from .tables import event_table, signal_table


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
            return opened.counts()

    def to_table(self) -> Table:
        """Put the results in a table; see :ref:`survey-table`.

        Returns
        -------
        `~astropy.table.Table`
            A row for each candidate. A star without one has a row for its strongest peak, and a
            star that failed has a row with the error.
        """
        with open_store(self._path) as opened:
            return signal_table(opened)

    def single_events(self) -> Table:
        """Put the transits that were seen only once in a table; see :ref:`survey-table`.

        Returns
        -------
        `~astropy.table.Table`
            A row for each. They are not in `to_table`, and do not change a star's status.
        """
        with open_store(self._path) as opened:
            return event_table(opened)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write a page for looking through the results; see :ref:`survey-report`.

        Parameters
        ----------
        path : path-like
            The HTML file, which needs no server or network. An older file is replaced.
        """
        target = Path(path).expanduser()
        if target.exists() and target.samefile(self._path):
            raise ValueError(f"the report would replace the store, {self._path}")
        with open_store(self._path) as opened:
            write_report(opened, self._path.name, target)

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
        The number of local processes; or of the executor's workers, three stars for each of which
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
    run = Run(stars, settings, executor, n_workers, figures)
    with (
        open_store(Path(store).expanduser(), settings.as_json()) as opened,
        progress("Survey", len(stars) if isinstance(stars, Sized) else 0) as update,
        closing(run.outcomes(opened)) as outcomes,
    ):
        for _ in outcomes:
            update(run.n_done)
    if run.n_lost_figures:
        warn(f"{run.n_lost_figures} figures could not be saved; the table's messages say why")
    return Survey(store)
