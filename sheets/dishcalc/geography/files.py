"""Opening a map file by what it holds, not by its extension."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath

from calcgraph import InputError, decode, located, read_bytes

from .features import Drawing, Wanted, some
from .geojson import geojson_drawing
from .gxt import gxt_drawing
from .kml import kml_drawing

MAP_FORMATS = "GeoJSON, KML, KMZ, GXT, a shapefile (zipped too)"
MAX_UNPACKED_BYTES = 500_000_000
_SHAPEFILE, _ZIP, _OLD_WORKBOOK = b"\x00\x00\x27\x0a", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
_TEXTS = {".geojson": "json", ".json": "json", ".kml": "xml", ".gxt": "gxt"}
_FOREIGN = {b"SQLite format": "a GeoPackage", b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture"}


class FormatError(InputError):
    """A file of no format that is read here."""


def open_drawing(path: Path, wanted: Wanted) -> Drawing | None:
    """Of a GXT, one diagram; of other files, the features wanted. None for what can only be a table."""

    def companion(suffix: str) -> Path | None:
        return next((each for case in (suffix, suffix.upper()) if (each := path.with_suffix(case)).is_file()), None)

    if path.suffix.lower() in _COMPANIONS and (main := companion(".shp")):
        return open_drawing(main, wanted)
    data = read_bytes(path)
    with located(path):
        if data.startswith(_ZIP):
            return _from_archive(data, wanted)
        return _drawing(
            data,
            path.suffix.lower(),
            lambda suffix: read_bytes(found) if (found := companion(suffix)) and found.stat().st_size else b"",
            wanted,
        )


def _drawing(data: bytes, suffix: str, companion: Callable[[str], bytes], wanted: Wanted) -> Drawing | None:
    if data.startswith(_SHAPEFILE):
        from .shapefiles import shapefile_drawing

        return _narrowed(shapefile_drawing(data, companion), wanted)
    if foreign := next((name for mark, name in _FOREIGN.items() if data.startswith(mark)), None):
        raise FormatError(f"It is {foreign}.")
    if suffix in (".shp", ".kmz", ".zip", *_COMPANIONS) and b"<kml" not in data[:2000]:
        raise FormatError("Its .shp is missing." if suffix in _COMPANIONS else f"It is not what {suffix} stands for.")
    kind = _text_kind(data) or _TEXTS.get(suffix)
    if kind is None or data.startswith(_OLD_WORKBOOK):
        return None
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([-\w]+)", data[:200], re.IGNORECASE)
    try:
        text, note = decode(data, declared[1].decode()) if declared else decode(data)
    except InputError as error:
        raise FormatError("It is not text, or not in the encoding that it declares.") from error
    if kind == "gxt":
        drawing = gxt_drawing(text, wanted)
    else:
        drawing = _narrowed((geojson_drawing if kind == "json" else kml_drawing)(text), wanted)
    drawing.notes += [note] if note else []
    return drawing


def _text_kind(data: bytes) -> str | None:
    head = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if re.search(rb"(?im)(^|\r)\s*\[(FormatInfo|GeoMain|(CO|SA)Header|(B|C|SR)1)\]", head):
        return "gxt"
    return "json" if head.startswith(b"{") else "xml" if re.match(rb"<[?!a-zA-Z]", head) else None


def _narrowed(drawing: Drawing, wanted: Wanted) -> Drawing:
    if wanted.name is not None:
        drawing.keep_named(wanted.name)
    if drawing.satellite is None:
        drawing.satellite = wanted.satellite
    return drawing


def _members(data: bytes) -> dict[PurePosixPath, bytes] | None:
    """An archive's files; None if it is a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if {"[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            return None
        if sum(each.file_size for each in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"It unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. Export only the area.")
        if any(each.flag_bits & 1 for each in archive.infolist()):
            raise InputError("It is encrypted. Save a copy without the password.")
        files = (each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename)
        return {PurePosixPath(each.filename): archive.read(each) for each in files}
    except InputError:
        raise
    except Exception as error:  # the unpacker of a damaged file raises anything at all
        raise InputError("The archive is damaged or cut short. Copy it again.") from error


def _from_archive(data: bytes, wanted: Wanted) -> Drawing | None:
    if (members := _members(data)) is None:
        return None
    by_name = {str(name).lower(): content for name, content in members.items()}
    layers = [name for name in members if name.suffix.lower() in (".shp", *_TEXTS)]
    if not layers:
        raise FormatError(f"The archive holds no map, only {some(members) or 'folders'}.")

    def opened(name: PurePosixPath, wanted: Wanted) -> Drawing:
        with located(name):
            stem = str(name.with_suffix("")).lower()
            drawing = _drawing(members[name], name.suffix.lower(), lambda end: by_name.get(stem + end, b""), wanted)
        if drawing is None:
            raise FormatError(f"{name} is not a map.")
        return drawing

    if len(layers) == 1:
        whole = opened(layers[0], wanted)
    else:
        drawings = [opened(name, replace(wanted, name=None)) for name in layers]
        whole = replace(drawings[0], features=[], notes=[])
        for name, drawing in zip(layers, drawings, strict=True):
            whole.notes += [f"{name}: {note}" for note in drawing.notes]
            whole.features += [
                replace(each, label=f"{each.label} of {name}", names=[*each.names, name.stem])
                for each in drawing.features
            ]
        if wanted.name is None:
            whole.notes.append(f"{some(layers)} were taken together.{wanted.hint(layers[0].stem)}")
        _narrowed(whole, wanted)
    stems = {name.with_suffix("") for name in layers}
    icons = (".png", ".jpg", ".jpeg", ".gif", ".xsl", ".xml")
    if spare := [n for n in members if n.with_suffix("") not in stems and n.suffix.lower() not in icons]:
        whole.notes.append(f"Not used, being no map: {some(spare)}.")
    return whole
