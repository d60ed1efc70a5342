"""Find transiting planets with the box-fitting least squares search."""

from importlib.metadata import version as _version

from . import planning
from ._core import BoxFitLS
from ._reading import read
from ._reading.preparation import prepare
from ._results.box_fit import BoxFit
from ._results.candidate import Candidate
from ._results.search_result import SearchResult
from ._runtime.config import conf
from ._runtime.warning import BoxlsWarning
from ._search.vetting import Check
from ._significance.sde import fit_sde_distribution
from ._survey import Survey, search_many

__version__ = _version("boxls")

__all__ = [
    "BoxFit",
    "BoxFitLS",
    "BoxlsWarning",
    "Candidate",
    "Check",
    "SearchResult",
    "Survey",
    "conf",
    "fit_sde_distribution",
    "planning",
    "prepare",
    "read",
    "search_many",
]
