"""The command line that starts Snakemake on the packaged workflow."""

import os
import sys
from pathlib import Path

from shrinkcov.files import write_text
from shrinkcov.packaged import workflow_root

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


def environment() -> dict[str, str]:
    """Cluster jobs and conda look for the environment's programs, even if it is not activated."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    return {**os.environ, "PATH": path}


def snakemake_arguments(given: list[str]) -> list[str]:
    """The user's arguments, with packaged files found and the Snakefile and config added."""
    root = workflow_root()
    arguments: list[str] = []
    flag = ""
    for item in [part for argument in given for part in _split_flag(argument)]:
        if item.startswith("-"):
            flag = item
        elif flag == "--profile":
            item = str(_packaged(item, root / "profiles" / item))
        elif flag in _CONFIG_FLAGS:
            item = str(_readable(_packaged(item, root / "config" / f"{item}.yaml")))
        arguments.append(item)
    defaults = []
    if Path(CONFIG_NAME).exists() and not set(_CONFIG_FLAGS) & set(arguments):
        defaults = ["--configfile", str(_readable(Path(CONFIG_NAME)))]
    # --snakefile ends the list that --configfile takes, so that a target may follow.
    return [*defaults, "--snakefile", str(root / "Snakefile"), *arguments]


def _split_flag(argument: str) -> list[str]:
    flag, _, value = argument.partition("=")
    return [flag, value] if value and flag in (*_CONFIG_FLAGS, "--profile") else [argument]


def _packaged(name: str, candidate: Path) -> Path:
    return candidate if not Path(name).exists() and candidate.exists() else Path(name)


def _readable(config: Path) -> Path:
    """Snakemake reads plain UTF-8 alone, so a config saved otherwise goes to it as a copy."""
    import yaml

    from shrinkcov.pipeline.yaml_files import read_config

    content = read_config(config)
    if config.read_bytes().isascii() and b"\0" not in config.read_bytes():
        return config
    copy = Path(".snakemake/configs") / config.name
    write_text(copy, yaml.safe_dump(content, sort_keys=False))
    return copy
