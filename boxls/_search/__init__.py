"""From a spectrum to vetted candidates.

`loop` runs a search: `signal` takes one from a spectrum with `peaks`, and `masking` goes on to the
next. `shape` refits each as a `transit`, `noise`
and `vetting` measure and check it, and `candidate`, `result` and `table` present it with units.
"""

from .candidate import Candidate
from .loop import find_signals
from .result import SearchResult
from .vetting import Check

__all__ = ["Candidate", "Check", "SearchResult", "find_signals"]
