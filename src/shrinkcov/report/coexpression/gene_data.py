"""What the page's script needs to show any expressed gene: its values and its effects."""

import base64
from collections.abc import Mapping
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.report.coexpression.results import CoexpressionResults

# For a whole page. Each takes about 3.5 MB.
MAX_VALUES = 2_600_000
MAX_EFFECTS = 220_000
_NAMED = 7  # genes per direction in a volcano plot


class Contrast(NamedTuple):
    """One level of a trait: its tested genes' rows of `effects.tsv`, and the genes that respond.

    `moving` holds those by direction, the largest expected effect first.
    """

    response: Mapping[str, Any]
    level: str
    name: str
    effects: pd.DataFrame
    moving: dict[str, pd.Index]

    @property
    def title(self) -> str:
        """The name, for a place where the trait is not in sight."""
        column = self.response["columns"][-1]
        return self.name if column in self.name else f"{column}: {self.name}"

    @property
    def named(self) -> list[str]:
        """The genes to label in a volcano plot. If none responds, the closest to it."""
        best = [gene for genes in self.moving.values() for gene in genes[:_NAMED]]
        sizes = self.effects.loc[best, "expected"].abs().sort_values(ascending=False, kind="stable")
        return list(sizes.index) or [self.effects["p_value"].idxmin()]

    def effect_label(self, scale: str) -> str:
        """The title of an axis of effects."""
        per = " per unit" if self.response["kind"] == "numeric" else ""
        return f"Effect ({scale}{per})"


@lru_cache(maxsize=1)
def contrasts(study: CoexpressionResults) -> list[Contrast]:
    """Those in which a gene was tested, with the ones of the first screen first."""
    every = [
        (response, contrast)
        for response in study.summary["responses"]
        for contrast in sorted(response["contrasts"], key=itemgetter("rank"))
    ]
    every.sort(key=lambda pair: not pair[1]["detailed"])
    tested = study["effects"].dropna(subset="p_value").set_index("gene")
    tables, found = dict(list(tested.groupby(["trait", "level"]))), []
    for response, contrast in every:
        level = contrast["level"]
        if (rows := tables.get((response["trait"], level))) is not None:
            best = rows[rows["q_value"] <= study.rate].sort_values("p_value", kind="stable")
            best = best.sort_values("expected", key=lambda sizes: -sizes.abs(), kind="stable")
            moving = {"up": best.index[best["effect"] > 0], "down": best.index[best["effect"] < 0]}
            found.append(Contrast(response, level, contrast["name"], rows, moving))
    return found


def gene_data(study: CoexpressionResults, share: float) -> dict[str, Any]:
    """Within `share` of the page's room. If values must go, those of unchanged genes do."""
    genes, effects, room = study.values.index, study["effects"], share * MAX_VALUES
    n_plotted = max(int(share * MAX_EFFECTS / len(genes)), 2)
    best = effects.groupby("gene")["p_value"].min().reindex(genes).to_numpy(dtype=float)
    kept = np.argsort(best, kind="stable")[: int(room / len(study.samples))]
    values = study.values.to_numpy(dtype=float)[kept]
    return {
        "unit": f"{study.scale} CPM" if study.summary["counts"] else study.scale,
        "fdr": study.rate,
        "values": {"gene": kept.tolist(), **packed(values, 2 if 2 * values.size <= room else 1)},
        "counted": [_counted(study, item) for item in study.summary["responses"]],
        "contrasts": [
            _contrast(study, item, plotted=place < n_plotted)
            for place, item in enumerate(contrasts(study))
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
        "effects": packed(rows) if plotted else None,
    }


def packed(values: np.ndarray, width: int = 2) -> dict[str, Any]:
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
