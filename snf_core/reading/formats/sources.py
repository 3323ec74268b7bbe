"""Getting the bytes of a file, out of its archive if it has one."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from snf_core.reading import limits
from snf_core.reading.load_log import File, examples, quoted
from snf_core.support.errors import SNFError, unknown_name
from snf_core.support.progress import stop_if_cancelled

STREAMS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
ARCHIVE_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    RuntimeError,
    ValueError,
)
PART_NAMES = {
    "edges": r"edge|link|\bties?\b|adjacen|matrix",
    "nodes": r"node|vert(ex|ices)|attrib|metadata|_target\.",
    "dyads": r"dyad|pair",
}
CLUTTER = re.compile(r"__MACOSX/|(^|/)(\.|readme|licen[cs]e|citing)|/$", re.IGNORECASE)
CHUNK = 8 * limits.MEGABYTE
KEPT_WHILE_MEASURING = 200 * limits.MEGABYTE


@dataclass(frozen=True)
class Upload:
    """A file held in memory."""

    name: str
    content: bytes = field(repr=False)


def read_bytes(source: Upload | Path, file: File) -> bytes:
    if isinstance(source, Upload):
        limits.check_bytes(file.name, len(source.content), limits.FILE_BYTES)
        return bytes(source.content)
    try:
        limits.check_bytes(file.name, source.stat().st_size, limits.FILE_BYTES)
        with source.open("rb") as stream:
            # A pipe has no size to check beforehand.
            content = stream.read() if source.is_file() else stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise file.error(f"cannot read {source}: {error.strerror}. Check the path.") from None
    limits.check_bytes(file.name, len(content), limits.FILE_BYTES)
    return content


def unpack(content: bytes, file: File) -> bytes:
    """The file inside a gzip, bzip2, xz or zip archive; anything else as it is."""
    form = "zip"
    try:
        for form, (magic, opener) in STREAMS.items():
            if re.match(magic, content):
                file.describe(form)
                content = _inflate(opener(io.BytesIO(content)), file)
                break
        if content.startswith(b"PK\x03\x04") and not is_zipped_workbook(content):
            form = "zip"
            content = _zip_member(content, file)
            if content.startswith(b"\x1f\x8b"):
                content = _inflate(gzip.open(io.BytesIO(content)), file)  # noqa: SIM115
    except SNFError:
        raise
    except ARCHIVE_ERRORS:
        raise file.error(
            f"this {form} archive is cut off, damaged or locked. Download or pack it again."
        ) from None
    return content


def is_zipped_workbook(content: bytes) -> bool:
    if not content.startswith(b"PK\x03\x04"):
        return False
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except ARCHIVE_ERRORS:
        return False
    return not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(names)


def choose_part(names: Sequence[str], what: str, file: File) -> str:
    """The sheet of a workbook, or the file of an archive, that holds this input."""
    key, given = file.key("sheet"), file.setting("sheet")
    if not names:
        raise file.error(f"it has no {what} with data. Export it again.")
    if len(names) > 1 or given is not None:
        file.log.choices[key] = list(names)
    if given is None:
        chosen = _likely_part(names, what, file)
    elif isinstance(given, int) and 1 <= given <= len(names):
        chosen = names[given - 1]
    elif str(given) in names:
        chosen = str(given)
    else:
        raise file.error(unknown_name(what, given, names), key)
    file.log.columns[key] = chosen
    file.describe(f"{what} {quoted(chosen)}")
    return chosen


def parts_named_for(role: str, names: Sequence[str]) -> list[str]:
    return [n for n in names if re.search(PART_NAMES[role], PurePosixPath(n).name, re.IGNORECASE)]


def _likely_part(names: Sequence[str], what: str, file: File) -> str:
    if len(names) == 1:
        return names[0]
    taken = {n for role in PART_NAMES if role != file.role for n in parts_named_for(role, names)}
    likely = parts_named_for(file.role, names) or [name for name in names if name not in taken]
    if len(likely) != 1:
        key = file.key("sheet")
        raise file.error(
            f"it has several {what}s ({examples(names)}). Set {key} to the one with the "
            f"{file.role}.",
            key,
        )
    file.note(f"the {file.role} were read from the {what} {quoted(likely[0])}.")
    return likely[0]


def _zip_member(content: bytes, file: File) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = [name for name in archive.namelist() if not CLUTTER.search(name)]
    file.describe("zip")
    # With one file inside, the sheet setting is left for the workbook that it may be.
    member = archive.getinfo(names[0] if len(names) == 1 else choose_part(names, "file", file))
    limits.check_bytes(file.name, member.file_size, limits.UNPACKED_BYTES, " when unpacked")
    return _inflate(archive.open(member), file)


def _inflate(stream: Any, file: File) -> bytes:
    """Large content is measured first and read second, so that refusing it costs no memory."""
    with stream:
        kept, size = io.BytesIO(), 0
        while chunk := stream.read(CHUNK):
            stop_if_cancelled()
            size += len(chunk)
            limits.check_bytes(file.name, size, limits.UNPACKED_BYTES, " when unpacked")
            if size <= KEPT_WHILE_MEASURING:
                kept.write(chunk)
        stream.seek(kept.tell())
        while kept.tell() < size and (chunk := stream.read(CHUNK)):
            stop_if_cancelled()
            kept.write(chunk)
        return kept.getvalue()
