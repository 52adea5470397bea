"""Where autosaves and logs are kept."""

import os
from pathlib import Path

from platformdirs import user_data_path


def user_folder() -> Path:
    """It may not exist yet."""
    return Path(os.environ.get("RECLAIMED_PLANNER_HOME") or user_data_path("reclaimed-planner", appauthor=False))
