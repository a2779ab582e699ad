"""Marking edges and modules that may be artefacts. Nothing is removed for a flag."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.associations import associate
from shrinkcov.coexpression.profiles import Profiles, undetected
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.pairs.search import Pairs
from shrinkcov.preparing.cohort import LEAST_FREEDOM
from shrinkcov.preparing.covariates import is_categorical, typed_column

LOW_COUNT = 10  # Below it, counting alone moves a gene by a third from sample to sample.

# Normal values keep over two fifths of their variance without their most extreme fifth.
_FEW, _LEFT_BY_FEW, _LEFT_BY_ONE = 1 / 5, 1 / 5, 1 / 3
_READS_IN_FEW = 2 / 3  # A gene that varies twofold either way has under half of its reads there.
_NEAR_COPY = 0.999  # Two measurements seldom agree so well, unless they share reads or a probe.
_EXPLAINED, _BY_CHANCE = 1 / 2, 0.001
_EDGES_AT_ONCE = 8192


def flag_edges(profiles: Profiles, pairs: Pairs, pearson: Floats) -> list[str]:
    """Each pair's flags, joined by semicolons."""
    return [flags for tests in _edge_tests(profiles, pairs, pearson) for flags in _joined(tests)]


def flag_modules(profiles: Profiles, modules: pd.Series, hubs: Iterable[str] = ()) -> pd.Series:
    """Each module's flags, by the rules for edges. `modules` labels genes, with 0 for none.

    A fault of single genes counts if they hold most of the module's variance. Loose members dilute
    a fault of the core, so a flag on most pairs of a module's `hubs` counts too.
    """
    labels = modules.reindex(profiles.genes, fill_value=0).to_numpy()
    numbers = pd.Index(np.unique(labels[labels != 0]), name="module")
    members = labels == numbers.to_numpy()[:, None]
    variances = members * profiles.values.var().to_numpy()
    spiked, low = (
        variances[:, faulty].sum(axis=1) > variances.sum(axis=1) / 2
        for faulty in (_spiked(profiles), _low_counts(profiles))
    )
    shared = np.einsum("mg,gs->ms", members, profiles.plain)
    tests = _tests(shared, spiked, low, _sheet_columns(profiles), profiles.design)
    core = _hub_tests(profiles, labels * profiles.genes.isin(list(hubs)))
    for name, raised in core.reindex(numbers, fill_value=False).items():
        tests[name] = tests.get(name, False) | raised.to_numpy()
    tests["few_samples"] = tests["few_samples"] & ~tests["one_sample"]
    return pd.Series(_joined(tests), numbers, dtype=object, name="flags")


def _edge_tests(
    profiles: Profiles, pairs: Pairs, pearson: Floats
) -> Iterator[dict[str, np.ndarray]]:
    """Which pairs raise each flag, for one run of pairs after another."""
    low, spiked, columns = _low_counts(profiles), _spiked(profiles), _sheet_columns(profiles)
    unit = np.where(profiles.residuals[profiles.genes].isna().T, np.nan, profiles.plain)
    for start in range(0, pairs.size, _EDGES_AT_ONCE):
        part = slice(start, start + _EDGES_AT_ONCE)
        a, b = pairs.take(part)
        shared = unit[a] + np.where(pearson[part] < 0, -1, 1)[:, None] * unit[b]
        tests = _tests(shared, spiked[a] | spiked[b], low[a] | low[b], columns, profiles.design)
        yield {**tests, "near_copy": pearson[part] > _NEAR_COPY}


def _hub_tests(profiles: Profiles, labels: Ints) -> pd.DataFrame:
    """Modules by flags: whether most pairs of its hubs raise it. Other genes' `labels` are 0."""
    hubs = np.flatnonzero(labels)
    a, b = (hubs[end] for end in np.nonzero(np.triu(labels[hubs, None] == labels[hubs], 1)))
    if not len(a):
        return pd.DataFrame()
    pearson = (profiles.plain[a] * profiles.plain[b]).sum(axis=1)
    raised = pd.concat(map(pd.DataFrame, _edge_tests(profiles, Pairs(a, b), pearson)))
    raised["few_samples"] |= raised["one_sample"]
    return raised.groupby(labels[a]).mean() > 0.5


def _low_counts(profiles: Profiles) -> np.ndarray:
    """Which analysed genes have few reads in half of the samples or more; without counts, none."""
    low = undetected(profiles.given) if profiles.counts is None else profiles.counts < LOW_COUNT
    return low[profiles.genes].mean().to_numpy() >= 0.5


def _spiked(profiles: Profiles) -> np.ndarray:
    """Which analysed genes owe most of their reads to a few samples, as a stray tissue's do."""
    if profiles.counts is None:
        return np.zeros(len(profiles.genes), dtype=bool)
    shares = profiles.counts[profiles.genes].div(profiles.counts.sum(axis=1), axis=0).fillna(0)
    highest = np.sort(shares, axis=0)[-int(_FEW * len(shares)) :]
    return highest.sum(axis=0) > _READS_IN_FEW * shares.sum().to_numpy()


def _tests(
    shared: Floats,
    spiked: np.ndarray,
    low: np.ndarray,
    columns: dict[str, pd.Series],
    design: Floats,
) -> dict[str, np.ndarray]:
    """`shared` has a row per edge or module: the profile that its genes have in common."""
    counts = np.isfinite(shared).sum(axis=1)
    centred = shared - (np.nansum(shared, axis=1) / counts.clip(1))[:, None]
    ordered = np.take_along_axis(centred, np.argsort(-np.abs(centred), axis=1), axis=1)
    whole = _variance(ordered, 0)
    one = _variance(ordered, 1) < _LEFT_BY_ONE * whole
    few = _variance(ordered, np.floor(_FEW * counts)) < _LEFT_BY_FEW * whole
    tests = {"one_sample": one, "few_samples": (few | spiked) & ~one, "low_counts": low}
    filled = np.nan_to_num(centred)
    with thread_map():
        return tests | {
            f"sheet:{name}": _explained(filled, column, design) for name, column in columns.items()
        }


def _joined(tests: dict[str, np.ndarray]) -> list[str]:
    names = np.array(list(tests), dtype=object)
    return [";".join(names[raised]) for raised in np.column_stack(list(tests.values()))]


def _variance(ordered: Floats, dropped: Floats | int) -> Floats:
    """Each row's variance without its first `dropped` values and its gaps; NaN if none is left."""
    kept = (np.arange(ordered.shape[1]) >= np.reshape(dropped, (-1, 1))) & ~np.isnan(ordered)
    counts, values = kept.sum(axis=1), np.where(kept, ordered, 0)
    scatter = (values**2).sum(axis=1) - values.sum(axis=1) ** 2 / counts.clip(1)
    return scatter / np.where(counts > 1, counts - 1, np.nan)


def _sheet_columns(profiles: Profiles) -> dict[str, pd.Series]:
    """Categories, and numbers as ranks: one extreme value would explain all that is odd there."""
    found = {}
    for name, cells in profiles.sheet.items():
        column = cells.rank() if cells.dtype.kind == "f" else typed_column(cells)
        found[str(name).replace(";", ",")] = column if is_categorical(column) else column.rank()
    return found


def _explained(shared: Floats, column: pd.Series, design: Floats) -> np.ndarray:
    """Whether `column` explains most of each row, beyond what so many terms do by chance."""
    test = associate(shared.T, column, design)
    if test is None or test.freedom < LEAST_FREEDOM:
        return np.zeros(len(shared), dtype=bool)
    beyond_chance = (test.effect**2 - test.chance) / (1 - test.chance)  # the adjusted R²
    return (beyond_chance > _EXPLAINED) & (test.p_value < _BY_CHANCE)
