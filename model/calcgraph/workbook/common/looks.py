"""What the first tabs of both kinds of workbook share: the status bar, the decimals and the prompts."""

from openpyxl.formatting.rule import FormulaRule, Rule
from openpyxl.styles import Alignment, Font
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from ...declare.records import Choice, Variable
from ...tables.output.styles import Live, fill
from ..cells.book import Book, local, write

# As conditional formats: a condition inside a number format loses the minus sign.
DECIMALS = "0.0000"
_OTHER_DECIMALS = (
    ("ABS({0})>=100", "0.00"),
    ("ABS({0})>=10", "0.000"),
    ("AND(ABS({0})<0.01,ABS({0})>1E-11)", "0.000E+00"),
)


def fit_decimals(tab: Worksheet, column: int, top: int, bottom: int) -> None:
    first = local(top, column)
    for index, (test, code) in enumerate(_OTHER_DECIMALS):
        style = DifferentialStyle(numFmt=NumberFormat(200 + index, code))
        rule = Rule(
            "expression", formula=[f"IF(ISNUMBER({first}),{test.format(first)},FALSE)"], dxf=style, stopIfTrue=True
        )
        tab.conditional_formatting.add(f"{first}:{local(bottom, column)}", rule)


def write_status(book: Book, tab: Worksheet, row: int, width: int, formula: Live) -> None:
    banner = write(tab, row, 1, formula)
    banner.alignment = Alignment(wrap_text=True, vertical="center")
    banner.font = Font(name="Calibri", size=11, bold=True)
    tab.merge_cells(start_row=row, end_row=row, start_column=1, end_column=width)
    tab.row_dimensions[row].height = 32
    book.name("status", tab, row, 1)
    status = f"$A${row}"
    for test, colour in (
        (f'{status}="OK"', "C6EFCE"),
        (f'OR(LEFT({status},7)="Missing",LEFT({status},4)="Not ")', "FFEB9C"),
        ("TRUE", "FFC7CE"),
    ):
        tab.conditional_formatting.add(f"A{row}", FormulaRule([test], stopIfTrue=True, fill=fill(colour)))


def prompt_for(declared: Variable | Choice, example: float | None) -> str:
    """Its range, an example and its default."""
    if isinstance(declared, Choice):
        default, allowed = declared.default, "Pick one from the list."
        instance = declared.options[int(example or 0)]
    else:
        default = declared.shown_default
        allowed = f"A number {declared.allowed}." if declared.allowed else "Any number."
        instance = "" if example is None else declared.show(example, 4)
    asking = "Type ? to find it." if default and isinstance(declared, Variable) else ""
    parts = [allowed, f"For example {instance}." if instance else ""]
    return " ".join(filter(None, [*parts, f"If nothing else fixes it: {default}." if default else "", asking]))


def validate(tab: Worksheet, cell: str, options: str = "", title: str = "", prompt: str = "") -> None:
    """A drop-down of `options`, or a prompt that shows while the cell is selected, or both."""
    validation = DataValidation(allow_blank=True)
    if options:
        validation.type, validation.formula1 = "list", options
        validation.showErrorMessage, validation.error = True, "Pick one from the list."
    if prompt:
        validation.showInputMessage, validation.promptTitle, validation.prompt = True, title[:32], prompt[:255]
    validation.add(cell)
    tab.add_data_validation(validation)
