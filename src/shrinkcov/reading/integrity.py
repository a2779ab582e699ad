"""A file's bytes: their format, unpacking them within limits, damage, and decoding them as text."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from shrinkcov.errors import InputError, note

MAX_FILE_BYTES = 8 * 10**9
MAX_UNPACKED_BYTES = 10**9

_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "xz": rb"\xfd7zXZ",
    "bzip2": rb"BZh[1-9]",
    "zip": rb"PK\x03\x04",  # xlsx too
    "tar": rb"(?s).{257}ustar",
    "xls": rb"\xd0\xcf\x11\xe0",
    "hdf5": rb"\x89HDF",
    "parquet": rb"PAR1\x15",
    "r": rb"RD[XA][23]\n|X\n\0\0",
    "matrix market": rb"%%MatrixMarket",
    "gff3": rb"##gff-version 3",
    "web page": rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|!--|h1)",
}
_OPENERS: dict[str, Any] = {"gzip": gzip.open, "xz": lzma.open, "bzip2": bz2.open}
_DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, lzma.LZMAError, tarfile.TarError)


class Unusable(Exception):
    """Why a file cannot be had or read, as a clause. The catcher names the file and the remedy."""


class Damaged(Unusable):
    """A file is cut short or corrupt."""


@contextmanager
def reading(name: object) -> Iterator[None]:
    """Turn a reason why a file cannot be read into a message that names the file."""
    try:
        yield
    except (Unusable, zipfile.BadZipFile, OSError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name} cannot be read: {reason}.") from None


def format_of(start: bytes) -> str:
    """The format that a file's first 512 bytes show, or "" for one without a mark, such as text."""
    return next((name for name, magic in _MAGIC.items() if re.match(magic, start[:512])), "")


def check_bytes(size: int, limit: int, subject: str = "it") -> None:
    """Refuse a file or a member that is too large."""
    if size > limit:
        raise Unusable(f"{subject} is larger than the limit of {limit:,} bytes")


@contextmanager
def _noticing_damage() -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, zipfile.BadZipFile) as error:
        raise Damaged(f"it is cut short or damaged ({error})") from error
    except OSError as error:
        if error.errno is not None:
            raise
        raise Damaged(f"it is damaged ({error})") from error  # bz2 has no error of its own


def _decompressing(stream: IO[bytes]) -> IO[bytes]:
    """Go by the first bytes, since browsers unpack a file and keep its name."""
    opener = _OPENERS.get(format_of(stream.read(6)))
    stream.seek(0)
    return _decompressing(opener(stream)) if opener else stream


@contextmanager
def open_unpacked(path: Path) -> Iterator[IO[bytes]]:
    """Open a file that may be compressed."""
    with path.open("rb") as stream, _noticing_damage():
        yield _decompressing(stream)


def read_limited(stream: IO[bytes]) -> bytes:
    """Read a stream that may be compressed, up to the limit."""
    content = io.BytesIO()
    with _noticing_damage():
        source = _decompressing(stream)
        while block := source.read(1 << 20):
            check_bytes(content.tell() + len(block), MAX_UNPACKED_BYTES, "unpacked, it")
            content.write(block)
    return content.getvalue()


def is_gzip(path: Path) -> bool:
    """Whether a file starts as gzip files do."""
    with path.open("rb") as stream:
        return format_of(stream.read(2)) == "gzip"


@contextmanager
def open_tar(path: Path) -> Iterator[dict[str, IO[bytes]]]:
    """A tar archive's files by name. They are read in memory, never written out."""
    with _noticing_damage(), tarfile.open(path) as archive:
        members = {}
        for member in archive:
            name = PurePosixPath(member.name.replace("\\", "/"))
            if name.is_absolute() or ".." in name.parts:
                raise Unusable(f"its member {member.name!r} points outside the archive")
            check_bytes(member.size, MAX_UNPACKED_BYTES, f"its member {member.name!r}")
            if member.isfile() and (stream := archive.extractfile(member)):
                members[member.name] = stream
        archive.fileobj.seek(archive.offset)
        if archive.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise Damaged("it is cut short or damaged (the archive has no end)")
        yield members


def check_whole(path: Path, name: str) -> None:
    """Raise `Unusable` unless the file called `name` is whole, as far as its format can tell."""
    with open_unpacked(path) as stream:
        start = stream.read(512)
        if format_of(start) == "web page":
            raise Unusable("it is a web page, not the file")
        if not start:
            raise Damaged("it is empty")
        _read_to_end(stream)
    if name.lower().endswith((".tar", ".tar.gz", ".tgz")):
        with open_tar(path) as members:
            for member in members.values():
                _read_to_end(_decompressing(member))
    elif format_of(start) == "zip":
        with open_unpacked(path) as stream, zipfile.ZipFile(stream) as archive:
            if archive.testzip():
                raise Damaged("it is damaged")


def _read_to_end(stream: IO[bytes]) -> None:
    while stream.read(1 << 20):
        check_bytes(stream.tell(), MAX_FILE_BYTES, "unpacked, it")


def decode_text(path: Path) -> str:
    """A text file's content, with `\\n` for every line end."""
    return decode_bytes(Path(path).read_bytes(), str(path))


def decode_bytes(
    content: bytes, name: str, encoding: str = "windows-1252", remedy: str = "save it as UTF-8"
) -> str:
    """Decode Unicode, or else `encoding`, which is then named in a note."""
    from bs4 import UnicodeDammit  # here, since most jobs of a workflow decode nothing

    if not content:
        return ""
    if format_of(content) == "web page":
        raise InputError(f"{name} is a web page, not the file. Download the file itself.")
    decoded = UnicodeDammit(content, user_encodings=["utf-8", encoding])
    text, used = str(decoded.unicode_markup).rstrip("\x1a"), str(decoded.original_encoding)
    if "\0" in text:
        raise InputError(f"{name} is damaged or not text: it holds zero bytes. Save it as UTF-8.")
    if not used.startswith("utf"):
        note(f"{name} is not Unicode and was read as {used}. If letters look wrong, {remedy}.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
