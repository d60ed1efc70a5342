"""Searching many stars.

`settings` checks and records what is asked, and `worker` searches one star. `running` takes the
stars through local `processes` or the user's `executors` into the `store`, from which come the
`tables` and the `report`. `survey` is the public face.
"""

from .survey import Survey, search_many

__all__ = ["Survey", "search_many"]
