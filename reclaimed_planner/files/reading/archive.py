"""Zipped files."""

import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from reclaimed_planner.model.errors import InputError

MOST_UNZIPPED_BYTES = 4 * 1024**3


@contextmanager
def unzipped(path: Path, suffixes: Collection[str]) -> Iterator[list[Path]]:
    """The members that have one of the suffixes, unpacked with their companions into a temporary folder."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > MOST_UNZIPPED_BYTES:
                    raise InputError(f"{path.name} unzips to more than {MOST_UNZIPPED_BYTES // 1024**3} GB.")
                archive.extractall(folder)
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"Cannot unzip {path.name}: {error}.") from error
        members = sorted(Path(folder).rglob("*"))
        # macOS adds a hidden "._" twin of each file.
        yield [each for each in members if each.suffix.lower() in suffixes and not each.name.startswith("._")]
