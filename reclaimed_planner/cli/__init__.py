"""The `reclaimed-planner` command."""

import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from reclaimed_planner.cli.arguments import parse_arguments
from reclaimed_planner.model.errors import InputError

_BAD_INPUT, _OUR_FAULT, _INTERRUPTED = 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    """0: done. 1: done, but infeasible. 2: bad input, and no file has changed. 3: an unexpected error."""
    _prepare_streams()
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    try:
        from reclaimed_planner.cli.commands import COMMANDS  # after parsing, so that --help is instant

        return COMMANDS[arguments.command](arguments)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        from reclaimed_planner.files.error_log import log_error

        where = log_error(f"The command {arguments.command} failed.", error)
        print(f"error: Something went wrong ({type(error).__name__}: {error}).\n{where}", file=sys.stderr)
        return _OUR_FAULT


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # on Windows, a program with no console has none
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console may lack a name's letters
