import argparse

from .common import add_outputs, add_sheet_and_inputs, print_warnings, report_written, solve_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sheet_and_inputs(parser)
    add_outputs(parser, "FILE.svg, .pdf or .png; plates and templates also .dxf", required=True)
    parser.add_argument(
        "--view",
        help="horns: plates, patterns or efficiency; dish: template or profile; polarization: field or curves; "
        "beam: pattern or aperture",
    )
    parser.add_argument("--paper", type=str.lower, choices=["a4", "letter"], default="a4", help="the size of PDF pages")


def run(arguments: argparse.Namespace) -> None:
    from ..drawings.views import draw

    result = solve_arguments(arguments)
    for path in arguments.output:
        draw(result, path, arguments.view, arguments.paper)
        report_written(path)
    left_out = ["A drawing leaves out the ± of its inputs."] if result.has_uncertain_inputs else []
    print_warnings([*result.warnings, *left_out])
