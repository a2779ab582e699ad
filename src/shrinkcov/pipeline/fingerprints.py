"""What a result depends on besides its inputs' time stamps: file contents and software."""

import hashlib
import platform
import re
import shutil
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from shrinkcov.covariance.registry import EstimatorSpec, source_file
from shrinkcov.files import sha256
from shrinkcov.packaged import workflow_root

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = [
    *("numpy", "scipy", "pandas", "rdata", "GEOparse", "openpyxl", "xlrd", "pyarrow", "anndata"),
    *("gensim", "networkx", "matplotlib", "jinja2", "scikit-learn", "scikit-network"),
]


@cache
def version_of(library: str) -> str | None:
    """The installed version, or None."""
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def versions() -> dict[str, str]:
    """The versions of Python and of each installed library, for the report."""
    names = ["shrinkcov", *_LIBRARIES, "snakemake"]
    found = {name: version for name in names if (version := version_of(name))}
    return {"Python": platform.python_version(), **found}


@cache
def software() -> str:
    """A digest of the package and the scripts, with the libraries' versions."""
    libraries = [f"{name}={version}" for name in _LIBRARIES if (version := version_of(name))]
    return " ".join([*libraries, f"source={contents([_PACKAGE, workflow_root() / 'scripts'])}"])


def estimator_code(spec: EstimatorSpec) -> str:
    """A digest of the user's files that an estimator names, and of its program or package."""
    if not spec.is_own:
        return ""  # `software` has ours, and scikit-learn's version.
    if spec.command:
        return contents([*spec.files, *filter(None, [shutil.which(spec.command[0])])])
    package = re.split("[.:]", spec.method)[0]
    is_installed = not (source_file(spec.method) or package == "sklearn")
    return contents(spec.files) + (_package_code(package) if is_installed else "")


@cache
def _package_code(name: str) -> str:
    """Not its version, which stays the same while the author edits it."""
    if (found := find_spec(name)) is None:
        return ""
    folders = found.submodule_search_locations or []
    paths = (path for folder in folders for path in sorted(Path(folder).rglob("*")))
    files = [path for path in paths if path.suffix in (".py", ".so")]
    digests = checksums(files or filter(None, [found.origin])).values()
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]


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
    # Python writes its compiled files while jobs run.
    files = [path for path in files if path.parent.name != "__pycache__"]
    return {str(path): sha256(path) for path in files if path.is_file()}
