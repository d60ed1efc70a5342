"""The ``boxls`` command: a thin layer over `boxls.search_many`."""

from .run import main

__all__ = ["main"]
