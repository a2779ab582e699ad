"""Judging `analyse` on small studies drawn from a large data set, by the samples left unused."""

import resource
import sys
import time
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd
from scipy.special import ndtri

from shrinkcov.arrays import Floats
from shrinkcov.coexpression import analyse
from shrinkcov.pairs.confidence import fisher_z

Sets = Collection[frozenset[str]]


def draw(values: pd.DataFrame, n_samples: int, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A study, without the genes that are constant in it, and the samples that it leaves unused."""
    order = np.random.default_rng(seed).permutation(len(values))
    study = values.iloc[order[:n_samples]]
    return study.loc[:, study.max() > study.min()], values.iloc[order[n_samples:]]


def choose(values: pd.DataFrame, count: int, choice: str) -> pd.Index:
    """The most "variable" genes, or "random" ones."""
    ranked = values.var().sort_values(ascending=False, kind="stable")
    return (ranked if choice == "variable" else ranked.sample(frac=1, random_state=1)).index[:count]


def pearsons_best(study: pd.DataFrame, count: int) -> pd.DataFrame:
    """The yardstick: the largest absolute sample correlations, found the plain way."""
    rows, columns = np.triu_indices(study.shape[1], 1)
    correlations = study.corr().to_numpy()[rows, columns]
    best = np.argsort(-np.nan_to_num(np.abs(correlations)), kind="stable")[:count]
    ends = {"gene_a": study.columns[rows[best]], "gene_b": study.columns[columns[best]]}
    return pd.DataFrame({**ends, "pearson": correlations[best]})


def known_share(edges: pd.DataFrame, sets: Sets) -> float:
    """The share of the edges whose two genes are in one set."""
    memberships: dict[str, set[int]] = {}
    for number, genes in enumerate(sets):
        for gene in genes:
            memberships.setdefault(gene, set()).add(number)
    pairs = zip(edges["gene_a"], edges["gene_b"], strict=True)
    return float(np.mean([bool(memberships[a] & memberships[b]) for a, b in pairs]))


def in_unused(edges: pd.DataFrame, unused: pd.DataFrame) -> tuple[Floats, Floats]:
    """The edges' correlations in the unused samples, and how many of those each rests on."""
    a, b = (unused[edges[end]].set_axis(edges.index, axis=1) for end in ("gene_a", "gene_b"))
    with np.errstate(invalid="ignore", divide="ignore"):
        return a.corrwith(b).to_numpy(dtype=float), (a + b).count().to_numpy()


def covered(edges: pd.DataFrame, correlations: Floats, sizes: Floats) -> Floats:
    """Whether each correlation is in its 90% interval, widened by its own normal-theory noise."""
    low, high = fisher_z(edges["low"].to_numpy()), fisher_z(edges["high"].to_numpy())
    reach = np.hypot((high - low) / 2, ndtri(0.95) / np.sqrt(np.maximum(sizes - 3, 1)))
    return np.where(
        np.isnan(correlations), np.nan, abs(fisher_z(correlations) - (low + high) / 2) <= reach
    )


def known_pairs(
    values: pd.DataFrame, sets: Sets, choice: str, seeds: Iterable[int], ranking: str
) -> dict[str, float]:
    """The best 500 pairs of 800 annotated genes in 20 samples, against Pearson's."""
    genes = choose(values.loc[:, values.columns.isin(frozenset().union(*sets))], 800, choice)
    shares = []
    for seed in seeds:
        study, _ = draw(values, 20, seed)
        kept = genes[genes.isin(study.columns)]
        ours = analyse(study, kept, edges=500, ranking=ranking).edges
        shares.append([known_share(e, sets) for e in (ours, pearsons_best(study[kept], 500))])
    found, baseline = np.mean(shares, axis=0)
    return {"known": found, "known_pearson": baseline, "gain": found / baseline}


def replication(
    values: pd.DataFrame, choice: str, seeds: Iterable[int], ranking: str, n_samples: int
) -> dict[str, float]:
    """How the best 200 edges of 300 genes, and all at a false sign rate of 5%, fare when unseen."""
    genes, rows = choose(values, 300, choice), []
    for seed in seeds:
        study, unused = draw(values, n_samples, seed)
        kept = genes[genes.isin(study.columns)]
        # The default list is the head of this one, as a rate does not depend on the list's length.
        edges = analyse(study, kept, edges=10 * len(kept), ranking=ranking).edges
        found, sizes = in_unused(edges, unused)
        within = (edges["false_sign_rate"] <= 0.05).to_numpy()
        plain = pearsons_best(study[kept], 200)
        rows.append(
            {
                "gap": (edges["expected"] - found)[:200].mean(),
                "gap_pearson": (
                    np.sign(plain["pearson"]) * (plain["pearson"] - in_unused(plain, unused)[0])
                ).mean(),
                "coverage": np.nanmean(covered(edges, found, sizes)[:200]),
                "edges": within.sum(),
                "wrong": (edges["pearson"] * found < 0)[within].sum(),
            }
        )
    table = pd.DataFrame(rows)
    return {
        **table[["gap", "gap_pearson", "coverage"]].mean(),
        "gap_per_draw": table["gap"].abs().mean(),
        "edges": table["edges"].median(),
        "wrong_signs": table["wrong"].sum() / max(table["edges"].sum(), 1),
    }


def false_alarms(
    values: pd.DataFrame, choice: str, seeds: Iterable[int], ranking: str, n_samples: int
) -> dict[str, float]:
    """The share of runs with any edge after each of 300 genes was shuffled on its own."""
    genes, rows = choose(values, 300, choice), []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        study, _ = draw(values[genes], n_samples, seed)
        shuffled = pd.DataFrame(rng.permuted(study, axis=0), study.index, study.columns)
        sheet = pd.DataFrame({"batch": np.resize(list("abc"), n_samples)}, study.index)
        sheet["age"] = rng.normal(size=n_samples)
        # Symmetric first, or scaling the samples would correlate skewed genes for real.
        signs = rng.choice([-1, 1], shuffled.shape)
        uneven = (shuffled - shuffled.mean()) * signs * rng.lognormal(0, 0.5, (n_samples, 1))
        runs = {
            "alarms": (shuffled, None),
            "alarms_adjusted": (shuffled, sheet),
            "alarms_uneven": (uneven, None),
            "alarms_uneven_adjusted": (uneven, sheet),
        }
        rows.append(
            {
                name: len(analyse(X, None, covariates, ranking=ranking).edges) > 0
                for name, (X, covariates) in runs.items()
            }
        )
    return dict(pd.DataFrame(rows).mean())


def cost(n_genes: int) -> dict[str, float]:
    """Seconds for edges and then modules of simulated genes in 20 samples, and peak memory."""
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(20, n_genes // 50))
    X = rng.normal(size=(20, n_genes)) + causes[:, np.arange(n_genes) % causes.shape[1]]
    X += rng.normal(size=(20, 3)) @ rng.normal(0, 0.5, (3, n_genes))
    start = time.perf_counter(), time.process_time()
    result = analyse(X, n_genes)
    edges = time.process_time()
    _ = result.modules
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "edges_cpu": edges - start[1],
        "modules_cpu": time.process_time() - edges,
        "wall": time.perf_counter() - start[0],
        "megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10),
    }
