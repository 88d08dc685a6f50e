"""Decode text in the encodings that editors, spreadsheets and instruments use."""

import codecs
import io
import unicodedata
from typing import BinaryIO, TextIO

# Byte order marks. UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "cp437", "cp850", "mac-roman")
_HEAD = 512
_FALLBACK = "boolchaos.windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    if not error.encoding.startswith("utf-8"):
        return "\ufffd", error.end
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error(_FALLBACK, _as_windows_1252)


def _encoding(head: bytes) -> str:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    # Without a mark, UTF-16 shows as a zero in every other byte of its ASCII characters.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(data: bytes) -> str:
    """Return the text in `data` with LF line ends. Invalid UTF-8 is read as Windows-1252."""
    text = io.TextIOWrapper(io.BytesIO(data), _encoding(data[:_HEAD]), _FALLBACK).read()
    # Saving a file twice can add a second byte order mark. DOS programs end files with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a")


def as_text(file: BinaryIO) -> TextIO:
    """Read a file that may be too large to `decode` at once. The same encodings are accepted."""
    head = file.read(_HEAD)
    file.seek(0)
    return io.TextIOWrapper(file, _encoding(head), _FALLBACK)


def misreadings(text: str) -> set[str]:
    """Return what `decode` would give if `text` had been saved in other code pages."""
    if text.isascii():
        return set()
    composed = unicodedata.normalize("NFC", text)
    saved = (composed.encode(page, "replace") for page in _CODE_PAGES)
    return {decode(data) for data in saved if b"?" not in data}
