"""The libraries that a result can depend on, and their versions in this process."""

import platform
from functools import cache
from importlib import metadata

_READERS = ["rdata", "GEOparse", "openpyxl", "xlrd", "pyarrow", "anndata"]
_SAME_NAME = ["numpy", "scipy", "pandas", *_READERS, "gensim", "networkx", "matplotlib", "jinja2"]
# From the name that is imported to the name that is installed.
LIBRARIES = {name: name for name in _SAME_NAME}
LIBRARIES |= {"sklearn": "scikit-learn", "sknetwork": "scikit-network"}


@cache
def version_of(library: str) -> str | None:
    """None if it is not installed."""
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def versions() -> dict[str, str]:
    """Python and each installed library."""
    names = ["shrinkcov", *LIBRARIES.values(), "snakemake"]
    found = {name: version for name in names if (version := version_of(name))}
    return {"Python": platform.python_version(), **found}
