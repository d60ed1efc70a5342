"""Searching many stars.

`settings` checks and records what is asked, `worker` searches one star, `scheduling` keeps an
executor supplied, `store` keeps the outcomes, and `survey` is the public face.
"""

from .settings import Settings
from .survey import Survey, run_survey, search_many
from .worker import Outcome

__all__ = ["Outcome", "Settings", "Survey", "run_survey", "search_many"]
