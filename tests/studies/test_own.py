"""Users' own estimators, losses and true covariances."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from covariance_studies import config, grouped_data, holdout, numbers, open_study, stored_results
from sklearn.decomposition import PCA

from shrinkcov.covariance.own import stop_child
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import InputError
from shrinkcov.networks.analysis import write_networks
from shrinkcov.pipeline.yaml_files import read_value
from shrinkcov.studies.covariance_models import read_covariance, true_covariance
from shrinkcov.studies.runner import run_replicates

MINE = """
import os, random, subprocess, sys, time, warnings
from dataclasses import dataclass
import numpy as np
from beside import plain

SHARED = np.random.default_rng(0)

@dataclass
class Scaled:
    factor: float
    def fit(self, X):
        self.covariance_ = self.factor * plain(X)

class Empty:
    def fit(self, X): pass

def vandal(X):
    estimate = plain(X)
    X[:] = 0
    os.chdir("/")
    return estimate

def noisy(X, random_state):
    draws = np.random.rand(), random.random(), SHARED.random(), random_state / 2**32
    return plain(X) * sum(draws)

def warns(X):
    warnings.warn("did not converge")
    return plain(X).astype("float32")

def talks(X):
    np.seterr(all="raise")
    print("from Python")
    sys.stdout.buffer.write(b"as bytes \\xff\\n")
    subprocess.run(["echo", "from a program"], stdout=sys.stdout)
    warnings.warn("long " * 100_000)
    return plain(X)

def underflows(X): return plain(X) + np.exp(-1000 * np.ones(1))

def raises(X): open("absent.txt")
def exits(X): sys.exit("gave up")
def dies(X): print("last words"); os._exit(3)
def transposed(X): return np.cov(X)
def gaps(X): return plain(X) * np.nan
def lopsided(X): return np.tril(plain(X))
def nothing(X): pass
def pair(X): return plain(X), 0.5
def imaginary(X): return plain(X) + 1j

def hangs(X):
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    with open("pid", "w") as file:
        file.write(str(helper.pid))
    helper.wait()

def distance(estimate, target):
    estimate -= target
    target[:] = 0
    return np.sqrt((estimate**2).sum())

def undefined(estimate, target): return np.nan
def of_inverse(estimate, target):
    return np.linalg.cholesky(estimate - 1e-9 * np.eye(len(target))).sum()
"""
SCRIPT = """
arguments <- commandArgs(trailingOnly = TRUE)
X <- read.delim(arguments[2], check.names = FALSE)
stopifnot(all(startsWith(names(X), "g")), !is.na(as.integer(Sys.getenv("SHRINKCOV_SEED"))))
estimate <- as.numeric(arguments[1]) * cov(X)
write.table(estimate, arguments[3], sep = "\\t", row.names = FALSE, col.names = FALSE)
"""
DATA = grouped_data({"a": 14}, n_genes=5)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own code")
    (folder / "mine.py").write_text(MINE, encoding="utf-8")
    (folder / "beside.py").write_text("import numpy\nplain = lambda X: numpy.cov(X.T)\n", "utf-8")
    (folder / "broken.py").write_text("def f(X:\n", encoding="utf-8")
    (folder / "mine.R").write_text(SCRIPT, encoding="utf-8")
    stop_child()
    yield folder
    stop_child()


@pytest.fixture(autouse=True)
def _inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


def scores(estimators, count=2, data=DATA, **options):
    study = holdout(data, estimators=estimators, **{"metrics": ["frobenius"], **options})
    return numbers(study, count).set_index(["estimator", "replicate"]).sort_index()


def shell(code, name="shell"):
    return {"name": name, "command": ["sh", "-c", code, "sh"]}


@pytest.mark.parametrize("seed", range(3))
def test_own_code_gets_our_splits_and_cannot_spoil_them(seed):
    rng = np.random.default_rng(seed)
    data = grouped_data(dict(enumerate(rng.integers(4, 9, 2).astype(int))), rng.integers(2, 20))
    own = ["mine.py:vandal", {"method": "mine.py:Scaled", "params": {"factor": 1}}]
    own.append({"method": "numpy.cov", "params": {"rowvar": False}})
    found = scores([*own, "sample"], data=data, metrics=["mine.py:distance", "frobenius"])
    expected = scores(["sample"], data=data)["frobenius"].to_numpy()
    for name in ("vandal", "Scaled", "cov", "sample"):
        assert found.loc[name, "frobenius"].to_numpy() == pytest.approx(expected)
        assert found.loc[name, "mine.py:distance"].to_numpy() == pytest.approx(expected)


def test_an_installed_class_is_scored_on_the_samples_that_are_listed():
    item = {"method": "sklearn.decomposition.PCA", "params": {"n_components": 2}}
    study = holdout(DATA, estimators=[item], metrics=["frobenius"])
    study.count = 3
    for replicate, rows in study.details()["split_samples"].groupby("replicate"):
        parts = {part: DATA.values.loc[ids] for part, ids in rows.groupby("part")["sample"]}
        error = PCA(2).fit(parts["train"]).get_covariance() - parts["test"].cov()
        found = run_replicates(study, range(replicate, replicate + 1))["frobenius"]
        assert found.item() == pytest.approx(np.linalg.norm(error))


def test_random_fits_depend_on_the_seed_and_not_on_earlier_fits():
    study = holdout(DATA, estimators=["mine.py:noisy", "sample"], metrics=["l1"])
    together = run_replicates(study, range(3)).query("estimator == 'noisy'")["l1"].tolist()
    assert run_replicates(study, range(2, 3))["l1"][0] == together[2]


def test_each_file_imports_the_modules_beside_it_anew(tmp_path):
    """Two versions of a method share their helpers' names, here with a module of Python too."""
    for factor in (1, 2):
        (version := tmp_path / f"v{factor}/lib").mkdir(parents=True)
        (version / "state.py").write_text(f"factors = iter([{factor}] + [99] * 9)", "utf-8")
        (version.parent / "wave.py").write_text("from lib.state import factors", "utf-8")
        code = "import numpy, wave\ndef f(X): return next(wave.factors) * numpy.cov(X.T)"
        (version.parent / "m.py").write_text(code, "utf-8")
    items = [{"name": f"v{k}", "method": f"{tmp_path}/v{k}/m.py:f"} for k in (1, 2)]
    items += [
        {"name": f"x{k}", "method": "mine.py:Scaled", "params": {"factor": k}} for k in (1, 2)
    ]
    found = scores(items)["frobenius"]
    assert found[["v1", "v2"]].tolist() == found[["x1", "x2"]].tolist()


def test_files_count_wherever_the_parameters_name_them():
    params = {"priors": ["mine.R", {"second": "beside.py"}], "width": 3}
    spec = EstimatorSpec("a", "mine.py:f", params, tune={"more": [["broken.py"], []]})
    assert spec.files == ["mine.py", "mine.R", "beside.py", "broken.py"]


def test_what_own_code_prints_or_sets_harms_no_fit(capsys):
    found = scores(["mine.py:talks", "mine.py:underflows"], count=1)
    assert list(found["status"]) == ["warning", "ok"]
    assert len(found["message"].iloc[0]) <= 500
    lines = capsys.readouterr().out.splitlines()
    assert lines == ["from Python", "as bytes \N{REPLACEMENT CHARACTER}", "from a program"]


def test_null_among_the_values_to_tune_is_none():
    item = {"method": "mine.py:Scaled", "tune": {"factor": read_value("[null, 1e-3]")}}
    assert holdout(DATA, estimators=[item]).estimators[0].tune == {"factor": [None, 0.001]}


def test_a_fit_that_goes_wrong_is_recorded_and_the_others_go_on(capsys):
    faults = {
        "raises": "FileNotFoundError",
        "exits": "gave up",
        "dies": "EXIT(3)",
        "transposed": "(7, 7)",
        "gaps": "NaN",
        "lopsided": "symmetric",
        "nothing": "NoneType",
        "pair": "tuple",
        "imaginary": "real numbers",
        "Empty": "covariance_",
    }
    commands = {
        "echo no licence >&2; exit 4": "status 4. no licence",
        "true": "no matrix",
        'cp "$1" "$2"': "numbers only",
        'echo 1 > "$2"': "(1, 1)",
    }
    items = [*(f"mine.py:{name}" for name in faults), *(shell(code, code) for code in commands)]
    found = scores([*items, "mine.py:warns", "sample"], count=1).droplevel("replicate")
    for name, message in (faults | commands).items():
        assert found.loc[name, "status"] == "failed"
        assert message in found.loc[name, "message"]
    assert "last words" in capsys.readouterr().out
    assert list(found.loc["warns", ["status", "message"]]) == ["warning", "did not converge"]
    assert found.loc["warns", "frobenius"] == pytest.approx(found.loc["sample", "frobenius"])


def test_a_loss_that_fails_costs_only_its_own_value(tmp_path):
    metrics = ["mine.py:undefined", "mine.py:of_inverse", "frobenius"]
    study = holdout(DATA, estimators=["sample", "linear"], metrics=metrics, train=4)
    results = stored_results(study, tmp_path, count=3)
    counts = results.summary.set_index(["estimator", "metric"])
    assert list(counts.loc["sample", "n"]) == [0, 0, 3]
    assert list(counts.loc["linear", "n"]) == [0, 3, 3]
    assert (counts["failed"] == 3 - counts["n"]).all()
    assert "LinAlgError" in results.table("problems")["message"].iloc[0]
    expected = scores(["sample", "linear"], count=3, train=4)["frobenius"]
    assert sorted(results.losses.query("metric == 'frobenius'")["value"]) == sorted(expected)

    options = {"kind": "simulation", "models": ["hub"], "p": 3, "n": 4, "samples_per_truth": 2}
    found = numbers(open_study("s", estimators=["sample"], metrics=metrics, **options), 1)
    assert list(found[metrics].notna().iloc[0]) == [False, True, True]


def test_a_fit_that_hangs_is_stopped_with_all_that_it_started():
    found = scores([{"method": "mine.py:hangs", "timeout": 2}, "mine.py:vandal"], count=1)
    assert list(found["status"]) == ["failed", "ok"]
    assert "2 seconds" in found["message"].iloc[0]
    pid = int(Path("pid").read_text(encoding="utf-8"))
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_an_r_script_is_an_estimator_in_holdouts_and_simulations():
    in_r = {"name": "r", "command": ["Rscript", "mine.R", "{factor}"], "params": {"factor": 0.5}}
    both = [in_r, {"method": "mine.py:Scaled", "params": {"factor": 0.5}}]
    assert EstimatorSpec.parse(in_r).files == ["mine.R"]
    simulation = open_study("s", kind="simulation", models=["hub"], p=4, n=6, estimators=both)
    for found in (scores(both, count=1), numbers(simulation, 1)):
        assert list(found["status"]) == ["ok", "ok"]
        assert found["frobenius"].iloc[0] == pytest.approx(found["frobenius"].iloc[1], rel=1e-12)


def test_own_and_tuned_estimators_get_networks(tmp_path):
    tuned = {"name": "tuned", "method": "mine.py:Scaled", "tune": {"factor": [100, 1]}}
    study = holdout(DATA, estimators=["sample", tuned])
    options = {"edges": 4, "resamples": 0}
    write_networks(study.network_data(), study.estimators, options, 0, tmp_path)
    ours, own = (pd.read_csv(tmp_path / f"a/{name}.tsv", sep="\t") for name in ("sample", "tuned"))
    pd.testing.assert_frame_equal(ours, own)
    assert "factor=1." in (tmp_path / "notes.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"estimators": ["nine.py:Scaled"]}, "Did you mean 'mine.py'"),
        ({"estimators": ["mine.py:Scaeld"]}, "Did you mean 'Scaled'"),
        ({"estimators": ["mine.py"]}, "mine.py:"),
        ({"estimators": ["broken.py:f"]}, "SyntaxError"),
        ({"estimators": ["mine.py:SHARED"]}, "neither"),
        ({"estimators": ["mine.py:Scaled"]}, "'factor'"),
        ({"estimators": ["absent.Class"]}, "absent"),
        ({"estimators": [{"method": "mine.py:gaps", "params": {"width": 1}}]}, "'width'"),
        ({"estimators": [{"method": "mine.py:gaps", "tune": {"width": [1]}}]}, "'width'"),
        ({"estimators": [{"method": "adap", "tune": {"detla": [1]}}]}, "'delta'"),
        ({"estimators": [{"method": "adap", "tune": {"delta": []}}]}, "delta"),
        ({"estimators": [{"method": "adap", "tune": {"delta": [*range(1001)]}}]}, "1,000"),
        ({"estimators": [{"method": "adap", "timeout": 1}]}, "built in"),
        ({"estimators": [{"name": "x", "command": "sh mine.R"}]}, "a list"),
        ({"estimators": [{"name": "x", "command": ["sh", "nine.R"]}]}, "'mine.R'"),
        ({"estimators": [{"name": "x", "command": ["sh"], "params": {"k": 1}}]}, "{k}"),
        ({"estimators": [{"name": "x", "command": ["sh"], "method": "adap"}]}, "either"),
        ({"estimators": [{"command": ["sh"]}]}, "name"),
        ({"estimators": ["linear"], "against": "lineer"}, "Did you mean 'linear'"),
        ({"metrics": ["mine.py:gaps"]}, "estimate, target"),
        ({"metrics": ["nine.py:distance"]}, "'nine.py'"),
        ({"metrics": ["stien"]}, "Did you mean 'stein'"),
        ({"models": [{"name": "x", "covariance": "sigma.tsv"}]}, "sigma.tsv"),
        ({"models": [{"name": "x", "covariance": "mine.R"}]}, "mine.R"),
        ({"models": ["hub", {"name": "hub", "covariance": "mine.R"}]}, "twice"),
        ({"models": ["hbu"]}, "Did you mean 'hub'"),
        ({"kind": "regression", "estimators": ["mine.py:gaps"]}, "kind of study"),
    ],
)
def test_a_mistake_is_refused_with_the_config(options, named):
    with pytest.raises(InputError, match=r"studies\.mine") as caught:
        config("mine", **{"kind": "simulation", **options}).validate()
    assert named in str(caught.value)


def test_a_true_covariance_from_a_file_gives_the_numbers_of_the_same_model(tmp_path):
    path = str(tmp_path / "sigma.tsv")
    np.savetxt(path, true_covariance("sparse", 6, None), delimiter="\t")
    options = {"kind": "simulation", "n": 8, "estimators": ["linear", "oracle_nonlinear"]}
    own = open_study("s", models=[{"name": "sparse", "covariance": path}], **options)
    pd.testing.assert_frame_equal(
        numbers(own), numbers(open_study("s", models=["sparse"], p=6, **options))
    )
    assert own.files(next(iter(own.settings))) == [path]


@pytest.mark.parametrize("p", [2, 3, 7])
@pytest.mark.parametrize("separator", ["\t", ",", " "])
def test_a_true_covariance_is_read_with_or_without_names(p, separator, tmp_path):
    truth, path = true_covariance("orthogonal", p, np.random.default_rng(p)), tmp_path / "sigma"
    forms = [{"header": header, "index": index} for header in (0, 1) for index in (0, 1)]
    for names in (range(p), [f"g{j}" for j in range(p)]):
        for form in [*forms, {"index_label": False}]:
            pd.DataFrame(truth, names, names).to_csv(path, sep=separator, **form)
            np.testing.assert_allclose(read_covariance(str(path)), truth, rtol=1e-12)


@pytest.mark.parametrize(
    "text", ["2\t-1\n-1\t3.5\n\n", "My truth\n\ngene;a;b;\na;2;\u22121;\nb;\u22121;3,5;\n;;;\n"]
)
def test_a_true_covariance_is_read_as_other_tables_are(text, tmp_path):
    (tmp_path / "sigma").write_text(text, encoding="utf-8")
    assert read_covariance(str(tmp_path / "sigma")).tolist() == [[2, -1], [-1, 3.5]]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("1\t1\n1\t1\n", "positive definite"),
        ("1\t0.5\n0\t1\n", "symmetric"),
        ("1\t0\t0\t0\n0\t1\t0\t0\n", "square"),
        ("1\tNaN\nNaN\t1\n", "NaN"),
        ("", "sigma"),
    ],
)
def test_a_matrix_that_is_no_covariance_is_refused(text, fault, tmp_path):
    (tmp_path / "sigma").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=fault):
        read_covariance(str(tmp_path / "sigma"))
