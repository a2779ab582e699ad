"""From the bytes of a user's file to text."""

import codecs
import logging
import re
from pathlib import Path

from shrinkcov.errors import InputError

__all__ = ["decode_text"]

log = logging.getLogger(__name__)

_MARKS = {  # UTF-32 first, since its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # how surrogateescape marks bytes that are not UTF-8


def decode_text(path: Path) -> str:
    """A text file's content, with `\\n` for every line end. Logs a warning if it has to guess."""
    notes: list[str] = []
    text = decode_bytes(Path(path).read_bytes(), str(path), notes, remedy="save it as UTF-8")
    for note in notes:
        log.warning(note)
    return text


def decode_bytes(
    content: bytes,
    name: str,
    notes: list[str],
    encoding: str | None = None,
    remedy: str = "set `encoding` (cp1251, gbk, ...), or save it as UTF-8",
) -> str:
    """Decode Unicode as the bytes mark it, and anything else as `encoding` or Windows-1252."""
    marked = _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked or encoding:
            text = _decode_as(content, marked or str(encoding), name, remedy)
        else:
            text = _decode_western(content, name, notes, remedy)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name} is not a text file, or is damaged: it holds zero bytes.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(content: bytes, encoding: str, name: str, remedy: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        raise InputError(
            f"`encoding: {encoding}` is unknown. Try cp1250, gbk or mac_roman."
        ) from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"{name} is not valid {encoding} at byte {error.start}. If it is whole, {remedy}."
        ) from None


def _decode_western(content: bytes, name: str, notes: list[str], remedy: str) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252, and show the guess.

    A few letters cannot distinguish code pages, but Western text has no long runs of them.
    """
    text = content.decode("utf-8", "surrogateescape")
    for run in re.finditer(r"[^\0-\x7f]+", text):
        if len(run[0].encode("utf-8", "surrogateescape")) > 3 and _NOT_UTF8.search(run[0]):
            line = text.count("\n", 0, run.start()) + 1
            raise InputError(f"{name}, line {line}, is neither Unicode nor Western text: {remedy}.")
    first = next(_NOT_UTF8.finditer(text)).start()
    text = _NOT_UTF8.sub(lambda byte: _western_letter(ord(byte[0]) - 0xDC00), text)
    line, seen = text.count("\n", 0, first) + 1, text[max(first - 12, 0) : first + 12]
    notes.append(
        f"{name} is not UTF-8 and was read as Windows-1252, which gives {seen!r} in line {line}. "
        f"If that is wrong, {remedy}."
    )
    return text


def _western_letter(byte: int) -> str:
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)  # five bytes are unassigned
