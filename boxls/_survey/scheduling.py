"""Keep an executor supplied with stars, a bounded number at a time."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from typing import Any

from .._runtime.config import usable_cores
from .stars import Star
from .worker import Job, Outcome

# Enough that no worker waits while an outcome is being stored.
TASKS_PER_WORKER = 3


def run_on(
    executor: Any, job: Job, stars: Iterator[Star], n_workers: int | None
) -> Iterator[Outcome]:
    """Outcomes as they arrive, from an executor, a Dask client or, for None, local processes."""
    if executor is None:
        return _run_locally(job, stars, n_workers or usable_cores())
    if isinstance(executor, Executor):
        return _run(executor, job, stars, lambda: n_workers or usable_cores(), {})

    def dask_workers() -> int:
        # Asked each time, as a cluster on a job queue starts empty and grows.
        return n_workers or max(sum(executor.nthreads().values()), 1)

    return _run(executor.get_executor(pure=False), job, stars, dask_workers, {})


def check_executor(executor: Any) -> None:
    if not (
        executor is None or isinstance(executor, Executor) or hasattr(executor, "get_executor")
    ):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r:.80}"
        )


def _run(
    executor: Executor,
    job: Job,
    stars: Iterator[Star],
    n_workers: Callable[[], int],
    unfinished: dict[bytes, Star],
) -> Iterator[Outcome]:
    """If the executor breaks, `unfinished` holds the stars that were taken but have no outcome."""
    running: dict[Future[Outcome], Star] = {}
    try:
        while True:
            limit = TASKS_PER_WORKER * n_workers()
            while len(running) < limit and (star := next(stars, None)):
                if star.key not in unfinished:
                    unfinished[star.key] = star
                    running[executor.submit(job, star)] = star
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                star = running.pop(future)
                try:
                    outcome = future.result()
                except (BrokenExecutor, CancelledError):
                    raise
                except Exception as error:  # Such as Dask giving up on a task that kills workers.
                    outcome = Outcome.failure(star, error)
                del unfinished[star.key]
                yield outcome
    finally:
        for future in running:
            future.cancel()


def _run_locally(job: Job, stars: Iterator[Star], n_workers: int) -> Iterator[Outcome]:
    """A worker's death breaks its pool. The stars it may have held are then run one by one."""
    while True:
        suspects: dict[bytes, Star] = {}
        try:
            with ProcessPoolExecutor(n_workers, initializer=_start_worker) as pool:
                yield from _run(pool, job, stars, lambda: n_workers, suspects)
            return
        except BrokenExecutor:
            pass
        for star in suspects.values():
            with ProcessPoolExecutor(1, initializer=_start_worker) as pool:
                try:
                    outcome = pool.submit(job, star).result()
                except BrokenExecutor:
                    outcome = Outcome(star, "error", "the worker process died on this star")
            yield outcome


def _start_worker() -> None:
    # Ctrl-C reaches the workers too, which should end without a traceback each.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """A pool's workers would otherwise wait for ever after their parent is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
