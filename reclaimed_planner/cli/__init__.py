"""The `reclaimed-planner` command."""

import io
import os
import sys
from collections.abc import Sequence

from reclaimed_planner.cli.arguments import parse_arguments
from reclaimed_planner.model.errors import InputError

_BAD_INPUT, _INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """0: done. 1: done, but infeasible. 2: bad input, and no file has changed."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console may lack a name's letters
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    from reclaimed_planner.cli.commands import COMMANDS  # after parsing, so that --help is instant

    try:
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
