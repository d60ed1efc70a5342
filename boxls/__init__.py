"""Find transiting planets with the box-fitting least squares search."""

from importlib.metadata import version as _version

from . import planning
from ._config import conf
from ._core import BoxFitLS
from ._fit import BoxFit
from ._prepare import prepare
from ._reading import read
from ._search import Candidate, Check, SearchResult
from ._significance.sde import fit_sde_distribution
from ._survey import Survey, search_many
from ._warnings import BoxlsWarning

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
