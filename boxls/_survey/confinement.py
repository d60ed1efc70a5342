"""Give a worker the caller's `conf`, and hold the libraries under it to one thread."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from .._runtime.config import conf


class _SharedState:
    """Changes that hold for a whole process, and so are undone when its last star is finished."""

    def __init__(self) -> None:
        self._lock, self._changes, self._n_stars = threading.Lock(), ExitStack(), 0

    @contextmanager
    def changed(self, configuration: Mapping[str, Any], shares_cores: bool) -> Iterator[None]:
        with self._lock:
            for name, value in configuration.items():
                if getattr(conf, name) != value:
                    self._changes.enter_context(conf.set_temp(name, value))
            if shares_cores and self._n_stars == 0:
                self._changes.enter_context(_thread_pools().limit(limits=1))
            self._n_stars += 1
        try:
            yield
        finally:
            with self._lock:
                self._n_stars -= 1
                if self._n_stars == 0:
                    self._changes.close()


process_state = _SharedState()
_numba_lock = threading.Lock()


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def numba_in_one_thread() -> Iterator[None]:
    """For wotan. One caller at a time, or numba's fallback threading layer aborts the process."""
    import numba

    with _numba_lock:
        n_threads = numba.get_num_threads()
        numba.set_num_threads(1)
        try:
            yield
        finally:
            numba.set_num_threads(n_threads)
