"""From the bytes of a user's file to text."""

from pathlib import Path

from shrinkcov.errors import InputError, note


def decode_text(path: Path) -> str:
    """A text file's content, with `\\n` for every line end."""
    return decode_bytes(Path(path).read_bytes(), str(path))


def decode_bytes(
    content: bytes, name: str, encoding: str = "windows-1252", remedy: str = "save it as UTF-8"
) -> str:
    """Decode Unicode, or else `encoding`, which is then named in a note."""
    from bs4 import UnicodeDammit  # here, since most jobs of a workflow decode nothing

    decoded = UnicodeDammit(content or b"\n", user_encodings=["utf-8", encoding])
    text, used = str(decoded.unicode_markup).rstrip("\x1a"), str(decoded.original_encoding)
    if "\0" in text:
        raise InputError(f"{name} is damaged or not text: it holds zero bytes. Save it as UTF-8.")
    if not used.startswith("utf"):
        note(f"{name} is not Unicode and was read as {used}. If letters look wrong, {remedy}.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
