"""The samples of another study, in which a study's modules are tested."""

import numpy as np
import pandas as pd

from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.errors import listing
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.normalise import seems_unlogged
from shrinkcov.reading.labels import plain_id
from shrinkcov.studies.base import Study
from shrinkcov.studies.reference import adjusted_values, known_covariates

_LEAST_GENES = 10
_LEAST_SAMPLES = 5
_SAME_SAMPLE = 0.999  # correlation across genes, of their deviations from the genes' means


def validation_samples(study: Study) -> dict[str, pd.DataFrame]:
    """By the name in `validate`, if any: its adjusted samples by the study's gene ids."""
    if not (name := study.options.get("validate")):
        return {}
    other, borrowed = study.datasets[name], study.options.get("reference")
    if seems_unlogged(other.values.to_numpy(dtype=float)):
        error = study.error(
            f"the values of {name!r} are not on a log scale. In its data set, set `values: counts` "
            "for read counts, or `transform: {offset: 1, log: 2}` for TPM or intensities.",
            transform={"offset": 1, "log": 2},
        )
        raise error.within("", name)
    ids = _matched_genes(study.dataset, other)
    if len(ids) < min(_LEAST_GENES, study.dataset.values.shape[1]):
        raise study.error(
            f"{name!r} shares only {len(ids)} genes with the data: it has "
            f"{listing(other.values.columns, 3)}, and the data have "
            f"{listing(study.dataset.values.columns, 3)}. Give both `species` or `gene_names`, so "
            "that genes can be matched by symbol."
        )
    used = {"the data": study.dataset}
    if borrowed and borrowed != OTHER_GROUPS:
        used[f"the reference {borrowed!r}, which was borrowed from"] = study.datasets[borrowed]
    for label, dataset in used.items():
        if len(same := _same_samples(dataset, other)):
            raise study.error(
                f"the samples {listing(same, 4)} of {name!r} are also in {label}, so they cannot "
                "validate. Give other samples, or leave these out with that data set's `exclude`.",
                exclude=list(same),
            ).within("", name)
    covariates = known_covariates(study, other).dropna()
    values = adjusted_values(other, covariates, pd.Index(ids))
    if values is None or len(values) < _LEAST_SAMPLES:
        raise study.error(f"{name!r} has too few samples to validate: {_LEAST_SAMPLES} are needed.")
    ids = ids[ids.isin(values.columns)]
    return {name: values[ids.to_numpy()].set_axis(ids.index, axis=1)}


def _matched_genes(ours: Dataset, theirs: Dataset) -> pd.Series:
    """Their id for each of our genes, by id or by symbol. Of several probes, the highest serves."""
    by_level = theirs.values.mean().sort_values(kind="stable").index
    ways = []
    for here, there in (({}, {}), (ours.symbols, theirs.symbols)):
        known = {plain_id(there.get(gene) or gene): gene for gene in by_level}
        found = {gene: known.get(plain_id(here.get(gene) or gene)) for gene in ours.values}
        ways.append(pd.Series(found, dtype=object).dropna().drop_duplicates())
    return max(ways, key=len)


def _same_samples(ours: Dataset, theirs: Dataset) -> pd.Index:
    """Their samples that are ours again, even if they were normalised in another way."""
    ids = _matched_genes(ours, theirs)
    a, b = ours.values[ids.index].dropna(axis=1), theirs.values[ids.to_numpy()]
    b = b.set_axis(ids.index, axis=1)[a.columns].dropna(axis=1)
    if b.shape[1] < 5 * _LEAST_GENES:
        return theirs.values.index[:0]
    # One centre for both finds shared samples; each table's own finds a table in another unit.
    a, same = a[b.columns], np.zeros(len(b), dtype=bool)
    for centre in (a.mean(), b.mean()):
        with np.errstate(invalid="ignore", divide="ignore"):
            r = np.corrcoef(a - a.mean(), b - centre)[: len(a), len(a) :]
        same |= (r > _SAME_SAMPLE).any(axis=0)
    return b.index[same]
