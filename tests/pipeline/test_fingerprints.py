"""Fingerprints follow the package and the user's files, wherever these lie."""

import shutil

from workflows import ROOT

from shrinkcov.pipeline import fingerprints
from shrinkcov.pipeline.config import Config


def test_code_and_templates_count_but_compiled_files_do_not(tmp_path, monkeypatch):
    before = fingerprints.software.__wrapped__()
    package = shutil.copytree(ROOT / "src/shrinkcov", tmp_path / "shrinkcov")
    monkeypatch.setattr(fingerprints, "_PACKAGE", package)
    (package / "__pycache__").mkdir(exist_ok=True)
    (package / "__pycache__/seeds.pyc.140").write_text("being compiled")
    seen = [fingerprints.software.__wrapped__()]
    assert seen == [before]
    for path in (package / "seeds.py", next(package.glob("report/templates/*.html*"))):
        path.write_bytes(path.read_bytes() + b"\n")
        seen.append(fingerprints.software.__wrapped__())
    assert len(set(seen)) == 3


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
