"""The house style of cells, and content written so that users' text stays text."""

import io
import re
import zipfile
from typing import Any

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from ...errors import DeclarationError

MAX_FORMULA = 8192
_FONT = "b i strike condense extend outline shadow u vertAlign sz color name family charset scheme".split()

NAVY, GREY = "1F3864", "595959"

_THIN = Side(style="thin", color="BFBFBF")


def _font(**more: Any) -> Font:
    return Font(**{"name": "Calibri", "size": 11} | more)


def fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour, bgColor=colour)


STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": _font(size=16, bold=True, color=NAVY)},
    "header": {
        "font": _font(bold=True, color="FFFFFF"),
        "fill": fill(NAVY),
        "alignment": Alignment(vertical="center", wrap_text=True),
    },
    "group": {"font": _font(bold=True, color=NAVY), "fill": fill("DDE5F3")},
    "entry": {"font": _font(color="0000FF"), "fill": fill("FFF9DB"), "border": Border(_THIN, _THIN, _THIN, _THIN)},
    "rare entry": {"font": _font(color="0000FF"), "fill": fill("F7F7F7"), "border": Border(_THIN, _THIN, _THIN, _THIN)},
    "frozen": {"font": _font(italic=True, color=GREY), "fill": fill("EDEDED")},
    "result": {"font": _font(bold=True)},
    "quiet": {"font": _font(size=9, color=GREY)},
    "advice": {"font": _font(size=10, color="7F4F00"), "alignment": Alignment(wrap_text=True, vertical="top")},
    "wrap": {"alignment": Alignment(wrap_text=True, vertical="top")},
    "left": {"alignment": Alignment(wrap_text=True, vertical="center")},
    "centre": {"alignment": Alignment(horizontal="center", vertical="center")},
    "right": {"alignment": Alignment(horizontal="right", vertical="center")},
}


class Live(str):
    """Text that is meant as a formula, without its '='. Any other text is written as text."""


def set_content(cell: Cell, content: Any, *styles: str) -> Cell:
    if isinstance(content, Live):
        if len(content) >= MAX_FORMULA:
            raise DeclarationError(
                f"The formula for {cell.parent.title}!{cell.coordinate} is over Excel's {MAX_FORMULA} characters. "
                "Split its equation with a further variable."
            )
        cell.value = f"={content}"
    elif isinstance(content, str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", content) or None
        if content:
            cell.data_type = "s"
        if content.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # stays text when the user edits it, too
    else:
        cell.value = content
    for style in styles:
        for attribute, value in STYLES[style].items():
            setattr(cell, attribute, value)
    return cell


def in_schema_order(content: bytes) -> bytes:
    """A file that openpyxl saved, with the children of each font in the order that the Open XML SDK demands."""

    def ordered(font: re.Match[str]) -> str:
        children = re.findall(r"(<(\w+)[^>]*/>)", font[1])
        return f"<font>{''.join(text for text, _ in sorted(children, key=lambda c: _FONT.index(c[1])))}</font>"

    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed, "w") as target:
        for member in source.namelist():
            data = source.read(member)
            if member == "xl/styles.xml":
                data = re.sub("<font>(.*?)</font>", ordered, data.decode()).encode()
            target.writestr(member, data, zipfile.ZIP_DEFLATED, 3)
    return packed.getvalue()
