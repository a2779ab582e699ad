"""`shrinkcov.compare`: a holdout study from its keys to its tables, without the workflow."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import sklearn  # noqa: F401 (`threadpool_limits` reaches only libraries that are loaded)
from threadpoolctl import threadpool_limits
from tqdm.auto import tqdm

from shrinkcov.covariance.own import stop_child
from shrinkcov.covariance.registry import ESTIMATORS, make_estimator, name_of
from shrinkcov.errors import InputError, counted, warn
from shrinkcov.names import find_name
from shrinkcov.packaged import as_list, workflow_root
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.study_keys import check_methods
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.inputs import expression_table, is_anndata, sample_table
from shrinkcov.preparing.values import prepare_values
from shrinkcov.studies import summary
from shrinkcov.studies.kinds.holdout import HoldoutStudy
from shrinkcov.studies.runner import KEYS, RECORD, run_replicates


@dataclass(frozen=True)
class Comparison:
    """The tables that the workflow writes under these names. It unpacks into the first three."""

    losses: pd.DataFrame
    summary: pd.DataFrame
    comparison: pd.DataFrame
    timings: pd.DataFrame
    problems: pd.DataFrame
    tuning: pd.DataFrame
    curve: pd.DataFrame
    splits: pd.DataFrame
    split_samples: pd.DataFrame

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return iter((self.losses, self.summary, self.comparison))


def compare(
    X: Any,
    estimators: Any,
    *,
    samples: pd.DataFrame | None = None,
    group: str | None = None,
    missing: str = "keep",
    name: str = "mine",
    seed: int = 1,
    progress: bool = True,
    **keys: Any,
) -> Comparison:
    """Fit estimators to part of `X` and score them on the rest, over many splits.

    Parameters
    ----------
    X : array, DataFrame, AnnData or Dataset
        Samples by genes, on a log scale.
    estimators : list or dict
        Items as in a config, or estimator objects, classes and functions. A dict names them.
    samples : DataFrame, optional
        The sample sheet, with the index of `X`. `group`, `subject` and `adjust` name its columns.
    group : str, optional
        The column of groups.
    missing : {"keep", "impute"}
        What becomes of NaN in `X`. A Dataset has settled this already.
    name, seed
        With a study's name and its config's seed, the numbers are the workflow's.
    progress : bool
        Whether to show a bar.
    **keys
        Those of a holdout study, such as `splits`, `train`, `metrics` and `against`. As there, the
        200 most variable genes are used, in that order. `genes={"rank": "order"}` keeps all genes,
        in the order of `X`. A metric of your own is a function of the estimate and the test
        samples' covariance, or its `"file.py:name"`.

    Returns
    -------
    Comparison
        `losses`, `summary` and `comparison`, into which it unpacks, and also `timings`, `problems`,
        `tuning`, `curve`, `splits` (sizes and notes) and `split_samples`.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(30, 20))
    >>> result = compare(X, ["sample", "linear"], splits=10, metrics=["frobenius"])
    >>> result.comparison["verdict"].tolist()
    ['worse', 'best']
    """
    if keys.get("kind", "holdout") != "holdout" or keys.get("dataset") or keys.get("networks"):
        raise InputError("`compare` runs a holdout study on X: it has no `dataset` or `networks`.")
    dataset = _dataset(X, samples, group, missing)
    config = _config(name, _plain(seed), _items(estimators), _plain(keys))
    plan = config.study(name)
    study = HoldoutStudy(name, plan.options, config.seed, {"X": dataset})
    study.count = plan.count
    try:
        check_methods(plan.entry, plan.schema)
        with threadpool_limits(1):  # as in the workflow, since BLAS rounds differently on more
            description, details = study.describe(), study.details()
            splits = tqdm(range(plan.count), "Splits", delay=1, disable=not progress)
            batches = [run_replicates(study, range(split, split + 1)) for split in splits]
    finally:
        stop_child()
    tables = summary.tables(batches, description)
    result = Comparison(**tables, splits=details["splits"], split_samples=details["split_samples"])
    if "genes" not in keys and (used := len(details["genes"])) < dataset.values.shape[1]:
        warn(f"Only the {used} highest-ranked genes of X were used. Set `genes` to choose others.")
    for estimator, rows in result.problems.query("status == 'failed'").groupby("estimator"):
        total = plan.count * len(study.settings)
        warn(f"{estimator} failed in {len(rows)} of {total} fits: {rows['message'].iloc[0]}")
    for metric in description["metrics"]:
        if causes := [text for text in result.problems["message"] if f" {metric} failed" in text]:
            warn(f"In {counted(len(causes), 'fit')}: {causes[0]}")
    return result


def _config(name: str, seed: int, items: list[dict[str, Any]], keys: dict[str, Any]) -> Config:
    """The study, checked as a config is. A config holds no objects, so names stand in for them."""
    instances = [item.pop("instance", None) for item in items]
    metrics = as_list(keys.get("metrics"))
    if metrics:
        keys["metrics"] = [f"own.py:{name_of(m)}" if callable(m) else m for m in metrics]
    given = keys | {"kind": "holdout", "dataset": "X", "estimators": items, "networks": False}
    entries = {"studies": {name: given}, "datasets": {"X": {"matrix": "X"}}}
    config = Config({"run": [name], "seed": seed, **entries}, workflow_root())
    plan = config.study(name)
    if plan.datasets != ["X"]:
        raise InputError("`reference` can only be 'other_groups' here, as there is one data set.")
    for checked, item, instance in zip(plan.entry["estimators"], items, instances, strict=False):
        # In a config the text "010" or "no" spells a number or a truth value. Here it is text.
        checked |= {key: item[key] for key in ("params", "tune") if key in item}
        checked["instance"] = instance
    for position, metric in enumerate(metrics):
        if callable(metric):
            if name_of(metric) in [*KEYS, *RECORD, "value", *plan.entry["metrics"]]:
                raise InputError(f"The name {name_of(metric)!r} is taken. Rename that function.")
            plan.entry["metrics"][position] = metric
    return config


def _dataset(X: Any, samples: pd.DataFrame | None, group: str | None, missing: str) -> Dataset:
    if missing not in ("keep", "impute"):
        raise InputError(f"`missing` must be 'keep' or 'impute', but is {missing!r}.")
    if isinstance(X, Dataset):
        dataset, ids = X, X.values.index
        samples = X.samples if samples is None else samples
    else:
        values = expression_table(X)
        dataset = prepare_values(values.rename(index=str), {"missing": missing}, "X")
        ids, samples = values.index, X.obs if samples is None and is_anndata(X) else samples
    sheet = sample_table(samples, ids, "samples").set_axis(dataset.values.index)
    sheet = sheet.astype(str).mask(sheet.isna(), "").astype(object)  # as if read from a file
    if group is not None:
        if not isinstance(group, str):
            raise InputError("`group` must be the name of a column of `samples`.")
        group = find_name(group, sheet.columns, "group", "the columns of `samples`")
        if (blank := sheet[group] == "").any():
            raise InputError(f"The sample {blank.idxmax()!r} has no {group!r}. Fill it in.")
    return replace(dataset, samples=sheet, group=group or dataset.group)


def _items(estimators: Any) -> list[dict[str, Any]]:
    if isinstance(estimators, Mapping):
        return [_item(item) | {"name": str(name)} for name, item in estimators.items()]
    return list(map(_item, as_list(estimators)))


def _item(given: Any) -> dict[str, Any]:
    """A config's item. An object that is not one of our estimators goes under `instance`."""
    item: dict[str, Any] = _plain(given) if isinstance(given, Mapping) else {"method": given}
    method = item.get("method", "")
    if isinstance(method, str):
        return item
    name = name_of(method)
    item = {"name": name} | item
    ours = [key for key, entry in ESTIMATORS.items() if entry.class_name == name]
    if not (ours and type(method) is type(make_estimator(ours[0]))):
        return item | {"method": "python:object", "instance": method}
    # As a name with parameters, it can take gaps or a reference, and shares work with others.
    params = method.get_params(deep=False)
    params = {key: params[key] for key in params if key not in item.get("tune", {})}
    if params.get("random_state", 0) is None:
        del params["random_state"]  # so that the split's seed is used
    return item | {"method": ours[0], "params": params | item.get("params", {})}


def _plain(value: Any) -> Any:
    """With lists and Python's numbers, as a config has them, in place of tuples and NumPy's."""
    if isinstance(value, Mapping):
        return {key: item if key == "params" else _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Index):
        return list(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
