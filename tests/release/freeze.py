"""Records what a release promises: run it with that release's Python, and commit what it writes.

    PYTHONPATH=tests python -m release.freeze FOLDER

All data are simulated.
"""

import hashlib
import inspect
import json
import lzma
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pandas as pd
import yaml
from release import coexpression

import shrinkcov
from shrinkcov import cli, models
from shrinkcov.covariance.registry import ESTIMATORS
from shrinkcov.packaged import load_schema
from shrinkcov.pipeline.config import Config

ROOT = Path(shrinkcov.__file__).parents[2]
PACKAGES = ["", ".mean", ".models", ".networks", ".words", ".data.prepare", ".data.sources"]
PACKAGES += [".coexpression", ".effects"]
CONFIG = """
run: [split, net]
figures: {dpi: 40}
datasets:
  mine: {samples: samples.csv, group: tissue, values: counts}
studies:
  split:
    kind: holdout
    dataset: mine
    genes: {rank: variance, top: 10}
    splits: 2
    estimators: [sample, linear, corshrink]
    networks: false
  net: {kind: network, dataset: mine, estimators: [corshrink], networks: {resamples: 2}}
"""


def signature(target):
    """Each parameter as [name, kind, default]. A required one has no default."""
    return [
        [name, item.kind.name, None if item.default is item.empty else repr(item.default)]
        for name, item in inspect.signature(target).parameters.items()
    ]


def flags(command):
    return {flag: repr(item.default) for item in command.params for flag in item.opts}


def config_keys(schema, path="", seen=()):
    """Every key's path, with its default and its choices."""
    if isinstance(schema, list):
        return {k: v for item in schema for k, v in config_keys(item, path, seen).items()}
    if not isinstance(schema, dict) or id(schema) in seen:
        return {}
    found, seen = {}, (*seen, id(schema))
    for key, item in schema.get("properties", {}).items():
        found[f"{path}.{key}"] = {name: item[name] for name in ("default", "enum") if name in item}
        found |= config_keys(item, f"{path}.{key}", seen)
    for key in ("items", "additionalProperties", "then", "else", "oneOf", "anyOf"):
        found = config_keys(schema.get(key), path, seen) | found
    return found


def all_config_keys():
    folder, keys = ROOT / "workflow/schemas", {}
    for path in [*folder.glob("*.yaml"), *folder.glob("studies/*.yaml")]:
        keys |= config_keys(load_schema(path), path.stem)
    return dict(sorted(keys.items()))


def public_names():
    modules = [import_module(f"shrinkcov{name}") for name in PACKAGES]
    names = [f"{module.__name__}:{name}" for module in modules for name in module.__all__]
    names += [f"shrinkcov.covariance.{e.module}:{e.class_name}" for e in ESTIMATORS.values()]
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    names += [":".join(found) for found in re.findall(r"(?m)^::: (\S+)\.(\w+)$", manual)]
    return sorted(set(names))


def is_called(target):
    """Errors, and results with private parameters, are made by the package alone."""
    if inspect.isclass(target) and issubclass(target, Exception):
        return False
    return not any(name.startswith("_") for name, *_ in signature(target))


def attributes(target):
    """A class's public fields, methods and properties, without those of other libraries."""
    ours = [base for base in target.__mro__ if base.__module__.startswith("shrinkcov")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    return sorted(name for name in names if not re.match(r"_|set_\w+_request", name))


def columns(results):
    """Every result file, with its columns if it is a table."""
    files = sorted(path for path in results.rglob("[!.]*") if path.is_file())
    return {
        str(path.relative_to(results)): path.read_text("utf-8").split("\n")[0].split("\t")
        if path.suffix == ".tsv"
        else []
        for path in files
    }


def answers(fit, X):
    """What a fitted estimator or model says about `X`."""
    if hasattr(fit, "feature_names_in_"):
        X = pd.DataFrame(X, columns=fit.feature_names_in_)
    if isinstance(fit, models.RegularisedCCA):
        return {"transform": fit.transform(X)}
    if hasattr(fit, "predict"):
        return {"predict": fit.predict(X)}
    said = {"correlation": fit.correlation_, "precision": fit.precision_, "score": fit.score(X)}
    if hasattr(fit, "edge_posterior"):
        said["edges"] = fit.edge_posterior(np.array([0, 1]), np.array([2, 4]))
        said["block"] = fit.posterior_block(slice(0, 2), slice(1, 5))
    if hasattr(fit, "reference_weight_"):
        said["reference"] = [fit.reference_weight_, fit.n_reference_samples_, *fit.shared_genes_]
    return said


def fitted():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(24, 5)) + rng.normal(size=(24, 1))
    y, gaps = np.arange(24) % 2, np.where(rng.random(X.shape) < 0.1, np.nan, X)
    small = {name: {"n_points": 5} for name in ("msg_grid", "msgcor_grid")}
    fits = {
        name: shrinkcov.make_estimator(name, random_state=0, **small.get(name, {})).fit(X)
        for name in ESTIMATORS
    }
    fits["corshrink with gaps"] = shrinkcov.CorShrink(prior="halfuniform").fit(gaps)
    fits["corshrink, binned"] = shrinkcov.CorShrink().fit(rng.normal(size=(8, 80)))
    others = rng.normal(size=(60, 5)) + rng.normal(size=(60, 1))
    fits["borrowed with a reference"] = shrinkcov.Borrowed(reference=others, random_state=0).fit(X)
    by_id = shrinkcov.Borrowed(
        reference=pd.DataFrame(others, columns=list("edcbz")), random_state=0
    )
    fits["borrowed, matched by id"] = by_id.fit(pd.DataFrame(X, columns=list("abcde")))
    targets = {"CovarianceLasso": X[:, 0] + y, "RegularisedCCA": rng.normal(size=(24, 3))}
    fits |= {name: getattr(models, name)().fit(X, targets.get(name, y)) for name in models.__all__}
    inputs = {name: np.resize(X, (24, fit.n_features_in_)) for name, fit in fits.items()}
    return {
        name: (pickle.dumps(fit), inputs[name], as_arrays(answers(fit, inputs[name])))
        for name, fit in fits.items()
    }


def as_arrays(said):
    return {key: np.array(value, dtype=float) for key, value in said.items()}


def make_project(folder):
    rng = np.random.default_rng(0)
    signal = np.outer(np.arange(12) < 6, rng.normal(size=24)) + 0.4 * rng.normal(size=(12, 24))
    ids = [f"s{i}" for i in range(24)]
    counts = pd.DataFrame(rng.poisson(np.exp(5 + signal)), [f"g{i}" for i in range(12)], ids)
    source = folder / "mirror/simulated/counts.tsv"
    source.parent.mkdir(parents=True)
    counts.rename_axis("gene").to_csv(source, sep="\t")
    sheet = pd.DataFrame({"id": ids, "tissue": ["liver", "brain"] * 12})
    sheet.to_csv(folder / "samples.csv", index=False)
    config = yaml.safe_load(CONFIG)
    checksum = hashlib.sha256(source.read_bytes()).hexdigest()
    config["datasets"]["mine"]["matrix"] = {"file": "simulated/counts.tsv", "sha256": checksum}
    (folder / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    command = [Path(sys.executable).with_name("shrinkcov"), "run", "--cores", "1"]
    subprocess.run([*command, "--config", "mirror=mirror"], cwd=folder, check=True)
    rules = subprocess.check_output([*command, "--list-rules"], cwd=folder, text=True)
    for name in ("mirror", "logs", ".snakemake/log"):
        shutil.rmtree(folder / name)
    return sorted(line.split()[0] for line in rules.splitlines() if line[:1].isalpha())


def make_analysis(folder, write_inputs, command):
    write_inputs(folder)
    program = Path(sys.executable).with_name("shrinkcov")
    subprocess.run([program, *command], cwd=folder, check=True)
    for name in ("logs", ".snakemake/log"):
        shutil.rmtree(folder / "out" / name)
    for path in folder.rglob("*"):
        if path.suffix in (".png", ".pdf", ".html"):  # They take 2 MB, and no later run reads them.
            path.write_bytes(b"")


def main(target):
    target.mkdir(parents=True, exist_ok=True)
    config = Config({"run": ["srbct"], "seed": 1}, ROOT)
    with tempfile.TemporaryDirectory() as scratch:
        rules = make_project(Path(scratch))
        shutil.make_archive(target / "project", "xztar", scratch)
        results = columns(Path(scratch, "results"))
    analysed = {}
    for name, analysis in coexpression.ANALYSES.items():
        with tempfile.TemporaryDirectory() as scratch:
            make_analysis(Path(scratch), *analysis)
            shutil.make_archive(target / name, "xztar", scratch)
            analysed[f"results of {name}"] = columns(Path(scratch, "out/results"))
    public = {name: resolve_name(name) for name in public_names()}
    record = {
        "signatures": {name: signature(item) for name, item in public.items() if is_called(item)},
        "attributes": {
            name: attributes(item) for name, item in public.items() if inspect.isclass(item)
        },
        "estimators": list(ESTIMATORS),
        "flags": {name: flags(command) for name, command in cli.main.commands.items()},
        "config keys": all_config_keys(),
        "built in": {section: config.names(section) for section in ("datasets", "studies")},
        "targets": rules,
        "results": results,
        **analysed,
    }
    (target / "interface.yaml").write_text(
        yaml.safe_dump(json.loads(json.dumps(record)), default_flow_style=None, width=100)
    )
    (target / "fitted.pickle").write_bytes(pickle.dumps(fitted()))
    (target / "analysed.pickle.xz").write_bytes(lzma.compress(pickle.dumps(coexpression.pickles())))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
