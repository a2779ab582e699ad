"""The workflow as a module of a user's Snakefile, with their own estimators."""

import hashlib
import re
import shutil
import sys
from collections import Counter

import pandas as pd
import pytest
from workflows import LOSSES, ROOT, execute, module_project

pytestmark = pytest.mark.xdist_group("module")
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", 1]
ESTIMATOR = """
import numpy as np

def estimate(X):
    with open("calls.txt", "a") as calls:
        print({name!r}, file=calls)
    return {result}
"""


def test_a_clone_plans_the_modules_config_and_refuses_a_prefix(tmp_path):
    lines = [
        "module covariance:",
        f"    snakefile: {str(ROOT / 'Snakefile')!r}",
        "    config: {'run': ('simulation',), 'studies': {'simulation': {'replicates': 3}}}",
        "use rule * from covariance",
    ]
    (tmp_path / "Snakefile").write_text("\n".join(lines) + "\n")
    output = execute([*SNAKEMAKE, "--dry-run", "--config", "genome=mm10"], tmp_path)
    assert set(re.findall(r"results/\w+/batches/[\d-]+", output)) == {
        "results/simulation/batches/0-3"
    }

    clone = tmp_path / "clone"  # with the user's Snakefile beside ours
    clone.mkdir()
    for name in ("config", "envs", "scripts", "workflow"):
        shutil.copytree(ROOT / name, clone / name)
    shutil.copy(ROOT / "Snakefile", clone)
    (clone / "mine.smk").write_text("\n".join(lines).replace(str(ROOT), str(clone)) + "\n")
    assert "batches/0-3" in execute([*SNAKEMAKE, "--dry-run", "-s", "mine.smk"], clone)

    lines.insert(1, "    prefix: 'elsewhere'")
    (tmp_path / "Snakefile").write_text("\n".join(lines) + "\n")
    output = execute([*SNAKEMAKE, "--dry-run"], tmp_path, succeeds=False)
    assert "`prefix`" in output
    assert "Traceback" not in output


@pytest.mark.long
def test_own_estimators_are_fitted_again_only_when_their_file_changes(tmp_path):
    def write(name, result):
        (tmp_path / f"{name}.py").write_text(ESTIMATOR.format(name=name, result=result))

    def run(*arguments):
        (tmp_path / "calls.txt").write_text("")
        output = execute([*SNAKEMAKE, *arguments], tmp_path)
        return output, Counter((tmp_path / "calls.txt").read_text().split())

    write("good", "np.cov(X.T)")
    write("bad", "1 / 0")
    methods = {"good": "good.estimate", "bad": "bad.py:estimate"}
    module_project(tmp_path, estimators=[{"name": n, "method": m} for n, m in methods.items()])
    output, calls = run(LOSSES)
    assert calls == {"good": 2, "bad": 2}
    (warning,) = re.findall(r"(?m)^Warning: .*", output)
    assert "'bad'" in warning
    assert "division by zero" in warning

    write("bad", "np.eye(X.shape[1])")
    output, calls = run()
    assert calls == {"bad": 2}
    assert "Warning: " not in output
    losses = pd.read_csv(tmp_path / LOSSES, sep="\t")
    assert set(losses["estimator"]) == {"good", "bad"}
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert hashlib.sha256((tmp_path / "bad.py").read_bytes()).hexdigest() in page

    assert run("--force", "results/mine/batches/0-2.tsv")[1] == {"good": 2, "bad": 2}
