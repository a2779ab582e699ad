"""A job reruns when code that it uses changes, and for nothing else."""

import ast
import json
import shutil
import subprocess
import sys

import pytest
from workflows import ROOT

from shrinkcov.pipeline import fingerprints
from shrinkcov.pipeline.config import Config

STUDY = {"kind": "holdout", "estimators": ["sample", "msgcor"]}
EVALUATE = ROOT / "scripts/evaluate.py"


@pytest.fixture
def changes(tmp_path, monkeypatch):
    """Whether editing a module of a copy of the source changes the fit's fingerprint."""
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(fingerprints, "_SOURCE", tmp_path / "src")

    def fingerprint():
        fingerprints._file_of.cache_clear()
        fingerprints._read.cache_clear()
        return fingerprints.software(EVALUATE, STUDY)

    def changes(module, edit):
        before, path = fingerprint(), tmp_path / "src/shrinkcov" / module
        path.write_text(edit(path.read_text(encoding="utf-8")), encoding="utf-8")
        return fingerprint() != before

    yield changes
    fingerprints._file_of.cache_clear()


def more_code(text):
    return text + "\nLIMIT = 1\n"


def other_words(text):
    return "# A comment.\n\n" + text.replace(ast.get_docstring(ast.parse(text))[:20], "Other", 1)


@pytest.mark.parametrize("module", ["covariance/msg/prior.py", "preparing/dataset.py", "seeds.py"])
def test_code_counts_but_its_comments_and_docstrings_do_not(module, changes):
    assert not changes(module, other_words)
    assert changes(module, more_code)


def test_code_that_the_study_does_not_use_does_not_count(changes):
    for module in ("words/documents.py", "covariance/pdsce.py", "report/page.py"):
        assert not changes(module, more_code), module


def test_every_module_that_a_fit_loads_is_tracked():
    program = """
import json, sys
import numpy as np, pandas as pd
import evaluate
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.studies.base import make_study
values = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 6))).rename(str).rename(columns=str)
study = make_study("s", json.loads(sys.argv[1]), 0, {"d": Dataset(values, values[[]])})
assert set(evaluate.run_replicates(study, range(1))["status"]) == {"ok"}
print(*(name for name, module in sys.modules.items() if not hasattr(module, "__path__")))
"""
    entry = {"kind": "holdout", "dataset": "srbct", "estimators": ["stacked", "adap"]}
    options = Config({"run": ["s"], "seed": 1, "studies": {"s": entry}}, ROOT).study("s").options
    command = [sys.executable, "-c", program, json.dumps(options)]
    loaded = subprocess.check_output(command, cwd=ROOT / "scripts", text=True).split()
    ours = {name for name in loaded if name.startswith("shrinkcov.")}
    assert "shrinkcov.covariance.stacked" in ours
    assert ours - fingerprints.used_modules(EVALUATE, options) == {
        "shrinkcov.lazy",
        "shrinkcov.moved",
    }


def test_the_patterns_find_the_imports_that_the_parser_finds():
    for path in [*ROOT.glob("src/**/*.py"), *ROOT.glob("scripts/*.py")]:
        tree = ast.parse(path.read_bytes())
        for node in tree.body:
            if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
                node.body = []
        parsed = {
            f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
            for node in ast.walk(tree)
            if isinstance(node, ast.Import | ast.ImportFrom)
            for alias in node.names
        }
        assert parsed <= fingerprints._read(path).imports, path


def test_a_hash_in_a_text_is_no_comment(changes):
    assert changes("seeds.py", lambda text: text + 'MARK = "# a"\n')
    assert changes("seeds.py", lambda text: text.replace('"# a"', '"# b"'))


def test_renaming_a_samples_folder_counts_but_moving_the_project_does_not(tmp_path, monkeypatch):
    for sample in ("a", "b"):
        (tmp_path / "here/quants" / sample).mkdir(parents=True)
        (tmp_path / "here/quants" / sample / "quant.sf").write_text(f"The counts of {sample}")
    config = Config({"run": ["srbct"], "seed": 1, "datasets": {"mine": {"matrix": "quants"}}}, ROOT)

    def fingerprints_in(project):
        monkeypatch.chdir(project)
        return [fingerprints.contents(paths) for paths in (config.dataset_paths("mine"), [project])]

    before = fingerprints_in(tmp_path / "here")
    there = shutil.copytree(tmp_path / "here", tmp_path / "there")
    assert fingerprints_in(there) == before
    (there / "quants/b").rename(there / "quants/c")  # The files keep their order.
    assert set(fingerprints_in(there)).isdisjoint(before)
