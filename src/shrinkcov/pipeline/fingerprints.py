"""What a result depends on besides its inputs' time stamps: file contents and software."""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from shrinkcov.covariance.registry import ESTIMATORS, RECOMMENDED
from shrinkcov.files import sha256
from shrinkcov.pipeline.versions import LIBRARIES, version_of
from shrinkcov.studies.kinds import KINDS

_SOURCE = Path(__file__).parents[2]
# Tables of names. A job uses the entries that it asks for, not all that they list.
_TABLES = {
    "shrinkcov.covariance.registry",
    "shrinkcov.studies.kinds",
    "shrinkcov.pipeline.versions",
}
_PROSE_OR_TEXT = re.compile(
    r"""
    (?:\A(?:\#[^\n]*|\n)*|(?<=:\n))\ *r?"{3}.*?"{3}  # a docstring
    | \#[^\n]*  # a comment
    | (?P<text>"{3}.*?"{3} | '{3}.*?'{3} | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*')
    """,
    re.DOTALL | re.VERBOSE,
)
_TYPES_ONLY = re.compile(r"(?m)^if TYPE_CHECKING:\n(?: .*\n)+")


class _Code(NamedTuple):
    """A file without its comments and docstrings, what it imports, and the names that it quotes."""

    digest: str
    imports: set[str]
    quoted: set[str]


def software(script: Path, study: Any = None, named: Iterable[str] = ()) -> str:
    """Changes with the code and the libraries that a job uses, and not with comments.

    `study` holds the options of the study that the job opens. `named` are further modules, or
    `module:function`, that it loads by name.
    """
    modules = used_modules(script, study, named)
    files = [script, *filter(None, map(_file_of, sorted(modules)))]
    source = hashlib.sha256("".join(_read(path).digest for path in files).encode()).hexdigest()
    used = {name.partition(".")[0] for name in modules}
    libraries = [f"{name}={version_of(name)}" for key, name in LIBRARIES.items() if key in used]
    return " ".join([*libraries, f"source={source[:16]}"])


def used_modules(script: Path, study: Any = None, named: Iterable[str] = ()) -> set[str]:
    """All that the script imports, directly or not, and the estimators that it or `study` names."""
    waiting = _read(script).imports | set(named)
    if study is not None:
        words = re.findall(r"\w+", json.dumps(study))
        waiting |= {KINDS[study["kind"]].study, *_estimator_modules(words)}
    found = set()
    while waiting:
        found.add(name := waiting.pop().partition(":")[0])
        if path := _file_of(name):
            code = _read(path)
            quoted = set() if name in _TABLES else code.quoted
            package = name.rpartition(".")[0]
            waiting |= ({package} | code.imports | (quoted & LIBRARIES.keys())) - found
            if study is not None:
                waiting |= _estimator_modules(quoted) - found
    return found


def _estimator_modules(words: Iterable[str]) -> set[str]:
    return {f"shrinkcov.covariance.{ESTIMATORS[w].module}" for w in words if w in ESTIMATORS}


@cache
def _file_of(module: str) -> Path | None:
    base = _SOURCE.joinpath(*module.split("."))
    places = [base / "__init__.py", base.with_suffix(".py")] if module[:10] == "shrinkcov." else []
    return next((path for path in places if path.is_file()), None)


@cache
def _read(path: Path) -> _Code:
    # Patterns, because parsing every module would add a second to each start of the workflow.
    quoted = set()

    def without_prose(found: re.Match[str]) -> str:
        if found["text"]:
            quoted.add(found["text"].strip("\"'").partition(".")[0])
        return found["text"] or ""

    lines = _PROSE_OR_TEXT.sub(without_prose, path.read_text(encoding="utf-8")).splitlines()
    code = _TYPES_ONLY.sub("", "".join(f"{line.rstrip()}\n" for line in lines if line.strip()))
    imports = set(re.findall(r"(?m)^ *import ([\w.]+)", code))
    for module, names in re.findall(r"(?m)^ *from ([\w.]+) import (\([^)]*|.*)", code):
        imports |= {module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))}
    if "RECOMMENDED" in code:
        quoted.add(RECOMMENDED)
    return _Code(hashlib.sha256(code.encode()).hexdigest(), imports, quoted)


def templates() -> str:
    """Changes with the report's templates."""
    return contents([_SOURCE / "shrinkcov/report/templates"])


def contents(paths: Iterable[str | Path]) -> str:
    """A digest of files and folders, which notices a replacement that has an older time stamp.

    Names count too, as a sample may be named after its folder: a file's path as it is given, and
    the paths inside a folder, wherever that lies.
    """
    digest = hashlib.sha256()
    for path in (Path(path).expanduser() for path in paths):
        for file, checksum in checksums([path]).items():
            name = Path(file).relative_to(path) if path.is_dir() else path
            digest.update(f"{name}\0{checksum}".encode(errors="surrogateescape"))
    return digest.hexdigest()[:16]


def checksums(paths: Iterable[str | Path]) -> dict[str, str]:
    """The SHA-256 of each file, and of each file below each folder."""
    files: list[Path] = []
    for path in (Path(path).expanduser() for path in paths):
        files += sorted(path.rglob("*")) if path.is_dir() else [path]
    return {str(path): sha256(path) for path in files if path.is_file() and path.suffix != ".pyc"}
