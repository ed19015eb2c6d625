"""This module is the entry point. It parses the arguments, and turns errors into exit statuses."""

import io
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence

from graphdb.cli.terminal import BarProgress, say, tell_how_files_are_read, terminal_progress, warn
from graphdb.errors import ILLEGAL_INSTRUCTION, GraphdbError, InputError
from graphdb.kernels.binding import lib


def _join_negative_fitness(arguments: Sequence[str]) -> list[str]:
    """Join a value such as -1/2 to its option, or argparse would take it for an option, and hide the real complaint."""
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] in (["-r"], ["--grid"]) and re.match(r"-([0-9.]|inf|nan)", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _run_command(arguments: Sequence[str]) -> int:
    from graphdb.cli.commands import make_parser  # this loads pynauty, which may be fatal already
    from graphdb.cli.options import warn_of_repeats

    args, unknown = make_parser().parse_known_args(_join_negative_fitness(arguments))
    if unknown:
        raise InputError(f"unrecognised arguments: {' '.join(unknown)} (see `graphdb {args.command} --help`)")
    warn_of_repeats(args)
    tell_how_files_are_read()
    args.progress = terminal_progress()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            status = args.run(args)
    finally:
        if isinstance(args.progress, BarProgress):
            args.progress.finish()
    sys.stdout.flush()
    return status or 0


def _discard_stdout() -> None:
    """Send stdout nowhere, or Python would report the failed write again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return the exit status. With None, run sys.argv and set the process's signal handlers."""
    owns_process = arguments is None
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if owns_process:
        lib.on_illegal_instruction(f"graphdb: error: {ILLEGAL_INSTRUCTION}".encode())
        # Job schedulers stop a program with SIGTERM.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if arguments[:1] == ["solve"]:
            # One linear solve can keep Python from its handlers for minutes, and there is nothing to save.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_DFL)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run_command(arguments)
    except BrokenPipeError:
        _discard_stdout()
        return 0
    except KeyboardInterrupt:
        say("graphdb: interrupted" + ("; the same command resumes" if arguments[:1] in (["build"], ["merge"]) else ""))
        return 130
    except (GraphdbError, OSError, MemoryError) as error:
        say(f"graphdb: error: {str(error) or 'out of memory'}")
        if isinstance(error, OSError) and owns_process:
            _discard_stdout()
        return 2 if isinstance(error, InputError) else 1
