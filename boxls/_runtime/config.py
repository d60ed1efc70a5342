"""Settings, kept by astropy's configuration system."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from astropy.config import ConfigItem, ConfigNamespace


class Conf(ConfigNamespace):
    """Configuration parameters for `boxls`."""

    n_threads = ConfigItem(
        0,
        "Threads for one spectrum. 0 means OMP_NUM_THREADS if that is set, "
        "else the cores that this process may use.",
        cfgtype="integer(min=0)",
    )
    progress_bar = ConfigItem(True, "Show a bar for long runs in a terminal or a notebook.")
    max_frequencies = ConfigItem(
        50_000_000, "Largest frequency grid that is accepted.", cfgtype="integer(min=1)"
    )
    max_file_size = ConfigItem(
        1_000_000_000,
        "Largest file that read() accepts, in bytes after decompression.",
        cfgtype="integer(min=1)",
    )


conf = Conf()

_is_one_of_many: ContextVar[bool] = ContextVar("is_one_of_many", default=False)


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold this thread's spectra to one core, without changing `conf` for other threads."""
    token = _is_one_of_many.set(True)
    try:
        yield
    finally:
        _is_one_of_many.reset(token)


def thread_count() -> int:
    """The number of threads that `conf.n_threads` stands for."""
    if _is_one_of_many.get():
        return 1
    if conf.n_threads:
        return int(conf.n_threads)
    # OpenMP allows a list, one count for each level of nesting.
    outermost = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if outermost.isdecimal() and int(outermost) > 0:
        return int(outermost)
    return usable_cores()


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
