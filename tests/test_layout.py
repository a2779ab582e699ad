"""The plan of docs/development.md: imports go one way, and exports are written out."""

import ast
import graphlib
import subprocess
import sys
from importlib import import_module

import pytest
from workflows import ROOT

from shrinkcov.studies.kinds import KINDS

SOURCE = ROOT / "src"
DATA, NETWORKS = ("reading", "preparing", "data"), ("pairs", "networks", "coexpression")
# What each package may import, beside itself and the single modules at the root.
ALLOWED = {
    "covariance": set(),
    "mean": set(),
    "reading": set(),
    "preparing": {"reading"},
    "data": {"reading", "preparing"},
    "models": {"covariance"},
    "words": {"covariance", "reading"},
    "pairs": {"covariance", *DATA},
    "networks": {"covariance", *DATA, "pairs"},
    "effects": {"covariance", *DATA, "pairs"},
    "coexpression": {"covariance", *DATA, "pairs", "effects"},
    "analysis": {"covariance", *DATA, "pairs", "effects", "coexpression"},
    "studies": {"covariance", "mean", *DATA, "models", "words", *NETWORKS, "effects", "analysis"},
    "report": set(),
    "pipeline": {"covariance", *DATA, "pairs", "networks", "studies", "report"},
    "cli": {"covariance", *DATA, "pairs", "networks", "report", "pipeline"},
}
# Names and constants that the report shares with the code whose tables it reads.
REPORT_MAY_READ = {
    "shrinkcov.coexpression.flag_words",
    "shrinkcov.covariance.registry",
    "shrinkcov.pairs.layout",
}
FILES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.rglob("*.py")
}


def imports(module):
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_bytes())):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            named = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in FILES else node.module for name in named}
    return found


IMPORTS = {module: imports(module) for module in FILES if module != "shrinkcov"}


def test_imports_go_one_way():
    wrong = []
    for module, names in IMPORTS.items():
        package = module.split(".")[1]
        for name in names & FILES.keys() - (REPORT_MAY_READ if package == "report" else set()):
            other = [*name.split("."), "the root"][1]
            shared = name != "shrinkcov" and other not in ALLOWED
            if not shared and other not in {package, *ALLOWED.get(package, ())}:
                wrong.append((module, name))
    assert wrong == []


def test_there_is_no_cycle_and_no_snakemake():
    assert list(graphlib.TopologicalSorter(IMPORTS).static_order())
    users = {module for module, names in IMPORTS.items() for name in names if "snakemake" in name}
    assert all(module.startswith("shrinkcov.cli") for module in users)


@pytest.mark.parametrize("package", ["shrinkcov", "shrinkcov.networks"])
def test_lazy_exports_are_written_out_for_editors(package):
    nodes = ast.walk(ast.parse(FILES[package].read_bytes()))
    written = {a.name for node in nodes if isinstance(node, ast.ImportFrom) for a in node.names}
    module = import_module(package)
    assert set(module.__all__) <= written
    assert all(getattr(module, name).__name__ == name for name in module.__all__)


def test_every_kind_has_a_schema():
    assert set(KINDS) == {path.stem for path in ROOT.glob("workflow/schemas/studies/*.yaml")}


def test_what_the_snakefile_imports_loads_no_numpy():
    rules = (ROOT / "workflow/rules/common.smk").read_text(encoding="utf-8").splitlines()
    lines = [line for line in rules if line.startswith("from shrinkcov")]
    program = "\n".join([*lines, "import sys", "print('numpy' in sys.modules)"])
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"False"


@pytest.mark.parametrize(
    ("modules", "library"),
    [
        ("shrinkcov.pipeline.downloads", "pandas"),
        ("shrinkcov.studies.kinds.holdout, shrinkcov.studies.kinds.simulation", "scipy.stats"),
    ],
)
def test_jobs_that_fit_nothing_load_no_more_than_they_need(modules, library):
    program = f"import sys, {modules}; print({library!r} in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"False"
