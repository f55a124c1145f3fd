"""The command line. Heavy imports wait until a command runs, so that --help is instant."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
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


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console cannot show every symbol
    words = list(sys.argv[1:] if argv is None else argv)
    words[:1] = ["optimize"] if words[:1] == ["optimise"] else words[:1]
    if not words or words[0] not in COMMANDS:
        overview = _overview()
        overview.parse_args(words)
        overview.print_help()
        return 0
    command = import_module(f"dishcalc.commands.{words[0]}")
    parser = argparse.ArgumentParser(f"dishcalc {words[0]}", description=COMMANDS[words[0]], allow_abbrev=False)
    command.add_arguments(parser)
    arguments = parser.parse_intermixed_args(words[1:])

    # Importing SymPy makes a million objects that all stay; looking for garbage among them is a fifth of a run.
    gc.set_threshold(100_000)
    from calcgraph import CalcError

    from .commands.common import print_warnings, showing_searches

    try:
        with showing_searches(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print_warnings([str(message)])
            return command.run(arguments) or 0
    except CalcError as error:
        print(f"dishcalc: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the final flush fails again
        return 0
    except KeyboardInterrupt:
        return 130
    finally:
        if argv is None:
            gc.freeze()  # the process is about to end, and need not search its heap on the way out


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "dishcalc", description="Reflector antenna calculations that solve in any direction.", epilog=EXAMPLE
    )
    parser.add_argument("--version", action="version", version=f"dishcalc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser
