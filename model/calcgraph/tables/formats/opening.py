"""Opening a file by what it holds, not by its extension."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ...errors import CalcError, InputError
from ..cells import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, Document
from ..files import PathLike
from ..options import current_options
from .delimited import open_text
from .spreadsheets import open_ods, open_xls, open_xlsx

T = TypeVar("T")
_REMEDY = "Save it as .xlsx, .ods, .xls or CSV."


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            size = Path(path).stat().st_size  # a pipe states none
            data = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
            too_large = max(len(data), size) > MAX_FILE_BYTES
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    if too_large:
        raise InputError(f"{path} is over {MAX_FILE_BYTES // 10**6} MB, the limit for one file. Split it.")
    if not data:
        raise InputError(f"{path} is empty.")
    return data


def open_document(path: PathLike, decimal: str | None = None, encoding: str | None = None) -> Document:
    """`decimal` and `encoding` settle what a text file leaves open."""
    data = read_bytes(path)

    def plainly(work: Callable[[], T]) -> T:
        try:
            return work()
        except CalcError as error:
            raise InputError(f"{path}: {error}") from None
        except Exception as error:  # the parsers of damaged files raise anything at all
            raise InputError(f"{path} is damaged or cut short and cannot be read. Save or copy it again.") from error

    document = plainly(lambda: _open(data, Path(path).suffix.lower(), encoding))
    for tab in document.tabs:
        tab.load = lambda load=tab.load: plainly(load)  # type: ignore[misc]
        tab.stated_decimal, tab.source = decimal or current_options().decimal, Path(path).name
    return document


def _open(data: bytes, suffix: str, encoding: str | None) -> Document:
    encrypted = InputError("It is encrypted. Save a copy without the password.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise encrypted
        return open_xls(data)
    if not data.startswith(b"PK\x03\x04"):
        if suffix in (".xlsx", ".xlsm", ".ods") or data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")):
            raise InputError(f"It is not a workbook or a text table. {_REMEDY}")
        return open_text(data, encoding)
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = set(archive.namelist())
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"It unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB, the limit for one workbook. Split it.")
    manifest = archive.read("META-INF/manifest.xml") if "META-INF/manifest.xml" in members else b""
    if b"encryption-data" in manifest or any(member.flag_bits & 1 for member in archive.infolist()):
        raise encrypted
    if "xl/workbook.xml" in members:
        return open_xlsx(data)
    if b"opendocument.spreadsheet" in manifest:
        return open_ods(archive)
    raise InputError(f"It is an archive or a document, not a workbook. {_REMEDY}")
