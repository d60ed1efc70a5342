"""Local worker processes, each with one star at a time and a pipe of its own.

`concurrent.futures.ProcessPoolExecutor` does not serve: it cannot say which task killed a worker,
and it can hang or print tracebacks on Ctrl-C.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any

from threadpoolctl import threadpool_info

from .stars import Star
from .worker import Job, Outcome

_start_lock = threading.Lock()


def run_in_processes(
    job: Job, stars: Iterator[Star], n_workers: int
) -> Generator[Outcome, None, None]:
    """A star whose worker dies is tried again alone, as its neighbours may have used the memory."""
    if multiprocessing.current_process().daemon:  # A pool's own worker may have no children.
        yield from map(job, stars)
        return
    deaths: list[Outcome] = []
    yield from _run(job, stars, n_workers, deaths)
    second_deaths: list[Outcome] = []
    yield from _run(job, (death.star for death in deaths), 1, second_deaths)
    yield from second_deaths


def _run(
    job: Job, stars: Iterator[Star], n_workers: int, deaths: list[Outcome]
) -> Iterator[Outcome]:
    busy: dict[Any, _Worker] = {}
    idle: list[_Worker] = []
    finished: list[Outcome] = []
    try:
        while True:
            try:
                while len(busy) < n_workers and (star := next(stars, None)):
                    worker = idle.pop() if idle else _Worker(job)
                    busy[worker.pipe] = worker  # Before it starts, so that Ctrl-C cannot lose it.
                    worker.give(star)
            except Exception:  # What is finished is kept, even if the list of stars is at fault.
                yield from finished
                raise
            # Only now, so that no worker waits while an outcome is being stored.
            while finished:
                yield finished.pop()
            if not busy:
                return
            for pipe in wait(list(busy)):
                try:
                    if outcome := busy[pipe].receive():
                        finished.append(outcome)
                        idle.append(busy.pop(pipe))
                except (EOFError, OSError):
                    deaths.append(busy.pop(pipe).death())
    finally:
        for worker in (*busy.values(), *idle):
            worker.stop()


class _Worker:
    """Its process starts with its first star."""

    _star: Star

    def __init__(self, job: Job) -> None:
        self._job = job
        self._process: Any = None
        self._has_started = False
        self.pipe, self._far_end = multiprocessing.Pipe()

    def give(self, star: Star) -> None:
        self._star = star
        if self._has_started:
            with suppress(OSError):  # `receive` will find it dead.
                self.pipe.send(star)
            return
        with _ctrl_c_deferred(), closing(self._far_end), _start_lock, _safe_context() as context:
            self._process = context.Process(target=_serve, args=[self._far_end], daemon=True)
            self._process.start()

    def receive(self) -> Outcome | None:
        """None is its word that it has started. A large job, sent sooner, would block the rest."""
        if (outcome := self.pipe.recv()) is None:
            self._has_started = True
            self.pipe.send(self._job)
            self.pipe.send(self._star)
        return outcome

    def death(self) -> Outcome:
        self._process.join(timeout=1)  # Its pipe closes just before it has an exit status.
        self.stop()
        code = self._process.exitcode
        cause = str(signal.strsignal(-code)) if code < 0 else f"exit status {code}"
        if not self._has_started:
            raise ChildProcessError(f"a worker process could not start ({cause})")
        hint = "; it may have run out of memory" if cause.startswith("Killed") else ""
        return Outcome(self._star, "error", f"the worker process died on this star ({cause}){hint}")

    def stop(self) -> None:
        """A worker writes no files, so it is safe to kill."""
        if self._process and self._process.pid:
            self._process.kill()
            self._process.join()
        self.pipe.close()


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """A process whose start is cut short is lost, and prints a traceback.

    Blocking the signal is not enough, as any other thread may take it for the main one.
    """
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    heard = []
    signal.signal(signal.SIGINT, lambda *arguments: heard.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if heard:
            handler(*heard[0])


@contextmanager
def _safe_context() -> Iterator[Any]:
    """Fork, which is quickest, where that is the custom and is safe; else start afresh."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    method = chosen or multiprocessing.get_all_start_methods()[0]
    with ExitStack() as stack:
        if method != "fork" or _may_have_threads():
            method = "spawn"
            if chosen in (None, "fork"):
                stack.enter_context(_script_hidden())
        # Starting a process would fix the program's start method for good.
        stack.callback(multiprocessing.set_start_method, chosen, force=True)
        if sys.platform != "win32":
            if method == "spawn":
                resource_tracker.ensure_running()  # It unblocks Ctrl-C when it starts.
            # The worker inherits this, so Ctrl-C cannot raise in it while it is importing.
            blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, blocked)
        yield multiprocessing.get_context(method)


def _may_have_threads() -> bool:
    """A fork copies the locks of other threads, but not the threads that would release them."""
    return (
        threading.active_count() > 1
        or "numba" in sys.modules
        or any(library["user_api"] == "openmp" for library in threadpool_info())
    )


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A spawned process would run the user's script again, which may have no ``__main__`` guard."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C too, and stops this.
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        pipe.send(None)
        job = pipe.recv()
        gc.freeze()  # Collections then skip all that is imported, and are quick.
        while True:
            pipe.send(job(pipe.recv()))
            gc.collect()  # astropy's tables are in cycles, so a hundred stars' would pile up.


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
