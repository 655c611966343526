"""The `fepost` program. Each command is a module; it imports the rest of fepost only when it runs."""

import argparse
import errno
import gc
import io
import os
import re
import sys
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

from fepost.cli import (
    calibrate,
    check,
    compare,
    convert,
    criteria,
    demo,
    grow,
    info,
    init,
    plugins,
    point,
    run,
    schema,
    validate,
    view,
)
from fepost.cli import compile as compile_ahead
from fepost.cli.interrupt import INTERRUPTED, end_soon_after_interrupt
from fepost.cli.limits import define_limit_flags, within_limits
from fepost.errors import InputError, unknown
from fepost.version import __version__

COMMANDS = {
    module.__name__.rpartition(".")[2]: module
    for module in (
        demo,
        info,
        init,
        run,
        check,
        compare,
        view,
        point,
        calibrate,
        grow,
        criteria,
        validate,
        convert,
        plugins,
        schema,
        compile_ahead,
    )
}

BAD_INPUT, BROKEN_PIPE = 2, 141


class _Once(argparse.Action):
    """argparse would silently keep the last of two values."""

    def __call__(
        self, parser: argparse.ArgumentParser, options: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if flag and getattr(options, self.dest) not in (None, value):
            parser.error(f"{flag} is given twice; give it once")
        setattr(options, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later flag shares its start.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)
        self.register("action", None, _Once)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse takes -1e-1 for a flag

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def program() -> int:
    """Run as a process of its own. Searches for garbage among numba's objects would take a fifth of a short run."""
    end_soon_after_interrupt()
    gc.set_threshold(50_000)
    status = main()
    gc.freeze()
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in its code page, which has no Greek.
            is_ours = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_ours else None, errors="backslashreplace")
    try:
        status = _dispatch(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("error: the model does not fit in memory. Write fewer frames, or use a larger machine.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:
        if error.filename is None:  # Python would complain again when it flushes at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if error.errno in (errno.EPIPE, errno.EINVAL):  # as after `fepost info | head`; the second on Windows
                return BROKEN_PIPE
        print(
            f"error: {error.filename or 'the output'}: {error.strerror or error}. Check it and its disk.",
            file=sys.stderr,
        )
        return BAD_INPUT
    return status


def command_line() -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    """The program's parser, and that of each command."""
    parser = _Parser(
        prog="fepost",
        description="Fatigue maps from finite-element results. Start with: fepost demo",
        epilog="Exit status: 0 done, 1 a limit is broken, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"fepost {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for name, module in COMMANDS.items():
        module.define(own := commands.add_parser(name, help=module.SUMMARY, description=module.SUMMARY))
        if module in (info, init, run, check, compare, point, calibrate, grow, convert):
            define_limit_flags(own, with_scheduler=module in (run, check))
    return parser, commands.choices


def _dispatch(arguments: Sequence[str]) -> int:
    parser, commands = command_line()
    if not arguments:
        parser.print_help()
        return 0
    if arguments[0] not in commands:
        if not arguments[0].startswith("-"):
            raise unknown("command", arguments[0], COMMANDS)
        parser.parse_args(arguments)
        parser.error("name a command first")
    command = commands[arguments[0]]
    options, rest = command.parse_known_intermixed_args(arguments[1:])
    if rest and rest[0].startswith("-"):
        raise unknown("option", rest[0].split("=")[0], command._option_string_actions)
    if rest:
        command.error(f"one argument too many: {rest[0]}")
    with within_limits(options):
        return COMMANDS[arguments[0]].execute(options) or 0
