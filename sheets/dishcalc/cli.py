"""The command line. Heavy imports wait until a command runs, so that --help is instant."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from . import __version__

COMMANDS = {
    "list": "the sheets, or one sheet's variables, units and defaults",
    "solve": "solve a sheet from name=value inputs",
    "read": "solve from a filled workbook or from your own table",
    "sweep": "what-if: vary one or two inputs, to a table, a plot or a live workbook",
    "optimize": "the best design within limits, or the trade-off between two aims",
    "simulate": "the same design by wave physics: gain, side lobes, a moved feed",
    "diff": "compare two designs",
    "fit": "reconcile measurements, fit a dish's profile or surface, or compare a feed's pattern",
    "explain": "the derivation of each result, with its sources",
    "verify": "check the sheets' dimensions and derivations",
    "draw": "plates to cut, templates, side views and patterns",
    "footprint": "a shaped satellite beam for a service area",
}
EXAMPLE = "example: dishcalc solve dish diameter=45cm depth=64mm frequency=3456MHz -o dish.xlsx"
READING_COMMANDS = COMMANDS.keys() - {"list", "verify"}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console cannot show every symbol
    try:
        try:
            return _run(list(sys.argv[1:] if argv is None else argv))
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except OSError as error:
        with suppress(OSError):
            if not isinstance(error, BrokenPipeError):
                print(f"dishcalc: {error.filename or 'Cannot write'}: {error.strerror or error}.", file=sys.stderr)
        if argv is None:
            for stream in (sys.stdout, sys.stderr):  # or the final flush fails again
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return 0 if isinstance(error, BrokenPipeError) else 2
    except KeyboardInterrupt:
        return 130
    except (ImportError, RuntimeError) as error:  # an interrupted import of a compiled module
        if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
            return 130
        raise
    finally:
        if argv is None:
            gc.freeze()  # the process is about to end, and need not search its heap on the way out


def _run(words: list[str]) -> int:
    words[:1] = ["optimize"] if words[:1] == ["optimise"] else words[:1]
    if not words or words[0] not in COMMANDS:
        overview = _overview()
        overview.parse_args(words)
        overview.print_help()
        return 0
    from .commands import common

    command = import_module(f"dishcalc.commands.{words[0]}")
    parser = argparse.ArgumentParser(f"dishcalc {words[0]}", description=COMMANDS[words[0]], allow_abbrev=False)
    command.add_arguments(parser)
    if words[0] in READING_COMMANDS:
        common.add_file_options(parser)
    arguments = parser.parse_intermixed_args(words[1:])

    # Importing SymPy makes a million objects that all stay; looking for garbage among them is a fifth of a run.
    gc.set_threshold(100_000)
    from calcgraph import CalcError

    try:
        with common.showing_searches(), common.reading(arguments), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: common.print_warnings([str(message)])
            return command.run(arguments) or 0
    except CalcError as error:
        print(common.harmless(f"dishcalc: {error}"), file=sys.stderr)
        return 2


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "dishcalc", description="Reflector antenna calculations that solve in any direction.", epilog=EXAMPLE
    )
    parser.add_argument("--version", action="version", version=f"dishcalc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser
