<<<<<<< Updated upstream
"""Keep an executor supplied with stars, a bounded number at a time."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
=======
"""Keep the user's executor or Dask cluster supplied with stars, a bounded number at a time."""

import time
from collections.abc import Callable, Generator, Iterator
>>>>>>> Stashed changes
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
<<<<<<< Updated upstream
    ProcessPoolExecutor,
=======
>>>>>>> Stashed changes
    wait,
)
from typing import Any

from .._runtime.config import usable_cores
<<<<<<< Updated upstream
=======
from .._runtime.warning import warn
>>>>>>> Stashed changes
from .stars import Star
from .worker import Job, Outcome

# Enough that no worker waits while an outcome is being stored.
TASKS_PER_WORKER = 3
<<<<<<< Updated upstream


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
=======
POLL_SECONDS = 1.0
# A local cluster's workers arrive, or are replaced, in less than this.
NO_WORKERS_SECONDS = 5.0
# A scheduler should answer within the first, and one that is merely busy does within the second.
ANSWER_SECONDS, SILENT_SCHEDULER_SECONDS = 3.0, 300.0
>>>>>>> Stashed changes


def check_executor(executor: Any) -> None:
    if not (
        executor is None or isinstance(executor, Executor) or hasattr(executor, "get_executor")
    ):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r:.80}"
        )


<<<<<<< Updated upstream
def _run(
    executor: Executor,
    job: Job,
    stars: Iterator[Star],
    n_workers: Callable[[], int],
    unfinished: dict[bytes, Star],
) -> Iterator[Outcome]:
    """If the executor breaks, `unfinished` holds the stars that were taken but have no outcome."""
=======
def run_on_executor(
    executor: Any, job: Job, stars: Iterator[Star], n_workers: int | None
) -> Generator[Outcome, None, None]:
    """Outcomes as they arrive, from an executor or a Dask client."""
    if isinstance(executor, Executor):
        yield from _run(executor, job, stars, lambda: n_workers or usable_cores())
        return
    cluster = _Cluster(executor, n_workers)
    try:
        yield from _run(executor.get_executor(pure=False), job, stars, cluster.size)
    except Exception:
        cluster.count_threads()  # Dask shows a lost scheduler in many ways, none of them plain.
        raise


def _run(
    executor: Executor, job: Job, stars: Iterator[Star], n_workers: Callable[[], int]
) -> Iterator[Outcome]:
>>>>>>> Stashed changes
    running: dict[Future[Outcome], Star] = {}
    try:
        while True:
            limit = TASKS_PER_WORKER * n_workers()
            while len(running) < limit and (star := next(stars, None)):
<<<<<<< Updated upstream
                if star.key not in unfinished:
                    unfinished[star.key] = star
                    running[executor.submit(job, star)] = star
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                star = running.pop(future)
=======
                running[executor.submit(job, star)] = star
            if not running:
                return
            done = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
            # Results first, so that none is lost with an executor that has since broken.
            for future in sorted(done, key=lambda each: each.cancelled() or bool(each.exception())):
>>>>>>> Stashed changes
                try:
                    outcome = future.result()
                except (BrokenExecutor, CancelledError):
                    raise
                except Exception as error:  # Such as Dask giving up on a task that kills workers.
<<<<<<< Updated upstream
                    outcome = Outcome.failure(star, error)
                del unfinished[star.key]
                yield outcome
=======
                    outcome = Outcome.failure(running[future], error)
                del running[future]
                yield outcome
    except BrokenExecutor as error:
        error.add_note(
            f"It held the stars {[star.name for star in running.values()]!s:.500}. Finished stars "
            "are stored. Without an executor, a survey outlives a star that kills its worker."
        )
        raise
>>>>>>> Stashed changes
    finally:
        for future in running:
            future.cancel()


<<<<<<< Updated upstream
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
=======
class _Cluster:
    """Watches a Dask cluster, which on a job queue starts empty and grows."""

    def __init__(self, client: Any, n_workers: int | None) -> None:
        self._client, self._n_workers = client, n_workers
        self._name = f"the Dask scheduler {getattr(client.scheduler, 'address', '')}".rstrip()
        self._warn_at = time.monotonic() + NO_WORKERS_SECONDS

    def size(self) -> int:
        if n_threads := self.count_threads():
            self._warn_at = time.monotonic() + NO_WORKERS_SECONDS
        elif time.monotonic() > self._warn_at:
            self._warn_at = float("inf")
            warn(f"{self._name} has no workers; waiting for one to join")
        return self._n_workers or max(n_threads, 1)

    def count_threads(self) -> int:
        """It asks in short tries, as Dask would spend half a minute dialling a dead scheduler."""
        give_up_at = time.monotonic() + SILENT_SCHEDULER_SECONDS
        while self._client.status == "running" and time.monotonic() < give_up_at:
            try:
                return sum(self._client.nthreads(callback_timeout=ANSWER_SECONDS).values())
            except (OSError, RuntimeError):
                time.sleep(POLL_SECONDS)
        raise ConnectionError(f"the connection to {self._name} was lost")
>>>>>>> Stashed changes
