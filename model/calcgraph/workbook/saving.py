"""Saving a result as a live workbook."""

from pathlib import Path

from ..declare.lookups import TableName
from ..errors import InputError
from ..solver.solution import Solution
from ..tables.files import PathLike, check_output, write_atomically
from . import layout
from .cells.package import Package
from .common.entering import fill, saved_template


def checked_target(result: Solution, path: PathLike) -> Path:
    target = check_output(path, [".xlsx"], result.input_files)
    if result.shape:
        raise InputError("A live workbook holds one design. Solve single values, or write a sweep.")
    return target


def export_result(result: Solution, path: PathLike) -> list[str]:
    """Building is slow, so it is for sheets with no template, and for inputs that need a root finder of their own."""
    target, package, warnings = checked_target(result, path), saved_template(result.sheet), []
    tables = {name: word for name, word in result.words.items() if isinstance(word, TableName)}
    if any(len(word.rows) > result.sheet.lookups[name].workbook_rows for name, word in tables.items()):
        package = None
    if package is not None:
        warnings = fill(package, result)
    if package is None or _is_unsolved(package):
        from .live.assembly import SheetBook
        from .live.schedule import adds_root_finder

        if package is None:
            warnings = fill(package := SheetBook(result.sheet, tables).book.package(), result)
        names = dict.fromkeys(result.readings) | result.words
        if _is_unsolved(package) and adds_root_finder(result.sheet, names):
            warnings = fill(package := SheetBook(result.sheet, tables, also_from=names).book.package(), result)
    write_atomically(target, package.to_bytes())
    return warnings


def _is_unsolved(package: Package) -> bool:
    return str(package["status"]).startswith(layout.UNSOLVED)


def export_plain(result: Solution, path: PathLike) -> list[str]:
    from .plain.design import PlainBook

    target, built = checked_target(result, path), PlainBook(result)
    package = built.book.package()
    warnings = package.calculate() or built.differences(package)
    write_atomically(target, package.to_bytes())
    return warnings
