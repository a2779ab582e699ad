"""The package installed outside the checkout. Needs a package index; `.ci/run` runs it."""

import sys

import numpy as np
import pandas as pd
import pytest
from workflows import ROOT, execute, module_project, own_project, srbct_mirror

pytestmark = pytest.mark.xdist_group("installed")
PINS = ["--constraint", ROOT / "envs/requirements.txt"]


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "my énv"
    execute([sys.executable, "-m", "venv", folder], folder.parent)
    return folder


@pytest.fixture(scope="module", params=["wheel", "git"])
def shrinkcov(request, venv):
    """Calls the installed command by its path, with the environment not activated."""
    pip = [venv / "bin/python", "-m", "pip", "--quiet"]
    if request.param == "wheel":
        execute([*pip, "wheel", "--no-deps", "--wheel-dir", venv.parent, ROOT], venv)
        (source,) = venv.parent.glob("shrinkcov-*.whl")
    else:
        source = f"git+{ROOT.as_uri()}"
    execute([*pip, "uninstall", "--yes", "shrinkcov"], venv)
    # Git refuses a checkout that belongs to another user, as it does under sudo.
    (venv.parent / "gitconfig").write_text("[safe]\ndirectory = *\n")
    execute([*pip, "install", *PINS, source], venv, GIT_CONFIG_GLOBAL=venv.parent / "gitconfig")

    def call(folder, *arguments, **variables):
        before = snapshot(venv)
        output = execute(
            [venv / "bin/shrinkcov", *arguments], folder, PATH="/usr/bin:/bin", **variables
        )
        assert snapshot(venv) == before
        return output

    return call


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def test_init_run_and_estimate(shrinkcov, venv, tmp_path):
    assert list(venv.glob("lib/*/site-packages/shrinkcov/py.typed"))
    folder = tmp_path / "données d'été"
    shrinkcov(tmp_path, "init", folder.name)
    mirror = srbct_mirror(tmp_path / "mirror")
    small = "studies={srbct: {splits: 3, estimators: [linear, msgcor], genes: {top: 9, bottom: 9}}}"
    shrinkcov(folder, "run", "--cores", 2, "--config", small, SHRINKCOV_MIRROR=mirror)
    assert "has the lowest mean" in (folder / "results/report.html").read_text(encoding="utf-8")

    own_project(folder)
    shrinkcov(folder, "estimate", "counts.tsv", "--method", "sample", "--out", "résultat")
    ours = pd.read_csv(folder / "résultat/covariance.tsv", sep="\t", index_col=0)
    expected = pd.read_csv(folder / "counts.tsv", sep="\t", index_col=0).T.cov()
    np.testing.assert_allclose(ours.loc[expected.index, expected.index], expected, rtol=1e-6)


def test_the_installed_workflow_is_a_module(shrinkcov, venv, tmp_path):
    module_project(tmp_path)
    command = [venv / "bin/python", "-m", "snakemake", "--dry-run", "--cores", 1]
    assert "results/mine/batches/0-2.tsv" in execute(command, tmp_path, PATH="/usr/bin:/bin")
