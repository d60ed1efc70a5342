"""Searching many stars.

`settings` checks and records what is asked, `worker` searches one star, `scheduling` keeps an
executor supplied, `store` keeps the outcomes, and `front` is the public face.
"""

from .front import Survey, run_survey, search_many
from .settings import Settings
from .worker import Outcome

__all__ = ["Outcome", "Settings", "Survey", "run_survey", "search_many"]
