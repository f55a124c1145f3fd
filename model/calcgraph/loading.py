"""Loading a sheet from the user's own Python file. This runs the file, so only the user may name it."""

import linecache
import re
import runpy
import sys
import traceback
from pathlib import Path

from .errors import CalcError, DeclarationError, InputError
from .sheet import Sheet
from .tables.files import PathLike

_TEXT = r""""[^"]*"|'[^']*'|#.*"""  # a ^ in a unit, in LaTeX or in a comment is no fault


def load_sheet_file(path: PathLike) -> Sheet:
    """The last sheet that the file itself declares."""
    file = Path(path)
    if not file.is_file():
        raise InputError(f"There is no file {file}.")
    try:
        namespace = runpy.run_path(str(file), run_name="user_sheet")
    except SyntaxError as error:
        raise DeclarationError(f"{file}, line {error.lineno}: {error.msg}.") from None
    except Exception as error:
        lines = [
            frame.lineno or 0 for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)
        ]
        cause = str(error) if isinstance(error, CalcError) else f"{type(error).__name__}: {error}"
        if isinstance(error, TypeError) and lines and "^" in re.sub(_TEXT, "", linecache.getline(str(file), lines[-1])):
            cause = "^ is no power in Python. Write ** for a power."
        raise DeclarationError(f"{file}{f', line {lines[-1]}' if lines else ''}: {cause}") from None
    modules = [module for module in list(sys.modules.values()) if hasattr(module, "__dict__")]
    imported = {id(value) for module in modules for value in vars(module).values() if type(value) is Sheet}
    own = [value for value in namespace.values() if isinstance(value, Sheet) and id(value) not in imported]
    if not own:
        raise DeclarationError(f"{file} declares no sheet. Add a line such as: link = Sheet('link', 'Link budget')")
    return own[-1]
