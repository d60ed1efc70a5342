"""The package's warning, always attributed to the user's own line."""

import inspect
import warnings
from pathlib import Path

from astropy.utils.exceptions import AstropyUserWarning

_PACKAGE_FOLDER = Path(__file__).parent


class BoxlsWarning(AstropyUserWarning):
    """The result was computed, but something in the input may make it mislead."""


def warn(message: str) -> None:
    """Issue a `BoxlsWarning` from the first caller outside this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).is_relative_to(_PACKAGE_FOLDER):
        frame = frame.f_back
        level += 1
    warnings.warn(message, BoxlsWarning, stacklevel=level)
