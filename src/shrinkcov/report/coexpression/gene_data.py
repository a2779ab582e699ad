"""What the page's script needs to show any expressed gene: its values and its effects."""

import base64
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.report.coexpression.results import CoexpressionResults
from shrinkcov.report.coexpression.sentences import contrast_name, detailed_contrasts, directions

# For a whole page. Each takes about 3.5 MB.
MOST_VALUES = 2_600_000
MOST_EFFECTS = 220_000
_NAMED = 7  # genes per direction in a volcano plot


class Contrast(NamedTuple):
    """One level of a trait: its rows of `effects.tsv` by gene, and the genes to name."""

    response: Mapping[str, Any]
    level: str
    name: str
    effects: pd.DataFrame
    named: list[str]


def contrasts(study: CoexpressionResults) -> Iterator[Contrast]:
    """Those of the first screen first."""
    responses = study.summary["responses"]
    first = [(item, contrast) for item in responses for contrast in detailed_contrasts(item)]
    every = [(item, contrast) for item in responses for contrast in item["contrasts"]]
    for response, contrast in first + [pair for pair in every if pair not in first]:
        table, level = study["effects"], contrast["level"]
        rows = table[(table["trait"] == response["trait"]) & (table["level"] == level)]
        rows = rows.set_index("gene").sort_values("p_value", kind="stable")
        ids = dict(zip(study.names(rows.index[::-1]), rows.index[::-1], strict=True))
        named = [
            ids[name] for way in directions(contrast) for name in contrast[way]["genes"][:_NAMED]
        ]
        named.sort(key=lambda gene: -abs(rows.at[gene, "expected"]))
        yield Contrast(
            response, level, contrast_name(response, level), rows, named or [*rows.index[:1]]
        )


def gene_data(study: CoexpressionResults, share: float) -> dict[str, Any]:
    """Within `share` of the page's room. If values must go, those of unchanged genes do."""
    genes, found = study.values.index, list(contrasts(study))
    shown = found[: max(int(share * MOST_EFFECTS / len(genes)), 2)]
    best = study["effects"].groupby("gene")["p_value"].min().reindex(genes).to_numpy(dtype=float)
    kept = np.argsort(best, kind="stable")[: int(share * MOST_VALUES / len(study.samples))]
    return {
        "fdr": study.rate,
        "values": {"gene": kept.tolist(), **packed(study.values.to_numpy(dtype=float)[kept], 1)},
        "contrasts": [_contrast(study, item, genes) for item in shown if item.named],
    }


def _contrast(study: CoexpressionResults, contrast: Contrast, genes: pd.Index) -> dict[str, Any]:
    table, (along, by) = contrast.effects.reindex(genes), study.axes_of(contrast.response)
    logs = -np.log10(table[["p_value", "q_value"]].clip(lower=1e-300))
    rows = np.hstack([table[["effect", "expected", "low", "high"]], logs]).T
    return {
        **{"trait": contrast.response["trait"], "level": contrast.level, "name": contrast.name},
        **{"along": along, "by": by, "named": genes.get_indexer(contrast.named).tolist()},
        **packed(rows),
    }


def packed(values: np.ndarray, width: int = 2) -> dict[str, Any]:
    """`width` bytes a value: the number of `step`s above the row's `low`. The top code is a gap."""
    missing = 256**width - 1
    low = np.floor(np.fmin.reduce(values, axis=1, initial=np.inf) * 1000) / 1000
    spans = np.fmax.reduce(values, axis=1, initial=-np.inf) - low
    # Rounded up to two digits, which keeps the list short and the largest value in range.
    steps = np.array([float(f"{1.1 * span / missing:.2g}") or 1.0 for span in spans])
    codes = np.nan_to_num(np.rint((values - low[:, None]) / steps[:, None]), nan=missing)
    return {
        "low": np.nan_to_num(low).tolist(),
        "step": np.nan_to_num(steps).tolist(),
        "codes": base64.b64encode(codes.astype(f"<u{width}").tobytes()).decode(),
        "width": width,
    }
