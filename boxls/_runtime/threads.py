"""Share the frequencies of a spectrum, or any such list, among threads."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from .config import thread_count
from .progress import progress

# Below this, starting threads costs more than they save.
MIN_THREADED_SECONDS = 1e-3
# Up to this, the calling thread works too, and none watches for Ctrl-C.
MAX_UNWATCHED_SECONDS = 0.3
POLL_SECONDS = 0.1


def run_in_chunks(
    work: Callable[[slice], None],
    size: int,
    max_chunk: int,
    seconds: float,
    stop: bytearray | None = None,
    label: str = "Box search",
    grain: int = 1,
) -> None:
    """Call `work` on slices that cover ``range(size)``; `seconds` is a pessimistic total.

    On Ctrl-C or an error, `stop` is set, which makes the kernel return at once. Threads take
    multiples of `grain`.
    """
    n_threads = min(thread_count(), size) if seconds > MIN_THREADED_SECONDS else 1
    is_short = seconds < MAX_UNWATCHED_SECONDS
    if n_threads == 1 and is_short:
        for start in range(0, size, max_chunk):
            work(slice(start, start + max_chunk))
        return

    lock, stop = threading.Lock(), stop or bytearray(1)
    taken = done = 0

    def take_chunks() -> None:
        nonlocal taken, done
        length = 0
        while not stop[0]:
            with lock:
                done += length
                # Chunks shrink toward the end, so that the threads finish together.
                share = max((size - taken) // (3 * n_threads), size // (12 * n_threads), 1)
                share = min(share if n_threads > 1 else size, max_chunk)
                start, length = taken, min(share + -share % grain, size - taken)
                taken += length
            if length == 0:
                return
            work(slice(start, start + length))

    with progress(label, size) as update, ThreadPoolExecutor(n_threads, "boxls") as pool:
        try:
            running = {pool.submit(take_chunks) for _ in range(n_threads - is_short)}
            if is_short:
                take_chunks()
            while running:
                finished, running = wait(running, POLL_SECONDS, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                update(done)
        except BaseException:
            stop[0] = 1
            raise
