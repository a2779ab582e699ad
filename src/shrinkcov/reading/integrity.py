"""Unpacking within limits, and detecting a damaged file."""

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

LARGEST_FILE = 8 * 10**9
LARGEST_UNPACKED = 10**9
GZIP_MAGIC = b"\x1f\x8b"

_OPENERS: dict[bytes, Any] = {GZIP_MAGIC: gzip.open, b"\xfd7zXZ": lzma.open}
_OPENERS |= {b"BZh%d" % level: bz2.open for level in range(1, 10)}
_DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, lzma.LZMAError, tarfile.TarError)


class Unusable(Exception):
    """Why a file cannot be had or read, as a clause. The catcher names the file and the remedy."""


class Damaged(Unusable):
    """A file is cut short or corrupt."""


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
    start = stream.read(6)
    stream.seek(0)
    opener = next((_OPENERS[magic] for magic in _OPENERS if start.startswith(magic)), None)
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
            if content.tell() + len(block) > LARGEST_UNPACKED:
                raise Unusable(
                    f"unpacked, it is larger than the limit of {LARGEST_UNPACKED:,} bytes"
                )
            content.write(block)
    return content.getvalue()


def is_gzip(path: Path) -> bool:
    """Whether a file starts as gzip files do."""
    with path.open("rb") as stream:
        return stream.read(2) == GZIP_MAGIC


def is_web_page(start: bytes) -> bool:
    """Whether a file that starts so is an HTML or XML page."""
    return bool(re.match(rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|!--|h1)", start))


@contextmanager
def open_tar(path: Path) -> Iterator[dict[str, IO[bytes]]]:
    """A tar archive's files by name. They are read in memory, never written out."""
    with _noticing_damage(), tarfile.open(path) as archive:
        members = {}
        for member in archive:
            name = PurePosixPath(member.name.replace("\\", "/"))
            if name.is_absolute() or ".." in name.parts:
                raise Unusable(f"its member {member.name!r} points outside the archive")
            if member.size > LARGEST_UNPACKED:
                raise Unusable(
                    f"its member {member.name!r} is larger than the limit of "
                    f"{LARGEST_UNPACKED:,} bytes"
                )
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
        if is_web_page(start):
            raise Unusable("it is a web page, not the file")
        if not start:
            raise Damaged("it is empty")
        _read_to_end(stream)
    if name.lower().endswith((".tar", ".tar.gz", ".tgz")):
        with open_tar(path) as members:
            for member in members.values():
                _read_to_end(_decompressing(member))
    elif start.startswith(b"PK\x03\x04"):
        with open_unpacked(path) as stream, zipfile.ZipFile(stream) as archive:
            if archive.testzip():
                raise Damaged("it is damaged")


def _read_to_end(stream: IO[bytes]) -> None:
    while stream.read(1 << 20):
        if stream.tell() > LARGEST_FILE:
            raise Unusable(f"unpacked, it is larger than the limit of {LARGEST_FILE:,} bytes")


def check_packed_size(path: Path) -> None:
    """Refuse at once a file that is over the limit even before it is unpacked."""
    if path.stat().st_size > LARGEST_UNPACKED:
        raise Unusable(
            f"it is larger than the limit of {LARGEST_UNPACKED:,} bytes; keep fewer samples"
        )
