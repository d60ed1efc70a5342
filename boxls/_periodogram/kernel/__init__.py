"""The compiled kernel; docs/kernel.rst explains it."""

from importlib.util import find_spec

if find_spec(f"{__name__}._native") is None:
    raise ImportError(
        f"boxls was imported from {__path__[0]}, where its C extension is not built. A source "
        "folder hides the installed package: leave the folder, or run 'pip install -e .' in it."
    )
