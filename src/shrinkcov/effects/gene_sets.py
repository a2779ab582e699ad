"""Whether a set's genes respond more than the others, allowing for their correlation.

After Wu and Smyth, "Camera: a competitive gene set test accounting for inter-gene correlation".
A set's own variance inflation rests on so few degrees of freedom that no p value could stand out
among many sets, so it is moderated across sets, as the genes' variances are.
"""

from collections.abc import Collection, Iterable, Mapping
from itertools import chain

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtr

from shrinkcov.arrays import Floats
from shrinkcov.effects.design import Design
from shrinkcov.effects.genes import fit_genes, normal_scores, q_values
from shrinkcov.effects.moderation import Inference, moderate

COLUMNS = [
    *("trait", "level", "set", "direction", "n_genes", "correlation", "mean_effect"),
    *("z", "p_value", "q_value", "leading_genes", "genes"),
]
MIN_GENES = 5
_MIN_TO_MODERATE = 30  # sets
_N_LEADING = 10


def set_effects(
    values: pd.DataFrame, design: Design, sets: Mapping[str, Collection[str]]
) -> pd.DataFrame:
    """A row per trait, level and set, with the clearest first. `sets` hold ids of `values`.

    A set needs five tested genes, and at most half of all. `genes` lists their ids, the strongest
    in the set's direction first, and `leading_genes` the first of them.
    """
    members = member_matrix(sets.values(), values.columns)
    tables = []
    for comparison in design.comparisons:
        for part in comparison.parts:
            moderated = fit_genes(values, part)
            for level, term in part.levels.items():
                table = _table(moderated, term, members, pd.Index(list(sets)), values.columns)
                tables += [table.assign(trait=comparison.trait, level=level)] if len(table) else []
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    return pd.concat(tables, ignore_index=True)[COLUMNS]


def member_matrix(sets: Collection[Iterable[str]], genes: Collection[str]) -> sparse.csr_array:
    """Sets by `genes`, with 1 for a member."""
    place = {gene: at for at, gene in enumerate(genes)}
    positions = [sorted({place[gene] for gene in own if gene in place}) for own in sets]
    starts = np.cumsum([0, *map(len, positions)])
    cells = np.ones(starts[-1], dtype=int), np.fromiter(chain(*positions), int), starts
    return sparse.csr_array(cells, shape=(len(sets), len(genes)))


def _table(
    moderated: Inference, term: int, members: sparse.csr_array, names: pd.Index, genes: pd.Index
) -> pd.DataFrame:
    fit, (effect, t, p_value) = moderated.fit, moderated.test(term)
    used = np.flatnonzero(fit.varies & (fit.df > 0) & ~np.isnan(p_value))
    sizes = members[:, used].sum(axis=1)
    kept = np.flatnonzero((sizes >= MIN_GENES) & (sizes <= len(used) / 2))
    if not len(kept):
        return pd.DataFrame()
    members, sizes = members[kept][:, used], sizes[kept]
    z = normal_scores(t, p_value)[used]
    unit = fit.directions.T[used]
    correlation = (np.square(members @ unit).sum(axis=1) - sizes) / (sizes * (sizes - 1))
    score, p_value = _test(z, unit, members, fit.df.max())
    leading, ranked, ids = [], [], genes.to_numpy()[used]
    positions = np.split(members.indices, members.indptr[1:-1])
    for own, sign in zip(positions, np.sign(score), strict=True):
        order = own[np.argsort(-sign * z[own], kind="stable")]
        best = order[:_N_LEADING]
        ranked.append(ids[order].tolist())
        leading.append(ids[best[sign * z[best] > 0]].tolist())
    columns = {
        "set": names[kept],
        "direction": np.where(score > 0, "up", "down"),
        "n_genes": sizes,
        "correlation": correlation,
        "mean_effect": members @ effect[used] / sizes,
        "z": normal_scores(score, p_value),
        "p_value": p_value,
        "q_value": q_values(p_value),
        "leading_genes": leading,
        "genes": ranked,
    }
    return pd.DataFrame(columns).sort_values("p_value", kind="stable")


def _test(z: Floats, unit: Floats, members: sparse.csr_array, df: float) -> tuple[Floats, Floats]:
    """The t and p value of each set's sum of z-scores, against as many average genes.

    A z-score is the gene's own effect plus noise. Only the noise is correlated, as `unit`, the
    residuals, show; the effects of a set that is like any other genes are independent.
    """
    sizes, unit = members.sum(axis=1), unit - unit.mean(axis=0)
    inflation = np.square(members @ unit).sum(axis=1) / sizes
    if len(sizes) >= _MIN_TO_MODERATE:
        # Sets overlap and share their samples, so they agree more than independent ones would. The
        # prior therefore counts no more than a set's own residuals.
        inflation, added = moderate(inflation, np.full(len(sizes), df), np.log(sizes), df)
        df += added
    effects = max(z.var() - np.square(unit).sum(axis=1).mean(), 0) * (1 - sizes / len(z))
    t = members @ (z - z.mean()) / np.sqrt(sizes * np.maximum(inflation + effects, 1e-12))
    return t, 2 * stdtr(df, -np.abs(t))
