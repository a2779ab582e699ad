"""The kinds of study. The schema of each is `workflow/schemas/studies/<kind>.yaml`.

The table names code without importing it, since the Snakefile reads it.
"""

from collections.abc import Sequence

COEXPRESSION_TABLES = [
    *("edges", "modules", "samples", "enrichment", "traits"),
    *("effects", "set_effects", "presence", "preservation"),
]


class Kind:
    """A `Study` subclass in this package, and the functions in `report.figures` that draw it.

    `gene_keys` are the options that select genes once for the whole study, one per data set.
    `results` are the files that a rule of its own writes. `missing` is what becomes of gaps in a
    data set that only such studies use.
    """

    def __init__(
        self,
        study: str,
        figures: Sequence[str],
        gene_keys: Sequence[str] = (),
        results: Sequence[str] = (),
        missing: str | None = None,
    ) -> None:
        self.study = f"{__name__}.{study}"
        self.figures = [f"shrinkcov.report.figures.{name}" for name in figures]
        self.gene_keys, self.results, self.missing = gene_keys, results, missing


KINDS = {
    "cca": Kind("cca:CanonicalCorrelation", ["cca:draw"], ["x_genes", "y_genes"]),
    "clustering": Kind("clustering:Clustering", ["clustering:draw"]),
    "coexpression": Kind(
        "coexpression:CoexpressionStudy",
        ["coexpression:draw"],
        results=[*(f"{name}.tsv" for name in COEXPRESSION_TABLES), "effects.xlsx", "coexpression"],
        missing="impute",
    ),
    "discriminant": Kind("discriminant:Discriminant", ["errors:draw", "errors:draw_differences"]),
    "eigenvalues": Kind("eigenvalues:Eigenvalues", ["eigenvalues:draw"]),
    "holdout": Kind(
        "holdout:HoldoutStudy",
        ["curves:draw_learning_curves", "errors:draw_differences", "errors:draw"],
        ["genes"],
    ),
    "mean_holdout": Kind("means:MeanHoldout", ["curves:draw_mean_holdout"], ["genes"]),
    "mean_simulation": Kind("means:MeanSimulation", ["curves:draw_mean_simulation"]),
    "missing_values": Kind(
        "missing_values:MissingValuesStudy", ["missing_values:draw"], ["genes"], missing="keep"
    ),
    "network": Kind("network:NetworkStudy", [], ["genes"]),
    "regression": Kind("regression:Regression", ["errors:draw", "errors:draw_differences"]),
    "simulation": Kind("simulation:SimulationStudy", ["curves:draw_simulation"]),
    "word_similarity": Kind("word_similarity:WordSimilarityStudy", ["word_similarity:draw"]),
}
