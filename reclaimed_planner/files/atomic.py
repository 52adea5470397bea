"""Writing a file so that the old one stays whole until the new one is."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reclaimed_planner.files.locks import claim
from reclaimed_planner.model.errors import InputError

_PREFIX, _DRAFTS = ".saving-", "draft"


@contextmanager
def replacing(path: str | Path, last_check: Callable[[], None] = lambda: None) -> Iterator[Path]:
    """Yield an unused path of the same name in a hidden folder beside `path`; what is written there replaces `path`.

    If the block fails, `path` is untouched and nothing is left behind. An `OSError` becomes an `InputError`.
    `last_check` may refuse, at the last moment before the old file goes.
    """
    target = Path(os.path.realpath(path))  # through a link, so that the link survives
    try:
        _check_writable(target, path)
        _tidy(target.parent)
        with _draft_folder(target.parent) as folder:
            draft = folder / Path(path).name
            yield draft
            _commit(draft, target, last_check)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


@contextmanager
def _draft_folder(parent: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix=_PREFIX, dir=parent, ignore_cleanup_errors=True) as name:
        lock = claim(Path(name))
        try:
            drafts = Path(name) / (_DRAFTS if lock else "unlocked")  # made after the lock, so never seen without it
            drafts.mkdir()
            yield drafts
        finally:
            if lock:
                shutil.rmtree(drafts, ignore_errors=True)
                lock.release()


def _tidy(parent: Path) -> None:
    """Remove the drafts of programs that were killed, and never those of one that is still writing."""
    with suppress(OSError):
        for folder in parent.glob(f"{_PREFIX}*"):
            if not folder.is_symlink() and (folder / _DRAFTS).is_dir() and (lock := claim(folder)):
                lock.release()
                shutil.rmtree(folder, ignore_errors=True)


def _check_writable(target: Path, shown: str | Path) -> None:
    if target.is_dir():
        raise InputError(f"Cannot write {shown}: it is a folder.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {shown}: the folder {Path(shown).parent} does not exist.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {shown}: the file is read-only.")


def _commit(draft: Path, target: Path, last_check: Callable[[], None]) -> None:
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    with suppress(OSError):  # there may be no old file, or a file system without modes
        shutil.copymode(target, draft)
    last_check()
    draft.replace(target)
    with suppress(OSError):  # Windows cannot open a folder, and needs no such step
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
