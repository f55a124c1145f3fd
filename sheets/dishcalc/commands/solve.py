import argparse

from .common import (
    add_all_and_plain,
    add_outputs,
    add_result_options,
    add_sheet_and_inputs,
    apply_units,
    print_result,
    solve_arguments,
    write_outputs,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sheet_and_inputs(parser)
    add_result_options(parser)
    add_all_and_plain(parser)
    add_outputs(parser, "a live workbook (.xlsx), or a list of the values (.csv)")


def run(arguments: argparse.Namespace) -> None:
    result = apply_units(solve_arguments(arguments), arguments.units)
    write_outputs(result, arguments.output, arguments.plain)
    print_result(result, arguments.json, arguments.all)
