"""The log of errors that are the program's fault."""

import faulthandler
import os
import platform
import traceback
from contextlib import suppress
from datetime import datetime
from importlib import metadata

from reclaimed_planner.files.user_folder import user_folder

_MOST_BYTES = 1_000_000


def log_error(doing: str, error: BaseException) -> str:
    """Returns a sentence that says where the details are."""
    path = user_folder() / "errors.log"
    heading = f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}  {doing}\n{_versions()}\n"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            if path.stat().st_size > _MOST_BYTES:
                path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write("".join([heading, *traceback.format_exception(error), "\n"]))
    except OSError as failure:
        return f"The details could not be written to {path}: {failure.strerror or failure}."
    return f"The details are in {path}"


def log_crashes() -> None:
    """A fault in compiled code ends the process with no exception, so its trace needs a file that is already open."""
    with suppress(OSError):
        user_folder().mkdir(parents=True, exist_ok=True)
        faulthandler.enable(os.open(user_folder() / "crashes.log", os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666))


def _versions() -> str:
    try:
        version = metadata.version("reclaimed-planner")
    except metadata.PackageNotFoundError:
        version = "(not installed)"
    return f"Reclaimed Planner {version}, Python {platform.python_version()}, {platform.platform()}"
