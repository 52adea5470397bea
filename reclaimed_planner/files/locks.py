"""Telling a folder that a running program is using from one that a crash left behind."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from filelock import BaseFileLock

LOCK_NAME = "in-use.lock"


def claim(folder: Path) -> "BaseFileLock | None":
    """`None` if the folder is in use, or cannot be locked. The system frees the lock however its holder ends."""
    from filelock import FileLock

    lock = FileLock(folder / LOCK_NAME, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except (OSError, NotImplementedError):
        return None
    return lock
