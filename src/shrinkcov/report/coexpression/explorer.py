"""What the page's script needs to draw a study's samples and networks, within a size."""

from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.coexpression.flag_words import flag_words
from shrinkcov.report.coexpression.gene_data import gene_data, packed
from shrinkcov.report.coexpression.results import (
    CoexpressionResults,
    Network,
    places_among_partners,
)
from shrinkcov.report.colours import GREY, NEGATIVE, PALETTE, module_colour
from shrinkcov.report.searchable import cells

# For a whole page. Each takes about 2.7 MB.
MOST_EDGES = 55_000
MOST_VALUES = 1_000_000


def explorer_data(study: CoexpressionResults, differences: pd.DataFrame, share: float) -> Any:
    """Plain data, which refers to genes and samples by position.

    It fills `share` of the page's room. The genes of `differences` get their values in any case.
    """
    samples = study.samples
    wanted = pd.unique(differences[["gene_a", "gene_b"]].to_numpy().ravel())
    n_edges = int(share * MOST_EDGES / max(len(study.networks), 1))
    n_genes = int(share * MOST_VALUES / len(samples))
    return {
        "ids": list(study.symbols),
        "symbols": list(study.symbols.values()),
        "samples": list(samples.index),
        "group": study.summary["group_column"],
        "outliers": samples["outlier"].tolist(),
        "columns": [_column(study, name) for name in study.sheet],
        "subject": study.summary["settings"]["subject"],
        **gene_data(study, share),
        "components": _components(study),
        "colours": {"plain": PALETTE[0], "grey": GREY, "negative": NEGATIVE},
        "rate": study.summary["settings"]["false_sign_rate"],
        "adjusted": any(step["name"] == "adjust" for step in study.summary["steps"]),
        "networks": [_network(item, wanted, n_edges, n_genes) for item in study.networks],
    }


def _column(study: CoexpressionResults, name: str) -> dict[str, Any]:
    values = study.sheet[name]
    numeric = pd.api.types.is_numeric_dtype(values)
    known = np.isfinite(values) if numeric else values.notna()
    return {
        "name": name,
        "numeric": numeric,
        "levels": None if numeric else study.levels(name),
        "colours": None if numeric else list(study.colours(name).values()),
        "values": list(values.astype(object).where(known, None)),
    }


def _components(study: CoexpressionResults) -> dict[str, Any]:
    stages = {}
    for stage, rows in study["components"].groupby("stage", sort=False):
        scores = rows.set_index("sample").reindex(study.samples.index).filter(regex=r"^PC\d")
        shares = study.summary["components"][stage]
        stages[stage] = {"shares": shares, "scores": [cells(scores[name]) for name in scores]}
    return stages


def _network(network: Network, wanted: np.ndarray, n_edges: int, n_genes: int) -> dict[str, Any]:
    study, members, layout = network.study, network["modules"], network["layout"]
    every = network["edges"]
    degrees = pd.concat([every["gene_a"], every["gene_b"]]).value_counts()
    # The picture's edges, then every gene's best, then every gene's second best, and so on.
    need = np.where(every.index.isin(network.drawn_edges.index), -1, places_among_partners(every))
    edges = every.iloc[np.argsort(need, kind="stable")[:n_edges]]
    ends = edges[["gene_a", "gene_b"]]
    expression = network.by_gene("expression")
    kept = pd.Index(pd.unique(np.concatenate([wanted, ends.to_numpy().ravel()])))
    kept = kept[kept.isin(expression.index)][: max(n_genes, len(wanted))]
    edges = edges[ends.isin(kept).all(axis=1)].sort_index()
    flags, kinds = pd.factorize(
        pd.Series(list(zip(edges["flags"], edges["flag_samples"], strict=True)))
    )
    places = study.places
    return {
        "title": network.title,
        "samples": study.samples.index.get_indexer(expression.columns).tolist(),
        "genes": {
            "gene": places(members["gene"]),
            "module": members["module"].tolist(),
            "membership": _rounded(members["membership"], 3),
            "expected": _rounded(members["expected_membership"], 2),
            "degree": degrees.reindex(members["gene"], fill_value=0).tolist(),
        },
        "layout": {"gene": places(layout["gene"]), **{c: _rounded(layout[c], 2) for c in "xy"}},
        "edges": {
            "a": places(edges["gene_a"]),
            "b": places(edges["gene_b"]),
            **{name: _rounded(edges[name], 2) for name in ("pearson", "expected", "low", "high")},
            "rate": _rounded(np.ceil(edges["false_sign_rate"] * 1000) / 1000, 3),
            "n": edges["n_samples"].tolist(),
            "flag": flags.tolist(),
        },
        "flags": [flag_words(*kind) for kind in kinds],
        "there": {name: _rounded(edges[column], 2) for name, column in network.elsewhere.items()},
        "nEdges": len(every),
        "drawn": np.flatnonzero(edges.index.isin(network.drawn_edges.index)).tolist(),
        "modules": _modules(network),
        "expression": {"gene": places(kept), **packed(expression.loc[kept].to_numpy())},
    }


def _modules(network: Network) -> list[dict[str, Any]]:
    tests = network["traits"].sort_values("p_value", kind="stable")
    tests = tests[tests["q_value"] <= network.study.rate].drop_duplicates(["module", "trait"])
    return [
        {
            "number": row.Index,
            "colour": module_colour(row.Index),
            "place": network.notable.index.get_loc(row.Index),
            "size": row.n_genes,
            "family": row.family,
            "label": row.name,
            "set": with_q(row.title, row.gene_set_q),
            "regulator": with_q(row.regulator, row.regulator_q),
            "preserved": "; ".join(map(_preservation_words, network.preservation(row.Index))),
            "trait": row.trait,
            "follows": [
                {"trait": test.trait, "level": test.level, "text": with_q(test.trait, test.q_value)}
                for test in tests[tests["module"] == row.Index].itertuples()
            ],
            "warning": row.flag_text,
            "eigengene": cells(network.eigengenes[row.Index]),
        }
        for row in network.modules.itertuples()
    ]


def _preservation_words(test: Any) -> str:
    verdict = test.verdict.replace("not shown", "not shown to be preserved")
    means = f"{test.correlation_there:.2f} there, {test.correlation:.2f} here"
    return f"{verdict} in {test.against} (mean correlation {means})"


def with_q(name: str, q_value: float) -> str:
    """A finding with its q value, which no line break divides, or nothing if there is none."""
    return name and f"{name} (q\xa0=\xa0{q_value:.1g})"


def _rounded(column: pd.Series, decimals: int) -> list[float | None]:
    values = column.astype(float).round(decimals)
    return list(values.astype(object).where(np.isfinite(values), None))
