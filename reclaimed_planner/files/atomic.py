"""Writing a file so that the old one stays whole until the new one is."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reclaimed_planner.model.errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield an unused path of the same name in a hidden folder beside `path`; what is written there replaces `path`.

    If the block fails, `path` is untouched and nothing is left behind. An `OSError` becomes an `InputError`.
    """
    target = Path(os.path.realpath(path))  # through a link, so that the link survives
    try:
        _check_writable(target, path)
        with tempfile.TemporaryDirectory(prefix=".saving-", dir=target.parent, ignore_cleanup_errors=True) as folder:
            draft = Path(folder) / Path(path).name
            yield draft
            _commit(draft, target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def _check_writable(target: Path, shown: str | Path) -> None:
    if target.is_dir():
        raise InputError(f"Cannot write {shown}: it is a folder.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {shown}: the folder {Path(shown).parent} does not exist.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {shown}: the file is read-only.")


def _commit(draft: Path, target: Path) -> None:
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    with suppress(OSError):  # there may be no old file, or a file system without modes
        shutil.copymode(target, draft)
    draft.replace(target)
    with suppress(OSError):  # Windows cannot open a folder, and needs no such step
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
