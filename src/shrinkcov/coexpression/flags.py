"""Describing what is unusual about an edge or a module. Nothing is removed for a flag."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import softmax

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.damping import unit_rows
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.coexpression.quality import study_design
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.effects.terms import associate
from shrinkcov.files import join_ids
from shrinkcov.pairs.search import Pairs
from shrinkcov.preparing.cohort import MIN_DF, tied_for_least
from shrinkcov.preparing.covariates import is_categorical, typed_column

Tests = dict[str, np.ndarray]

LOW_COUNT = 10  # Below it, counting alone moves a gene by a third from sample to sample.

# Normal values keep over two fifths of their variance without their most extreme fifth.
_FEW, _LEFT_BY_FEW, _LEFT_BY_ONE = 1 / 5, 1 / 5, 1 / 3
_READS_IN_FEW = 2 / 3  # A gene that varies twofold either way has under half of its reads there.
_WIDE = 5  # times the median gene's spread; among tumours, many genes pass the test above
_FAR = 4  # standard deviations of the other samples; those of the fifth then average 4.6 or more
_NEAR_COPY = 0.999  # Two measurements seldom agree so well, unless they share reads or a probe.
_EXPLAINED, _BY_CHANCE = 1 / 2, 0.001
_EDGES_AT_ONCE = 8192


def flag_edges(profiles: Profiles, pairs: Pairs, pearson: Floats) -> pd.DataFrame:
    """Each pair's `flags`, and the `flag_samples` that stand out; both joined by semicolons."""
    return _table(profiles, *_Rules(profiles).edges(pairs, pearson))


def flag_modules(profiles: Profiles, modules: pd.Series, hubs: Iterable[str] = ()) -> pd.DataFrame:
    """The same for each module. `modules` labels genes, with 0 for none.

    A flag of single genes counts if they hold most of the module's variance. Loose members dilute
    a flag of the core, so a flag on most pairs of a module's `hubs` counts too.
    """
    labels = modules.reindex(profiles.genes, fill_value=0).to_numpy()
    numbers = pd.Index(np.unique(labels[labels != 0]), name="module")
    members, rules = labels == numbers.to_numpy()[:, None], _Rules(profiles)
    shares = members * profiles.values.var().to_numpy()
    shares /= shares.sum(axis=1, keepdims=True)
    high = _most_named(shares @ rules.high) & (shares @ rules.high.any(axis=1) > 0.5)[:, None]
    shared = np.einsum("mg,gs->ms", members, profiles.plain)
    tests, samples = rules.apply(shared, high, shares @ rules.low > 0.5)

    hub = np.flatnonzero(labels * profiles.genes.isin(list(hubs)))
    a, b = (hub[end] for end in np.nonzero(np.triu(labels[hub, None] == labels[hub], 1)))
    core, named = rules.edges(Pairs(a, b), (profiles.plain[a] * profiles.plain[b]).sum(axis=1))
    core["few_samples"] |= core["one_sample"]
    within, open_to_flags = members[:, a].astype(int), ~rules.follows_traits(shared)
    own = samples.any(axis=1, keepdims=True)
    for name, raised in core.items():
        most = 2 * within @ raised > within.sum(axis=1)
        tests[name] = tests.get(name, False) | (most & open_to_flags)
    samples = np.where(own, samples, _most_named(within @ named))
    samples &= (tests["one_sample"] | tests["few_samples"])[:, None]
    tests["one_sample"] &= samples.sum(axis=1) == 1
    tests["few_samples"] = samples.any(axis=1) & ~tests["one_sample"]
    return _table(profiles, tests, samples).set_axis(numbers)


def near_copies(profiles: Profiles, pairs: Pairs, pearson: Floats) -> np.ndarray:
    """Which pairs agree too well to be two measurements, even where the traits are the same."""
    copies = pearson > _NEAR_COPY
    if copies.any() and (design := _with_traits(profiles)) is not None:
        ends = (profiles.plain[end[copies]] for end in pairs)
        a, b = (unit_rows(rows - rows @ design @ design.T) for rows in ends)
        copies[copies] = (a * b).sum(axis=1) > _NEAR_COPY
    return copies


class _Rules:
    """The flags' tests. An answer is which rows raise each flag, and rows by samples named."""

    def __init__(self, profiles: Profiles) -> None:
        self.profiles, self.high = profiles, _high_in_few(profiles)
        # Without counts, genes that have no read tie for their sample's least value.
        counts, given = profiles.counts, profiles.given.to_numpy()
        low = tied_for_least(given) if counts is None else counts.to_numpy() < LOW_COUNT
        self.low = low[:, profiles.positions].mean(axis=0) >= 0.5
        self._columns, self._traits = _sheet_columns(profiles), _with_traits(profiles)

    def edges(self, pairs: Pairs, pearson: Floats) -> tuple[Tests, np.ndarray]:
        profiles = self.profiles
        unit = np.where(profiles.residuals[profiles.genes].isna().T, np.nan, profiles.plain)

        def some(start: int) -> tuple[Tests, np.ndarray]:
            part = slice(start, start + _EDGES_AT_ONCE)
            a, b = pairs.take(part)
            shared = unit[a] + np.where(pearson[part] < 0, -1, 1)[:, None] * unit[b]
            return self.apply(shared, self.high[a] | self.high[b], self.low[a] | self.low[b])

        with thread_map() as mapper:
            parts, samples = zip(
                *mapper(some, range(0, pairs.size or 1, _EDGES_AT_ONCE)), strict=True
            )
            tests = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
            return tests | {"near_copy": near_copies(profiles, pairs, pearson)}, np.vstack(samples)

    def apply(self, shared: Floats, high: np.ndarray, low: np.ndarray) -> tuple[Tests, np.ndarray]:
        """`shared` has a row per edge or module: the profile that its genes have in common."""
        counts = np.isfinite(shared).sum(axis=1, keepdims=True)
        centred = shared - np.nansum(shared, axis=1, keepdims=True) / counts.clip(1)
        filled = np.nan_to_num(centred)
        places = np.argsort(np.argsort(-np.abs(centred), axis=1), axis=1)  # gaps come last
        first, fifth = places == 0, places < np.floor(_FEW * counts)
        whole, without_first, without_fifth = (
            _moments(filled, (places < counts) & ~dropped) for dropped in (places < 0, first, fifth)
        )
        one = without_first[1] < _LEFT_BY_ONE * whole[1]
        far = fifth & (first | ((filled - without_fifth[0]) ** 2 > _FAR**2 * without_fifth[1]))
        few = without_fifth[1] < _LEFT_BY_FEW * whole[1]
        samples = np.where(one, first, np.where(few, far, high))
        tests = {"one_sample": one[:, 0], "few_samples": samples.any(axis=1) & ~one[:, 0]}
        tests["low_counts"] = low
        design = self.profiles.design if self._traits is None else self._traits
        for name, column in self._columns.items():
            tests[f"sheet:{name}"] = _explained(filled, column, design)
        other = ~self.follows_traits(filled)
        return {name: raised & other for name, raised in tests.items()}, samples & other[:, None]

    def follows_traits(self, shared: Floats) -> np.ndarray:
        """Whether the traits explain most of each row, beyond what so many terms do by chance."""
        if (design := self._traits) is None:
            return np.zeros(len(shared), dtype=bool)
        left = ((shared - shared @ design @ design.T) ** 2).sum(axis=1)
        whole = (shared**2).sum(axis=1) / self.profiles.df
        return left / (len(design) - design.shape[1]) < (1 - _EXPLAINED) * whole


def _with_traits(profiles: Profiles) -> Floats | None:
    """The design with the traits, whose effects may differ between groups; None without traits."""
    if profiles.traits is None or profiles.traits.columns.empty:
        return None
    return study_design(pd.concat([profiles.covariates, profiles.traits], axis=1)).basis


def _high_in_few(profiles: Profiles) -> np.ndarray:
    """Genes by samples: the few that hold most of a gene's expression, as a stray tissue does.

    This takes counts, for only then are the adjusted values known to be base-2 logarithms.
    """
    values = profiles.values.to_numpy().T
    if profiles.counts is None:
        return np.zeros(values.shape, dtype=bool)
    shares = softmax(values * np.log(2), axis=1)
    ordered = -np.sort(-shares, axis=1)
    last = (ordered.cumsum(axis=1) > _READS_IN_FEW).argmax(axis=1, keepdims=True)
    wide = values.std(axis=1, keepdims=True) > _WIDE * profiles.adjusted.std(ddof=0).median()
    return (
        (shares >= np.take_along_axis(ordered, last, 1)) & (last < int(_FEW * len(values.T))) & wide
    )


def _most_named(votes: Floats) -> np.ndarray:
    return votes > votes.max(axis=1, keepdims=True) / 2


def _table(profiles: Profiles, tests: Tests, samples: np.ndarray) -> pd.DataFrame:
    ids = profiles.given.index.map(str).to_numpy(dtype=object)
    order = np.argsort(ids)
    flags = _joined(np.array(list(tests), dtype=object), np.column_stack(list(tests.values())))
    columns = {"flags": flags, "flag_samples": _joined(ids[order], samples[:, order])}
    return pd.DataFrame(columns, dtype=object)


def _joined(names: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    joined, rows = np.full(len(chosen), "", dtype=object), chosen.any(axis=1)
    joined[rows] = [join_ids(names[row]) for row in chosen[rows]]
    return joined


def _moments(values: Floats, kept: np.ndarray) -> tuple[Floats, Floats]:
    """Columns of the mean and the variance of each row's `kept` values; NaN for too few."""
    counts, values = kept.sum(axis=1, keepdims=True), values * kept
    mean = values.sum(axis=1, keepdims=True) / counts.clip(1)
    scatter = (values**2).sum(axis=1, keepdims=True) - counts * mean**2
    return mean, scatter / np.where(counts > 1, counts - 1, np.nan)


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
    if test is None:
        return np.zeros(len(shared), dtype=bool)
    return (test.df >= MIN_DF) & (test.adjusted_share > _EXPLAINED) & (test.p_value < _BY_CHANCE)
