"""Standard output and standard error, either of which may be closed or full."""

import errno
import os
import sys
from contextlib import suppress
from typing import TextIO

from .._runtime.text import printable


def show(text: str) -> None:
    """Print results. An OSError says that they did not arrive."""
    try:
        _write(text, sys.stdout)
    except OSError as error:
        raise OSError(error.errno, f"standard output: {error.strerror}") from error


def tell(line: str) -> None:
    """Print a remark. The work goes on if no one is listening."""
    with suppress(OSError):
        _write(printable(line), sys.stderr)


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:
        raise BrokenPipeError(errno.EPIPE, "it is closed")
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(f"{text}\n".encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        with open(os.devnull, "w") as nowhere:  # Or Python would fail again at exit.
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
