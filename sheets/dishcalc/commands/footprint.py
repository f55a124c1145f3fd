import argparse

from .common import (
    add_inputs,
    add_outputs,
    add_result_options,
    apply_units,
    inputs_of,
    print_result,
    progress,
    report_written,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_result_options(parser)
    add_outputs(
        parser, "a map (.png, .svg, .pdf), contours (.geojson, .kml, .gxt), a workbook (.xlsx), the feeds (.csv)"
    )
    parser.add_argument(
        "--view", choices=["both", "map", "uv"], help="what an image shows; NAME-uv.png and NAME-map.png choose too"
    )
    parser.epilog = "'dishcalc list footprint' shows the inputs."


def run(arguments: argparse.Namespace) -> None:
    from calcgraph import InputError, check_output

    from ..shaping.outputs.files import SUFFIXES
    from ..shaping.planner import footprint

    inputs = inputs_of(arguments)
    if "progress" in inputs:
        raise InputError("footprint has no input 'progress'.")
    for path in arguments.output:  # before the long part
        check_output(path, SUFFIXES, [inputs[name] for name in ("area", "protect", "feeds", "sites") if name in inputs])
    coverage = footprint(**inputs, progress=progress)
    apply_units(coverage.design, arguments.units)
    for path in progress(arguments.output, "Writing"):
        coverage.write(path, arguments.view)
        report_written(path)
    print_result(coverage, arguments.json)
