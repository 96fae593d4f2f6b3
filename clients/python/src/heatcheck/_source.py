"""Opens a path. IfcOpenShell takes a file that is cut short for a whole one, and drops raw accented letters."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import ifcopenshell

from ._errors import ModelError, Refusal
from ._schema import nearest_schema
from ._text import RECORD, Text

_MAX_BYTES = 4 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"I\0S\0", "utf-16-le"),
    (b"\0I\0S", "utf-16-be"),
)
# \S\ makes the next character a letter, even an apostrophe.
_TEXT_OR_COMMENT = re.compile(
    rb"'[^'\\]*(?:(?:\\\\|\\S\\.|\\(?!\\|S\\.)|'')[^'\\]*)*(?:'|\\?\Z)|/\*.*?(?:\*/|\Z)", re.DOTALL
)
_END = re.compile(rb";\s*END-ISO-10303-21", re.IGNORECASE)
_SECTION_END = re.compile(rb"\)\s*;\s*ENDSEC\s*;\s*\Z", re.IGNORECASE)
_CONFLICT = re.compile(rb"[\r\n]<<<<<<< ")
_SCHEMA = re.compile(rb"FILE_SCHEMA\s*\(\s*\(\s*'([^']*)'", re.IGNORECASE)
_ODD = re.compile(rb"[\\\r\n\x80-\xff]")
# Letters in UTF-16, another of the standard's escapes, or a character that needs one.
_ESCAPE = re.compile(
    r"\\X2\\((?:[0-9A-Fa-f]{4})*)\\X0\\"
    r"|(\\\\|\\S\\.|\\P[A-I]\\|\\X\\[0-9A-Fa-f]{2}|\\X4\\[0-9A-Fa-f]*\\X0\\)"
    r"|[\\\x80-\U0010ffff]"
)


class Source:
    """A file that is whole. Raises Refusal if its content is at fault, and OSError if it cannot be read."""

    def __init__(self, path: Path) -> None:
        data = _decoded(_unpacked(path.read_bytes()))
        # With texts and comments out of the way, nothing in them can pass for a record or an end marker.
        bare = _TEXT_OR_COMMENT.sub(lambda m: b"\n" * m[0].count(b"\n"), data)
        _vet(data, bare)
        self.text = Text(bare)
        data = _TEXT_OR_COMMENT.sub(_standard, data)
        # IfcOpenShell reads a copy, as an exporter may be writing the original again by now.
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "model.ifc")
            copy.write_bytes(data)
            try:
                self.file: Any = ifcopenshell.open(copy)
            except ifcopenshell.Error as error:
                raise ModelError(
                    f"IfcOpenShell cannot open {path}: {error}. The command heatcheck commit reads more files"
                ) from error


def _vet(data: bytes, bare: bytes) -> None:
    if not data.strip():
        raise Refusal("the file is empty")
    if data.startswith(b"version https://git-lfs"):
        raise Refusal("the file is a Git LFS pointer, not the model: run git lfs pull")
    if data.lstrip().startswith(b"<") and not data.startswith(b"<<<<<<<"):
        raise Refusal("the file is XML or a web page; heatcheck reads .ifc files, not ifcXML")
    if conflict := _CONFLICT.search(b"\n" + bare):
        raise Refusal("the file holds an unresolved merge conflict", bare.count(b"\n", 0, conflict.start()) + 1)
    if not bare.lstrip()[:12].upper().startswith((b"ISO-10303-21", b"HEADER")):
        raise Refusal("the file is not IFC: it does not start with ISO-10303-21")
    end = _END.search(bare)
    if end and RECORD.search(bare, end.end()):
        raise Refusal("records follow the end marker, as if two files were joined into one")
    if not end and not (_SECTION_END.search(bare[-4096:]) and _is_closed(bare)):
        raise Refusal("the file is truncated: it has no end marker", bare.count(b"\n") + 1)
    if schema := _SCHEMA.search(data):
        nearest_schema(schema[1].decode(errors="replace"))


def _is_closed(bare: bytes) -> bool:
    """Whether there are records, and all that they refer to is there."""
    defined = set(RECORD.findall(bare))
    return bool(defined) and defined.issuperset(re.findall(rb"#(\d+)", bare))


def _unpacked(data: bytes) -> bytes:
    try:
        if data.startswith(b"\x1f\x8b"):
            return _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)))
        if not data.startswith(b"PK"):
            return data
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [
            n for n in archive.namelist() if not re.search(r"/$|(^|/)(__MACOSX/|\.|(Thumbs\.db|desktop\.ini)$)", n)
        ]
        models = [name for name in names if name.lower().endswith(".ifc")] or names
        if len(models) != 1:
            raise Refusal(f"the archive holds {len(models)} files; it must hold one model")
        return _bounded(archive.open(models[0]))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Refusal(f"the archive is truncated, damaged or encrypted: {error}") from error


def _bounded(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    whole = io.BytesIO()
    while chunk := stream.read(1 << 20):
        if whole.tell() + whole.write(chunk) > _MAX_BYTES:
            raise Refusal(f"the archive unpacks to more than the limit of {_MAX_BYTES >> 30} GiB")
    return whole.getvalue()


def _decoded(data: bytes) -> bytes:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    return data if b"\n" in data else data.replace(b"\r", b"\n")


def _standard(match: re.Match[bytes]) -> bytes:
    """Spell a text in the one way that IfcOpenShell is sure to read."""
    written = match[0]
    if written.startswith(b"/") or not _ODD.search(written):
        return written
    written = written.translate(None, b"\r\n")
    try:
        text = written.decode()
    except UnicodeDecodeError:
        text = written.decode("cp1252", errors="replace")
    return _ESCAPE.sub(_escaped, text).encode()


def _escaped(match: re.Match[str]) -> str:
    if match[2]:
        return match[2]
    letters = match[0] if match[1] is None else bytes.fromhex(match[1]).decode("utf-16-be", errors="replace")
    return "".join(f"\\X4\\{ord(letter):08X}\\X0\\" for letter in letters)
