"""Run a benchmark's functions under an earlier release of boxls, to time it in the same run.

Install the release in a folder of its own, with ``pip install --no-deps --target FOLDER``. Then::

    with Release(folder) as release:
        result, seconds = release.run("module", "function", *arguments)

The module is one of this folder's. It may import only what the release has, so not `report`.
Arguments and results are pickled: keep them to plain values and arrays.
"""

import os
import pickle
import subprocess
import sys
import time
import traceback
import warnings
from importlib import import_module
from pathlib import Path


class Release:
    """One long-lived process, on one thread, so that imports and caches are paid for once."""

    def __init__(self, folder):
        self.folder = folder = Path(folder).resolve()
        if not (folder / "boxls" / "__init__.py").exists():
            raise FileNotFoundError(f"boxls is not installed in {folder}")
        self._process = subprocess.Popen(
            [sys.executable, __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": str(folder)},
        )

    def run(self, module, function, /, *arguments, **keywords):
        """The function's result, and the seconds that it took, without those of the transfer."""
        pickle.dump((module, function, arguments, keywords), self._process.stdin)
        self._process.stdin.flush()
        failure, result, seconds = pickle.load(self._process.stdout)
        if failure:
            raise RuntimeError(f"{module}.{function} failed under the release:\n{failure}")
        return result, seconds

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()


def serve():
    # What the functions print must stay out of the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    from threadpoolctl import threadpool_limits

    import boxls

    boxls.conf.n_threads = 1
    boxls.conf.progress_bar = False
    warnings.simplefilter("ignore", boxls.BoxlsWarning)
    while sys.stdin.buffer.peek(1):
        module, name, arguments, keywords = pickle.load(sys.stdin.buffer)
        try:
            function = getattr(import_module(module), name)
            with threadpool_limits(1):  # The module may have loaded another BLAS.
                start = time.perf_counter()
                result = function(*arguments, **keywords)
                seconds = time.perf_counter() - start
            reply = pickle.dumps((None, result, seconds))
        except Exception:
            reply = pickle.dumps((traceback.format_exc(), None, None))
        replies.write(reply)
        replies.flush()


if __name__ == "__main__":
    serve()
