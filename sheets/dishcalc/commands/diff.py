import argparse
import os
from typing import TYPE_CHECKING

from ..catalog import BUILT_IN, load_sheet
from .common import add_result_options, apply_units, parse_inputs, print_result

if TYPE_CHECKING:
    from calcgraph import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="SHEET|FILE", help="a sheet, or a filled workbook")
    parser.add_argument(
        "inputs", nargs="*", metavar="name=value|FILE", help="the first design's inputs, or a second workbook"
    )
    parser.add_argument("--to", nargs="+", default=[], metavar="name=value", help="what changes; name= clears an input")
    parser.add_argument("--sheet", help="the sheet of files that do not name a built-in one")
    add_result_options(parser)
    parser.epilog = (
        "examples: dishcalc diff dish diameter=45cm depth=64mm --to depth=70mm; dishcalc diff old.xlsx new.xlsx"
    )


def _design(source: str, inputs: dict[str, str], sheet: str | None) -> "Result":
    from calcgraph import InputError, Result, cleared

    if source in BUILT_IN or source.lower().endswith(".py") or not os.path.splitext(source)[1]:
        return load_sheet(source).solve(**cleared(inputs))
    from ..documents import read

    if not isinstance(result := read(source, inputs, sheet=sheet), Result):
        raise InputError(f"{source} holds a table or a footprint; diff compares single designs.")
    return result


def run(arguments: argparse.Namespace) -> None:
    from calcgraph import InputError

    words = list(arguments.inputs)
    second = words.pop(0) if words and "=" not in words[0] else None
    if second is None and not arguments.to:
        raise InputError("Give a second workbook, or what changes, as in --to depth=70mm.")
    inputs = parse_inputs(words)
    before = _design(arguments.first, inputs, arguments.sheet)
    changed = before.sheet.named(inputs) | before.sheet.named(parse_inputs(arguments.to))
    after = _design(second or arguments.first, changed, arguments.sheet)
    print_result(apply_units(before, arguments.units).diff(apply_units(after, arguments.units)), arguments.json)
