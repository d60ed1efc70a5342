"""Tell extension-helpers how to build the kernels."""

import sys
from pathlib import Path

from setuptools import Extension

MODULES = ("boxls._periodogram.kernel._native", "boxls._noise.kernel._kalman")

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
    """Each extension module, from the C in its own folder."""
    folders = {name: Path(*name.split(".")[:-1]) for name in MODULES}
    return [
        Extension(
            name,
            sources=sorted(path.as_posix() for path in folder.glob("*.c")),
            depends=sorted(path.as_posix() for path in folder.glob("*.h")),
            extra_compile_args=FLAGS,
        )
        for name, folder in folders.items()
    ]
