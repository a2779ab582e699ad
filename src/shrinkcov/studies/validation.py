"""The samples of another study, in which a study's modules are tested."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.damping import unit_rows
from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.errors import InputError, listing
from shrinkcov.pairs.reference import adjusted_values, known_covariates
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.normalise import require_logged
from shrinkcov.reading.labels import plain_id
from shrinkcov.studies.base import Study

_MIN_GENES = 10
_MIN_SAMPLES = 5
_MIN_COMPARED = 50  # genes, to recognise a sample
_COPY = 0.999  # correlation across genes, of their deviations from the genes' means
# Of the squared distance to the nearest sample. TPM leave up to 0.005 of log-CPM's differences
# unexplained, and replicate cultures 0.05 or more.
_UNEXPLAINED = 0.01


def validation_samples(study: Study) -> dict[str, pd.DataFrame]:
    """By the name in `validate`, if any: its adjusted samples by the study's gene ids."""
    if not (name := study.options.get("validate")):
        return {}
    other, borrowed = study.datasets[name], study.options.get("reference")
    require_logged(other.values, name)
    ids = _matched_genes(study.dataset, other)
    if len(ids) < min(_MIN_GENES, study.dataset.values.shape[1]):
        raise InputError(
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
            raise InputError(
                f"The samples {listing(same, 4)} of {name!r} are also in {label}, so they cannot "
                "validate. Give other samples, or leave these out with that data set's `exclude`.",
                remedy={"exclude": list(same)} if len(same) < len(other.values) else None,
                dataset=name,
            )
    covariates = known_covariates(study.dataset, other, study.options).dropna()
    values = adjusted_values(other, covariates, pd.Index(ids))
    if values is None or len(values) < _MIN_SAMPLES:
        raise InputError(f"{name!r} has too few samples to validate: {_MIN_SAMPLES} are needed.")
    ids = ids[ids.isin(values.columns)]
    return {name: values[ids.to_numpy()].set_axis(ids.index, axis=1)}


def _matched_genes(ours: Dataset, theirs: Dataset) -> pd.Series:
    """Their id for each of our genes, by id or by symbol.

    Of a gene's several probes, their highest serves our most variable, as networks prefer that one.
    """
    by_level = theirs.values.mean().sort_values(kind="stable").index
    genes = ours.values.var().sort_values(ascending=False, kind="stable").index

    def matched(here: Mapping[str, str], there: Mapping[str, str]) -> pd.Series:
        known = {plain_id(there.get(gene) or gene): gene for gene in by_level}
        known |= {gene: gene for gene in by_level if not there.get(gene)}
        names = (here.get(gene) or gene for gene in genes)
        found = [known.get(name) or known.get(plain_id(name)) for name in names]
        return pd.Series(found, genes, object).dropna().drop_duplicates()

    by_id, by_symbol = matched({}, {}), matched(ours.symbols, theirs.symbols)
    # Two platforms may both number their probes from 1.
    symbols = ((ours.symbols.get(a), theirs.symbols.get(b)) for a, b in by_id.items())
    agree = [a.casefold() == b.casefold() for a, b in symbols if a and b]
    return by_symbol if 2 * sum(agree) < len(agree) else max(by_id, by_symbol, key=len)


def _same_samples(ours: Dataset, theirs: Dataset) -> pd.Index:
    """Their samples that are ours again, even if they were normalised in another way."""
    ids = _matched_genes(ours, theirs)
    if len(ids) < _MIN_COMPARED:
        return theirs.values.index[:0]
    # Imputing and pseudocounts change the complete genes of a high level least.
    gaps = ours.measured[ids.index].isna().sum() + theirs.measured[ids].isna().sum().to_numpy()
    order = np.lexsort((-ours.values[ids.index].mean(), gaps))
    ids = ids.iloc[order[: max(len(ids) // 4, _MIN_COMPARED)]]
    a, b = (table.fillna(table.mean()) for table in (ours.values[ids.index], theirs.values[ids]))
    a, b = a.to_numpy(dtype=float), b.to_numpy(dtype=float)
    copies = (_correlations(b - a.mean(axis=0), a - a.mean(axis=0)) > _COPY).any(axis=1)
    return theirs.values.index[copies | _in_another_unit(a, b)]


def _in_another_unit(a: Floats, b: Floats) -> np.ndarray:
    """Which rows of `b` differ from another one just as their closest rows of `a` do.

    A difference of two samples is free of each gene's offset, such as its length in TPM. The same
    two treatments also give like differences, so they must agree far better than replicates do.
    """
    a, b = (rows - rows.mean(axis=0) for rows in (a, b))
    a, b = (rows - rows.mean(axis=1, keepdims=True) for rows in (a, b))
    closest = _correlations(b, a).argmax(axis=1)
    apart = _between_differences(a, a)
    nearest = np.sort(apart, axis=1)[closest, min(1, len(a) - 1)]
    here, there = apart[np.ix_(closest, closest)], _between_differences(b, b)
    cross = _between_differences(a[closest], b).clip(0)
    unexplained = here - cross**2 / there.clip(1e-12)
    alike = unexplained < _UNEXPLAINED * np.minimum.outer(nearest, nearest)
    return (alike & (closest[:, None] != closest)).any(axis=1)


def _between_differences(a: Floats, b: Floats) -> Floats:
    """Entry i, j is the product of `a[i] - a[j]` and `b[i] - b[j]`."""
    products = a @ b.T
    return np.add.outer(np.diag(products), np.diag(products)) - products - products.T


def _correlations(a: Floats, b: Floats) -> Floats:
    a, b = (unit_rows(rows - rows.mean(axis=1, keepdims=True)) for rows in (a, b))
    return a @ b.T
