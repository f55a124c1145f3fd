"""Text tables in any common encoding and separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from ...errors import InputError
from ..cells import BLANK, MAX_CELLS, MAX_ROWS, Cell, Document, Tab, too_large, within_limits
from ..options import current_options

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"
_NO_SEPARATOR = "\x1f"
_SAMPLE_ROWS = 200


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = encoding or current_options().encoding
    marked = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4000]
    if marked is None and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    note = ""
    try:
        text = data.decode(marked or "utf-8")
    except LookupError:
        raise InputError(f"'{encoding}' is not an encoding. Try utf-8, cp1252 or cp1250.") from None
    except UnicodeError:
        if marked:
            raise InputError(f"It is not valid {marked} text; it may be cut short. Save it again.") from None
        guess = _legacy_encoding(data)
        text = data.decode(guess, errors="replace")
        note = f"The file is not UTF-8 and was read as {guess}. If its labels look wrong, give --encoding."
    text = text.rstrip("\x1a\x00").lstrip("\ufeff")
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:100_000]):
        raise InputError("It is not a workbook or a text table. Save it as .xlsx, .ods, .xls or CSV.")
    return text, note


def _legacy_encoding(data: bytes) -> str:
    """Western text has a lone accent here and there, which is too little for a statistical guess."""
    sample = data[:200_000]
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    return best.encoding if best else "cp1252"


def open_text(data: bytes, encoding: str | None) -> Document:
    text, note = decode(data, encoding)
    if max(text.count("\n"), text.count("\r")) > 2 * MAX_ROWS:
        raise InputError(f"The table has over {MAX_ROWS:,} rows. Split it.")
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda each: _regularity(text[:200_000], each))
    if not declared and _regularity(text[:200_000], separator) == (0, 0):
        separator = _loose_separator(text[:20_000])
    if (text.count(separator) if separator != " " else 0) + text.count("\n") > MAX_CELLS:
        raise too_large()
    lines: list[int] = []
    widths: list[int] = []

    def rows() -> Iterator[list[Cell]]:
        reader, line = _reader(text, separator), 1
        try:
            for row in reader:
                if reader.line_num > line and any(_swallows_rows(field, separator) for field in row):  # type: ignore[attr-defined]
                    raise csv.Error
                if separator == " ":
                    row = _with_bracketed_units(row)
                lines.append(line)
                widths.append(len(row))
                line = reader.line_num + 1  # type: ignore[attr-defined]
                yield [Cell(field) if field else BLANK for field in row]
        except csv.Error:
            raise InputError(f"line {line} opens a quotation mark that is never closed. Correct it.") from None

    loaded = within_limits(rows())
    return Document(
        [Tab("", lambda: loaded, None, separator.replace(_NO_SEPARATOR, ","), lines, widths)],
        notes=[note] if note else [],
    )


def _loose_separator(sample: str) -> str:
    """For text with none of the usual ones: columns of numbers, or lines such as 'depth = 64 mm'."""
    if re.search(r"(?m)^ *[-+.0-9]+ +[-+.0-9]+(?: +[-+.0-9]+)* *\r?$", sample):
        return " "
    marks = re.findall(r"(?m)^ *[^\W\d][^=:\n]{0,60}([=:]) *[-+.]?\d", sample)
    return marks[0] if len(marks) > 1 and not re.search(r"(?m)^ *[-+.]?\d", sample) else _NO_SEPARATOR


def _swallows_rows(field: str, separator: str) -> bool:
    """A stray quotation mark, such as a ditto, makes one field of the rows up to the next."""
    return field.count("\n") > 20 or ("\n" in field and field[0] in f"\n{separator}" and separator in field)


def _with_bracketed_units(fields: list[str]) -> list[str]:
    """Spaces cut 'depth (mm)' in two."""
    joined: list[str] = []
    for field in fields:
        if joined and re.fullmatch(r"[(\[].+[)\]]", field) and re.match(r"[^\W\d]", joined[-1]):
            joined[-1] += f" {field}"
        else:
            joined.append(field)
    return joined


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)


def _regularity(sample: str, separator: str) -> tuple[int, int]:
    """How many rows the separator cuts into the same number of fields, and how many of those are words.

    Decimal commas cut the rows of numbers evenly too, but not the header above them.
    """
    try:
        rows = [row for row in itertools.islice(_reader(sample, separator), _SAMPLE_ROWS) if len(row) > 1]
    except csv.Error:
        return 0, 0
    if not rows:
        return 0, 0
    width, even = Counter(map(len, rows)).most_common(1)[0]
    foreign = sum(any(other in field for other in "\t;|" for field in row) for row in rows)
    return even + len(rows) - (2 * foreign if separator == "," else 0), width
