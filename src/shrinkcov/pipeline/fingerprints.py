"""What a result depends on besides its inputs' time stamps: file contents and software."""

import hashlib
import platform
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from shrinkcov.files import sha256

_PACKAGE = Path(__file__).parents[1]
_SHARED = ["files.py", "pipeline/steps.py"]
_NUMERIC = ["shrinkcov", "numpy", "scipy", "pandas"]
# Each stage's own source files and the libraries behind it.
_STAGES = {
    "data": (["data"], [*_NUMERIC, "rdata", "GEOparse", "openpyxl", "anndata"]),
    "fit": (
        ["covariance", "mean", "models", "studies", "words", "seeds.py", "data/genes.py"],
        [*_NUMERIC, "scikit-learn", "gensim"],
    ),
    "networks": (
        ["covariance", "networks", "studies", "seeds.py", "data/genes.py"],
        [*_NUMERIC, "scikit-learn", "networkx"],
    ),
    "report": (["report"], [*_NUMERIC, "matplotlib", "networkx", "jinja2"]),
}


@cache
def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def versions() -> dict[str, str]:
    """Python and each installed library that a result can depend on."""
    libraries = [name for _, names in _STAGES.values() for name in names] + ["snakemake"]
    found = {name: version for name in libraries if (version := _version(name))}
    return {"Python": platform.python_version(), **found}


@cache
def software(stage: str) -> str:
    """Changes with the stage's libraries and with our source, which changes between releases."""
    parts, libraries = _STAGES[stage]
    source = contents(_PACKAGE / part for part in [*_SHARED, *parts])
    return " ".join([*(f"{name}={_version(name)}" for name in libraries), f"source={source}"])


def contents(paths: Iterable[str | Path]) -> str:
    """A digest of files and folders, which notices a replacement that has an older time stamp."""
    digest = hashlib.sha256()
    for name, checksum in checksums(paths).items():
        digest.update(f"{Path(name).name}\0{checksum}".encode(errors="surrogateescape"))
    return digest.hexdigest()[:16]


def checksums(paths: Iterable[str | Path]) -> dict[str, str]:
    """The SHA-256 of each file, and of each file below each folder."""
    files: list[Path] = []
    for path in (Path(path).expanduser() for path in paths):
        files += sorted(path.rglob("*")) if path.is_dir() else [path]
    return {str(path): sha256(path) for path in files if path.is_file() and path.suffix != ".pyc"}
