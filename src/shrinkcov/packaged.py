"""The workflow's own files: where they are, and reading its configs and schemas."""

from functools import cache, reduce
from operator import getitem
from pathlib import Path
from typing import Any

import yaml

_FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def workflow_root() -> Path:
    """The folder with the Snakefile: inside the package if installed from a wheel."""
    package = Path(__file__).resolve().parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def read_packaged(path: Path) -> Any:
    """Read one of the workflow's own files."""
    return yaml.load(path.read_text(encoding="utf-8"), _FAST_LOADER)


def load_schema(path: Path) -> dict[str, Any]:
    """Read a schema, with what each `$ref`, or each item of a `$join`, refers to filled in."""
    read = cache(read_packaged)
    done: dict[int, dict[str, Any]] = {}  # by node, so that a recursive schema becomes a cycle

    def inline(node: Any, source: Path) -> Any:
        if isinstance(node, list):
            return [inline(item, source) for item in node]
        if not isinstance(node, dict):
            return node
        if id(node) not in done:
            done[id(node)] = {}
            fill(done[id(node)], node, source)
        return done[id(node)]

    def fill(result: dict[str, Any], node: dict[str, Any], source: Path) -> None:
        for reference in node.get("$join", [node["$ref"]] if "$ref" in node else []):
            name, _, pointer = reference.partition("#")
            other = (source.parent / name).resolve() if name else source
            fill(result, reduce(getitem, pointer.split("/")[1:], read(other)), other)
        result |= {key: inline(item, source) for key, item in node.items() if key[:1] != "$"}

    return inline(read(path), path)


@cache
def dataset_schema() -> dict[str, Any]:
    """The one list of a data set's keys."""
    return load_schema(workflow_root() / "workflow/schemas/dataset.yaml")


def as_list(value: Any) -> list[Any]:
    """A key's values, whether it holds none, one or several."""
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
