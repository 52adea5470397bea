"""Noticing that another program has changed a file since it was read."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from reclaimed_planner.model.errors import InputError


class ChangedElsewhereError(InputError):
    """Writing would undo what another program has done."""


@dataclass
class Origin:
    """A project's file as we last saw it. Each save renews it at once, so that the next in a queue is not misled."""

    path: Path
    digest: str | None = None
    """`None` if we know of no file there."""

    def refuse_if_changed(self) -> None:
        """Contents count and dates do not, since backups and shared drives alter those. A deleted file is no loss."""
        try:
            before = _identity(self.path)
            is_same = digest_of(self.path) == self.digest and _identity(self.path) == before
        except FileNotFoundError:
            return
        if not is_same:
            raise ChangedElsewhereError(f"{self.path.name} has been changed by another program.")

    def is_at(self, path: Path) -> bool:
        return os.path.realpath(path) == os.path.realpath(self.path)


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _identity(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns
