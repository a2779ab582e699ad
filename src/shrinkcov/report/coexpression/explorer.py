"""What the page's script needs to draw a study's genes, samples and networks, within a size."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.coexpression.flag_words import flag_words
from shrinkcov.report import colours
from shrinkcov.report.coexpression.results import (
    CoexpressionResults,
    Contrast,
    NetworkResults,
    places_among_partners,
)
from shrinkcov.report.searchable import cells

# For a whole page. Each takes about 3 MB.
MAX_EDGES, MAX_VALUES = 55_000, 1_000_000  # of the networks
_MAX_GENE_VALUES, _MAX_EFFECTS = 2_600_000, 220_000  # of all expressed genes
_COLOURS = ("plain", "grey", "negative", "up", "down", "unchanged")


def explorer_data(study: CoexpressionResults, differences: pd.DataFrame, share: float) -> Any:
    """Plain data, which refers to genes and samples by position.

    It fills `share` of the page's room. The genes of `differences` get their values in any case.
    """
    samples = study.samples
    wanted = pd.unique(differences[["gene_a", "gene_b"]].to_numpy().ravel())
    n_edges = int(share * MAX_EDGES / max(len(study.networks), 1))
    n_genes = int(share * MAX_VALUES / len(samples))
    return {
        "ids": list(study.symbols),
        "symbols": list(study.symbols.values()),
        "samples": list(samples.index),
        "group": study.summary["group_column"],
        "outliers": samples["outlier"].tolist(),
        "columns": [_column(study, name) for name in study.sheet],
        "subject": study.summary["settings"]["subject"],
        **_genes(study, share),
        "components": _components(study),
        "colours": {name: getattr(colours, name.upper()) for name in _COLOURS},
        "rate": study.summary["settings"]["false_sign_rate"],
        "geneRule": study.summary["settings"]["genes"],
        "adjusted": any(step["name"] == "adjust" for step in study.summary["steps"]),
        "networks": [_network(item, wanted, n_edges, n_genes) for item in study.networks],
    }


def _genes(study: CoexpressionResults, share: float) -> dict[str, Any]:
    """Within `share` of the page's room. If values must go, those of unchanged genes do."""
    genes, effects, room = study.values.index, study["effects"], share * _MAX_GENE_VALUES
    n_plotted = max(int(share * _MAX_EFFECTS / len(genes)), 2)
    best = effects.groupby("gene")["p_value"].min().reindex(genes).to_numpy(dtype=float)
    kept = np.argsort(best, kind="stable")[: int(room / len(study.samples))]
    values = study.values.to_numpy(dtype=float)[kept]
    return {
        "unit": f"{study.scale} CPM" if study.summary["counts"] else study.scale,
        "fdr": study.rate,
        "values": {"gene": kept.tolist(), **_packed(values, 2 if 2 * values.size <= room else 1)},
        "counted": [_counted(study, item) for item in study.summary["responses"]],
        "contrasts": [
            _contrast(study, item, plotted=place < n_plotted)
            for place, item in enumerate(study.contrasts)
        ],
    }


def _counted(study: CoexpressionResults, response: Mapping[str, Any]) -> tuple[str, list[int]]:
    """The trait, and the genes that its headline counts: by the test of all levels, if any."""
    own = study["effects"][study["effects"]["trait"] == response["trait"]]
    levels = ["any"] if own["level"].eq("any").any() else response["levels"]
    found = own[own["level"].isin(levels) & (own["q_value"] <= study.rate)]
    return response["trait"], study.places(found.sort_values("p_value", kind="stable")["gene"])


def _contrast(study: CoexpressionResults, contrast: Contrast, plotted: bool) -> dict[str, Any]:
    table = contrast.effects.reindex(study.values.index)
    along, by = study.axes_of(contrast.response)
    logs = -np.log10(table[["p_value", "q_value"]].clip(lower=1e-300))
    rows = np.hstack([table[["effect", "expected", "low", "high"]], logs]).T
    return {
        "trait": contrast.response["trait"],
        "level": contrast.level,
        "name": contrast.name,
        "title": contrast.title,
        "axis": contrast.effect_label(study.scale),
        "along": along,
        "by": by,
        "named": study.places(contrast.named),
        **{direction: study.places(genes) for direction, genes in contrast.moving.items()},
        "effects": _packed(rows) if plotted else None,
    }


def _column(study: CoexpressionResults, name: str) -> dict[str, Any]:
    title, key, shades = study.colouring(name)
    return {
        "name": name,
        "levels": study.levels(name) or None,
        "values": cells(study.sheet[name], 12),
        "colouring": {"title": title, "key": list(key.items()), "shades": list(shades)},
    }


def _components(study: CoexpressionResults) -> dict[str, Any]:
    stages = {}
    for stage, rows in study["components"].groupby("stage", sort=False):
        scores = rows.set_index("sample").reindex(study.samples.index).filter(regex=r"^PC\d")
        shares = study.summary["components"][stage]
        stages[stage] = {"shares": shares, "scores": [cells(scores[name]) for name in scores]}
    return stages


def _network(
    network: NetworkResults, wanted: np.ndarray, n_edges: int, n_genes: int
) -> dict[str, Any]:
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
    flags, kinds = pd.factorize(edges.set_index(["flags", "flag_samples"]).index.to_flat_index())
    follows = list(network.responding.drop_duplicates(["module", "trait"]).itertuples())
    places = study.places
    return {
        "title": network.title,
        "samples": study.samples.index.get_indexer(expression.columns).tolist(),
        "genes": {
            "gene": places(members["gene"]),
            "module": members["module"].tolist(),
            "membership": cells(members["membership"], 3),
            "expected": cells(members["expected_membership"], 2),
            "degree": degrees.reindex(members["gene"], fill_value=0).tolist(),
        },
        "layout": {"gene": places(layout["gene"]), **{c: cells(layout[c], 2) for c in "xy"}},
        "edges": {
            "a": places(edges["gene_a"]),
            "b": places(edges["gene_b"]),
            **{name: cells(edges[name], 2) for name in ("pearson", "expected", "low", "high")},
            "rate": cells(np.ceil(edges["false_sign_rate"] * 1000) / 1000, 3),
            "n": edges["n_samples"].tolist(),
            "flag": flags.tolist(),
        },
        "flags": [flag_words(*kind) for kind in kinds],
        "there": {name: cells(edges[column], 2) for name, column in network.elsewhere.items()},
        "nEdges": len(every),
        "drawn": np.flatnonzero(edges.index.isin(network.drawn_edges.index)).tolist(),
        "modules": [_module(network, row, follows) for row in network.modules.itertuples()],
        "expression": {"gene": places(kept), **_packed(expression.loc[kept].to_numpy())},
    }


def _module(network: NetworkResults, row: Any, follows: list[Any]) -> dict[str, Any]:
    """`facts` are sentences, each with its opening words apart."""
    tests = [test for test in follows if test.module == row.Index]
    facts = {
        "Enriched for": with_q(row.title, row.gene_set_q),
        "Likely regulator:": with_q(row.regulator, row.regulator_q),
        "It is": "; ".join(map(_preservation_words, row.tests)),
        "Follows": ", ".join(with_q(test.trait, test.q_value) for test in tests),
    }
    return {
        "number": row.Index,
        "colour": colours.module_colour(row.Index),
        "place": network.notable.index.get_loc(row.Index),
        "size": row.n_genes,
        "family": row.family,
        "label": row.name,
        "hasSet": bool(row.title),
        "facts": [fact for fact in facts.items() if fact[1]],
        "best": {
            "trait": row.trait,
            "level": next((t.level for t in tests if t.trait == row.trait), ""),
        },
        "warning": row.flag_text,
        "eigengene": cells(network.eigengenes[row.Index]),
    }


def _preservation_words(test: Any) -> str:
    verdict = test.verdict.replace("not shown", "not shown to be preserved")
    means = f"{test.correlation_there:.2f} there, {test.correlation:.2f} here"
    return f"{verdict} in {test.against} (mean correlation {means})"


def with_q(name: str, q_value: float) -> str:
    """A finding with its q value, which no line break divides, or nothing if there is none."""
    return name and f"{name} (q\xa0=\xa0{q_value:.1g})"


def _packed(values: np.ndarray, width: int = 2) -> dict[str, Any]:
    """`width` bytes a value: the number of `step`s above the row's `low`. The top code is a gap."""
    missing = 256**width - 1
    low = np.floor(np.fmin.reduce(values, axis=1, initial=np.inf) * 1000) / 1000
    spans = np.fmax.reduce(values, axis=1, initial=-np.inf) - low
    # Rounded up to two digits, which keeps the list short and the largest value in range.
    steps = np.array([float(f"{step:.2g}") or 1.0 for step in (1.1 * spans / missing).tolist()])
    codes = np.nan_to_num(np.rint((values - low[:, None]) / steps[:, None]), nan=missing)
    return {
        "low": np.nan_to_num(low).tolist(),
        "step": np.nan_to_num(steps).tolist(),
        "codes": base64.b64encode(codes.astype(f"<u{width}").tobytes()).decode(),
        "width": width,
    }
