"""Turning a text file's bytes into text."""

import codecs
import logging
import re

from hybridfc.core.errors import InputError, require
from hybridfc.formats.tables.options import ReadOptions
from hybridfc.formats.tables.table import quoted

log = logging.getLogger(__name__)

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NO_TABLE = "{} holds zero bytes: it is damaged, or not a CSV, TSV, Excel or parquet file"
# Western words have an accent here and there. Other scripts have runs, or bytes that 1252 lacks.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80")


def decode(name: str, content: bytes, options: ReadOptions) -> str:
    """The text of a file, with "\\n" between its lines."""
    if marked := _marked_encoding(content):
        text = _decode_as(name, content, marked)
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError as error:
            text = _decode_code_page(name, content, error.start, options)
    if not text.isascii():
        text = re.sub("[\ufeff\u200b]", "", text).replace("\u00a0", " ")
    text = text.rstrip("\x1a")
    require("\0" not in text, _NO_TABLE.format(name))
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _decode_as(name: str, content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError:
        raise InputError(f"{name} is not valid {encoding}, or is cut short") from None


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit and delimiter.
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_code_page(name: str, content: bytes, start: int, options: ReadOptions) -> str:
    """No file states its code page, so Windows' Western one is assumed aloud, if plausible."""
    if options.encoding:
        return _decode_as(name, content, options.encoding)
    require(b"\0" not in content, _NO_TABLE.format(name))
    line = content.count(b"\n", 0, start) + 1
    require(
        not _UTF8_ACCENT.search(content),
        f"{name}, line {line}: a byte is not UTF-8, as the rest is; retype that line",
    )
    require(
        not _NOT_WESTERN.search(content),
        f"{name}, line {line}: the text is not UTF-8; save it as UTF-8"
        + options.advise(f", or name its code page, as in {options.spell('encoding', 'cp1251')}"),
    )
    text = content.decode("cp1252")
    log.warning(
        "%s is not UTF-8 and was read as Windows-1252 (line %d: %s)%s",
        name,
        line,
        quoted(text[max(start - 12, text.rfind("\n", 0, start) + 1) : start + 12].split("\n")[0]),
        options.advise(f"; if that is wrong, set {options.spell('encoding')}"),
    )
    return text
