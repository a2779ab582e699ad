"""The command line that starts Snakemake on the packaged workflow."""

import json
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from shrinkcov.errors import InputError
from shrinkcov.packaged import workflow_root
from shrinkcov.pipeline.yaml_files import plain_copy, read_value

CONFIG_NAME = "config.yaml"
# `python -m snakemake`, without collecting garbage during its imports, which takes half a second,
# and without waiting a second at the end for its scheduler's timer.
_START = """
import gc, sys, threading
gc.disable()
from snakemake.cli import main
gc.freeze()
gc.enable()
sys.argv[0] = "snakemake"
try:
    main()
finally:
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
"""
SNAKEMAKE = [sys.executable, "-c", _START]
_CONFIG_FLAGS = ("--configfile", "--configfiles")


def work_folder(arguments: Sequence[str]) -> Path:
    """The folder in which Snakemake will run: the current one, or that of `--directory`."""
    if not any(re.match(r"-\w*d|--di", item) for item in arguments):
        return Path()  # This spares the slow import.
    from snakemake.cli import get_argument_parser

    return Path(get_argument_parser().parse_args(arguments).directory or "")


def environment(folder: Path) -> dict[str, str]:
    """The variables for a run in `folder`."""
    # Cluster jobs and conda look for the environment's programs, even if it is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    variables = {**os.environ, "PATH": path}
    # Snakemake cannot start without a cache, and containers often have no writable home.
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "snakemake")
    with suppress(OSError, RuntimeError):
        cache.expanduser().mkdir(parents=True, exist_ok=True)
        if os.access(cache.expanduser(), os.W_OK):
            return variables
    return {**variables, "XDG_CACHE_HOME": str(folder.absolute() / ".snakemake/cache")}


def snakemake_arguments(given: Sequence[str]) -> list[str]:
    """The user's arguments, with packaged files found and the Snakefile and config added."""
    root, folder = workflow_root(), work_folder(given)

    def resolved(flag: str, value: str) -> str:
        if flag == "--profile":
            return str(_packaged(value, root / "profiles" / value))
        if flag in _CONFIG_FLAGS:
            return str(plain_copy(_packaged(value, root / "config" / f"{value}.yaml"), folder))
        return _nested(value) if flag in ("--config", "-C") else value

    arguments, flag = [], ""
    for item in given:
        if not item.startswith("-"):
            arguments.append(resolved(flag, item))
        elif "=" in item:
            name, _, value = item.partition("=")
            arguments.append(f"{name}={resolved(name, value)}")
            flag = ""
        else:
            arguments.append(flag := item)
    defaults = []
    usual = (place / name for place in (folder, Path()) for name in (CONFIG_NAME, "config.yml"))
    found = [path for path in usual if path.exists()]
    if found and not any(item.startswith(_CONFIG_FLAGS) for item in given):
        defaults = ["--configfile", str(plain_copy(found[0], folder))]
    # --snakefile ends the list that --configfile takes, so that a target may follow.
    return [*defaults, "--snakefile", str(root / "Snakefile"), *arguments]


def _packaged(name: str, candidate: Path) -> Path:
    return candidate if not Path(name).exists() and candidate.exists() else Path(name)


def _nested(setting: str) -> str:
    """`a.b=1` as `a={"b": 1}`, since Snakemake's --config takes only top-level keys."""
    if not (found := re.fullmatch(r"(?s)([a-zA-Z_][\w-]*\w)((?:\.[^.=]+)*)=(.*)", setting)):
        raise InputError(
            f"--config takes KEY=VALUE, such as studies.mine.splits=6, but got {setting!r}. "
            "Put targets before --config."
        )
    top, path, value = found[1], found[2].split(".")[1:], read_value(found[3])
    for key in reversed(path):
        value = {key: value}
    return f"{top}={json.dumps(value, ensure_ascii=False)}" if path else setting
