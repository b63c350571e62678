"""A file's bytes, unzipped, within the limits."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path

from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables import limits

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
ZIP_ERRORS = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)
_CHUNK = 2**24


def read_bytes(path: Path) -> bytes:
    """The content of a file. Compression is told from the content, not from the name."""
    try:
        require(not path.is_dir(), f"{path} is a folder, not a file")
        require_size(str(path), path.stat().st_size, limits.MAX_BYTES)
        with path.open("rb") as stream:
            # A pipe or a device does not know its size.
            content = stream.read() if path.is_file() else _drain(str(path), stream)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    try:
        if content.startswith(GZIP):
            # The last four bytes state the size, which spares unzipping most files too large.
            # Those of a truncated file are noise, but deflate cannot shrink more than 1,032-fold.
            stated = int.from_bytes(content[-4:], "little")
            if stated <= 1032 * len(content) and len(content) < _CHUNK:
                require_size(f"{path} is damaged or", stated, limits.MAX_BYTES)
            content = _drain(str(path), gzip.GzipFile(fileobj=io.BytesIO(content)))
        return _only_member(str(path), content) if content.startswith(ZIP) else content
    except ZIP_ERRORS as error:
        raise InputError(f"cannot unzip {path}: it is damaged or cut short") from error


def require_size(name: str, size: int, limit: int) -> None:
    """Refuse content that is too large."""
    require(size <= limit, f"{name} holds more than {limit / 2**20:,.0f} MiB, which is the limit")


def _drain(name: str, stream: io.BufferedIOBase) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        require_size(name, content.tell() + len(chunk), limits.MAX_BYTES)
        content.write(chunk)
    return content.getvalue()


def _only_member(name: str, content: bytes) -> bytes:
    """The one file in a zip archive. A workbook, which is a zip archive too, stays whole."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return content
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not member.filename.startswith("__MACOSX")
        ]
        require(len(members) == 1, f"{name} holds {len(members)} files; unzip it and name one")
        require_size(name, members[0].file_size, limits.MAX_BYTES)
        return archive.read(members[0])
