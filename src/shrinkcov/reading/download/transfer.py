"""Getting a file from a web server or a package index, and checking what arrives."""

import logging
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import requests
import tenacity
import urllib3

from shrinkcov.files import sha256
from shrinkcov.reading import integrity
from shrinkcov.reading.integrity import MAX_FILE_BYTES, Damaged, Unusable, check_bytes, check_whole

CONNECT_SECONDS = 10.0
STALL_SECONDS = 60.0
ATTEMPTS = 4
BACKOFF_SECONDS = 1.0
MAX_PAUSE = 60.0
log = logging.getLogger(__name__)


class Interrupted(Unusable):
    """A failure that may not happen again."""

    pause = 0.0


class NotFound(Unusable):
    """The server has no such file."""


class Unreachable(Interrupted):
    """No connection to the server could be made."""


def _pause(state: tenacity.RetryCallState) -> float:
    asked = getattr(state.outcome and state.outcome.exception(), "pause", 0.0)
    return min(max(asked, BACKOFF_SECONDS * 2 ** (state.attempt_number - 1)), MAX_PAUSE)


def retrying() -> tenacity.Retrying:
    """Repeat a call that is `Interrupted`, a few times and ever more slowly."""
    return tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(Interrupted),
        stop=tenacity.stop_after_attempt(ATTEMPTS),
        wait=_pause,
        reraise=True,
    )


def download(url: str, target: Path) -> bool:
    """Write the file at `url` to `target`, and say whether the reply itself marked its end."""
    # Some servers call every `.gz` file encoded, and unpacking it would change its checksum.
    is_packed = url.endswith("gz")
    headers = {"Accept-Encoding": "identity" if is_packed else "gzip"}
    timeout = (CONNECT_SECONDS, STALL_SECONDS)
    try:
        with requests.get(url, headers=headers, stream=True, timeout=timeout) as reply:
            _check_status(reply)
            with target.open("wb") as stream:
                for block in reply.raw.stream(1 << 16, decode_content=not is_packed):
                    stream.write(block)
                    check_bytes(stream.tell(), MAX_FILE_BYTES)
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        # This is how urllib3 wraps a failure to connect.
        if error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError):
            raise Unreachable(f"no connection ({type(error.args[0].reason).__name__})") from error
        raise Interrupted(f"the transfer stalled or broke off ({type(error).__name__})") from error
    return "Content-Length" in reply.headers or "Transfer-Encoding" in reply.headers


def _check_status(reply: requests.Response) -> None:
    message = f"the server answered {reply.status_code} {reply.reason}"
    # NCBI answers 403, for a moment, to a client that asks too often.
    if reply.status_code in (403, 408, 429) or reply.status_code >= 500:
        busy = Interrupted(message)
        with suppress(urllib3.exceptions.InvalidHeader):
            busy.pause = urllib3.Retry().get_retry_after(reply.raw) or 0.0
        raise busy
    if reply.status_code != 200:
        raise (NotFound if reply.status_code == 404 else Unusable)(message)


def download_wheel(requirement: str, target: Path) -> None:
    """Fetch one wheel from the user's package index. Nothing of it is installed or run."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["--no-deps", "--only-binary=:all:", "--ignore-requires-python", "--no-input"]
        options += ["--disable-pip-version-check", "--retries=1", f"--timeout={CONNECT_SECONDS}"]
        command = [sys.executable, "-m", "pip", "download", *options, "-d", folder, requirement]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        wheels = list(Path(folder).glob("*.whl"))
        if done.returncode or not wheels:
            last_line = done.stderr.strip().rpartition("\n")[2].removeprefix("ERROR: ")
            raise Unusable(f"pip could not get it ({last_line})")
        shutil.copyfile(wheels[0], target)


def extract_member(wheel: Path, member: str, target: Path) -> None:
    """Copy one file out of a wheel."""
    try:
        with zipfile.ZipFile(wheel) as archive:
            check_bytes(archive.getinfo(member).file_size, MAX_FILE_BYTES, member)
            with archive.open(member) as source, target.open("wb") as stream:
                shutil.copyfileobj(source, stream)
    except KeyError:
        raise Unusable(f"it has no member {member}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise Unusable(f"the wheel is damaged ({error})") from error


@dataclass(frozen=True)
class Remote:
    """A file that can be downloaded. `file` is its path inside the mirror and the cache."""

    file: str
    sha256: str | None = None
    wheel: str | None = None
    member: str = ""
    url: str | None = None

    def check(self, path: Path, checksum: str) -> None:
        """Raise `Unusable` unless a copy has the pinned checksum or, without one, is whole."""
        if not self.sha256:
            check_whole(path, self.file)
        elif checksum != self.sha256.lower():
            raise Damaged(f"its checksum is {checksum}, not {self.sha256}")

    def download(self, target: Path) -> None:
        """Get the file from its address. One that seems cut short is worth another attempt."""
        log.info("Downloading %s", self.url)
        has_end = download(str(self.url), target)
        is_text = self.file.endswith((".txt", ".tsv", ".csv"))
        try:
            check_whole(target, self.file)
            if self.sha256 and not has_end:
                self.check(target, sha256(target))
            elif not has_end and is_text and not target.read_bytes().endswith(b"\n"):
                raise Damaged("it ends within a line, so it is cut short")
        except Damaged as error:
            raise Interrupted(str(error)) from error
        if self.file.endswith(".gz") and not integrity.is_gzip(target):
            raise Unusable("the server sent something else than a gzip file")
