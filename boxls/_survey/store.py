"""A survey's results on disk: one SQLite file, whose format docs/surveys.rst describes.

A star's outcome is one transaction, so a kill at any moment leaves it whole or absent.
"""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .settings import differ
from .stars import Star
from .worker import Outcome

APPLICATION_ID = int.from_bytes(b"BXLS")
FORMAT_VERSION = 1

# Written out, not derived from the code, because stored files must outlive any change to it.
SIGNAL_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("period", "period_err", "transit_time", "transit_time_err"), float),
    **dict.fromkeys(("time_format", "time_scale"), str),
    **dict.fromkeys(("duration", "duration_err", "depth", "depth_err"), float),
    "depth_unit": str,
    **dict.fromkeys(("snr", "pink_snr", "sde", "false_alarm_probability"), float),
    "n_transits": int,
    **{
        column: kind
        for check in ("odd_even", "secondary", "single_event", "sinusoid", "daily_period")
        for column, kind in ((check, float), (f"{check}_flag", bool))
    },
}
_SQL_TYPES = {float: "REAL", int: "INTEGER", bool: "INTEGER", str: "TEXT"}
_SCHEMA = (
    "CREATE TABLE settings (json TEXT NOT NULL)",
    "CREATE TABLE stars (key BLOB PRIMARY KEY, name TEXT NOT NULL, status TEXT NOT NULL, "
    "message TEXT NOT NULL, read_summary TEXT NOT NULL, boxls_version TEXT NOT NULL)",
    "CREATE TABLE signals (key BLOB NOT NULL REFERENCES stars, number INTEGER NOT NULL, "
    + "".join(f"{name} {_SQL_TYPES[kind]}, " for name, kind in SIGNAL_COLUMNS.items())
    + "PRIMARY KEY (key, number))",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_BOXLS_VERSION = version("boxls")


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def settings(self) -> dict[str, Any]:
        return json.loads(self._connection.execute("SELECT json FROM settings").fetchone()[0])

    def is_done(self, star: Star) -> bool:
        """An error does not count, as its cause may have been mended."""
        query = "SELECT 1 FROM stars WHERE key = ? AND status != 'error'"
        return bool(self._connection.execute(query, [star.key]).fetchall())

    def add(self, outcome: Outcome) -> None:
        key, execute = outcome.star.key, self._connection.execute
        about = [outcome.star.name, outcome.status, outcome.message, outcome.summary]
        slots = ", ".join("?" * (2 + len(SIGNAL_COLUMNS)))
        with self._connection:
            execute("BEGIN IMMEDIATE")
            if outcome.status == "error" and self.is_done(outcome.star):
                return  # Another run has searched it meanwhile.
            execute("DELETE FROM signals WHERE key = ?", [key])
            execute("REPLACE INTO stars VALUES (?, ?, ?, ?, ?, ?)", [key, *about, _BOXLS_VERSION])
            for number, signal in enumerate(outcome.signals, start=1):
                values = [signal[name] for name in SIGNAL_COLUMNS]
                execute(f"INSERT INTO signals VALUES ({slots})", [key, number, *values])

    def counts(self) -> dict[str, int]:
        return dict(self._connection.execute("SELECT status, count(*) FROM stars GROUP BY status"))

    def rows(self) -> list[tuple[Any, ...]]:
        """Name, status, number, `SIGNAL_COLUMNS`, message and summary of each signal or error."""
        return self._connection.execute(
            f"SELECT name, status, number, {', '.join(SIGNAL_COLUMNS)}, message, read_summary "
            "FROM stars LEFT JOIN signals USING (key) ORDER BY name, key, number"
        ).fetchall()


@contextmanager
def open_store(path: Path | None, settings: dict[str, Any] | None = None) -> Iterator[Store]:
    """With `settings`, make the store if there is none, and refuse one that has other settings.

    Without a path, the store is in memory.
    """
    if path and not (
        path.is_file() or (settings is not None and path.parent.is_dir() and not path.exists())
    ):
        raise FileNotFoundError(f"{path} is not a survey's file, nor a place where one can be made")
    try:
        location = path.absolute() if path else ":memory:"
        with closing(sqlite3.connect(location, timeout=60)) as connection:
            if settings is not None:
                _create_if_empty(connection, settings)
            _check_format(connection, path)
            store = Store(connection)
            if settings is not None:
                _require_same(store.settings(), settings, path)
            yield store
    except sqlite3.OperationalError as error:
        raise OSError(f"{path}: {error}") from error
    except sqlite3.DatabaseError as error:
        raise ValueError(f"{path} is not a boxls survey, or is damaged: {error}") from error


def _create_if_empty(connection: sqlite3.Connection, settings: dict[str, Any]) -> None:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        if not connection.execute("SELECT 1 FROM sqlite_master").fetchall():
            for statement in _SCHEMA:
                connection.execute(statement)
            connection.execute("INSERT INTO settings VALUES (?)", [json.dumps(settings)])


def _check_format(connection: sqlite3.Connection, path: Path | None) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise ValueError(f"{path} is not a boxls survey")
    if (found := connection.execute("PRAGMA user_version").fetchone()[0]) != FORMAT_VERSION:
        raise ValueError(f"{path} has format {found}, which needs a newer boxls")


def _require_same(stored: dict[str, Any], wanted: dict[str, Any], path: Path | None) -> None:
    changes = [
        f"{name} was {stored.get(name, 'the default')!s:.80} "
        f"and is now {wanted.get(name, 'the default')!s:.80}"
        for name in sorted(stored | wanted)
        if differ(stored.get(name, ...), wanted.get(name, ...))
    ]
    if changes:
        raise ValueError(
            f"{path} holds results with other settings ({'; '.join(changes)}); "
            "use the same settings, or a new store"
        )
