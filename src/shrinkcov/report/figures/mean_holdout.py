"""Gain over the sample mean against training size (Wang et al., Figure 2)."""

from collections.abc import Iterator

from shrinkcov.report.figures.mean_curves import curve_panels
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration

CAPTION = (
    "Mean empirical partial risk (EPR) over the splits, plus and minus two Monte Carlo errors. "
    "Above zero, a method predicts the held-out samples' mean better than the training mean does."
)


def draw(results: StudyResults) -> Iterator[Illustration]:
    """A panel per group and number of genes, and a closer view if some methods lose by far."""
    summary = results.with_factors(results.summary.drop(columns="n")).dropna(subset="mean")
    views = {"epr": (summary, CAPTION)}
    worst = summary.groupby("estimator")["mean"].min()
    close = worst.index[worst >= worst.min() / 10]
    if worst.min() < -0.05 and close.difference(["sample"]).size:
        views["epr_close_up"] = (
            summary[summary["estimator"].isin(close)],
            "The same, without the methods that fall furthest below zero.",
        )
    for name, (table, caption) in views.items():
        groups = table.groupby(["group", "genes"], sort=False)
        panels = [(f"{group}, {genes} genes", rows) for (group, genes), rows in groups]
        if panels:
            yield Illustration(
                name, caption, curve_panels(results, panels, "n", "Training samples")
            )
