"""Tell extension-helpers how to build the kernel."""

import sys
from pathlib import Path

from setuptools import Extension

FOLDER = Path("boxls", "_periodogram", "kernel")

if sys.platform == "win32":
    FLAGS = ["/std:c11", "/O2"]
else:
    FLAGS = [
        "-std=c11",
        "-O3",
        "-fvisibility=hidden",
        # Selections between floats vectorise only if they need not preserve traps.
        "-fno-trapping-math",
        # Without fused multiply-adds, every instruction set gives the same bits.
        "-ffp-contract=off",
        # Python's own flags include -fwrapv, which hinders the analysis of loop indices.
        "-fno-wrapv",
    ]


def get_extensions() -> list[Extension]:
    """The one extension module."""
    return [
        Extension(
            "boxls._periodogram.kernel._native",
            sources=sorted(path.as_posix() for path in FOLDER.glob("*.c")),
            depends=sorted(path.as_posix() for path in FOLDER.glob("*.h")),
            extra_compile_args=FLAGS,
        )
    ]
