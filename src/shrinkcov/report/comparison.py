"""The page's section on a study that compares methods."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shrinkcov.files import read_table
from shrinkcov.report import tables
from shrinkcov.report.findings import findings
from shrinkcov.report.formats import Table
from shrinkcov.report.glossary import method_terms, metric_terms
from shrinkcov.report.images import embedded, gallery
from shrinkcov.report.network_tables import network_section
from shrinkcov.report.results import StudyResults

_DETAIL_ROWS = 60  # longer tables are data for figures rather than reading


def comparison_section(study: StudyResults, view: Mapping[str, Any]) -> dict[str, Any]:
    """Findings with the `terms` that they use, tables, figures and networks."""
    section: dict[str, Any] = {
        "findings": [],
        "terms": [*metric_terms(study), *method_terms(study)],
        "tables": [],
        "folded": [],
        "figures": list(map(embedded, gallery(study.folder / "figures").values())),
        "network": None,
    }
    details = _details(study)
    if view["replicates"]:
        text = (*tables.KEYS, "verdict", "source", "note")
        cells = read_table(study.folder / "table.tsv", text).replace({"source": {"": None}})
        section["findings"] = findings(study)
        section["tables"] = tables.arrange(study, cells, view["statistic"])
        section["folded"] = [tables.comparison_table(study), tables.timing_table(study), *details]
        if len(study.problems):
            section["folded"].append(_problem_table(study))
    else:
        section["tables"] = details
    if view["networks"]:
        figures = gallery(study.folder / "network_figures").values()
        section["network"] = network_section(study.folder / "networks", len(study.labels))
        section["network"]["figures"] = list(map(embedded, figures))
    return section


def _details(study: StudyResults) -> list[Table]:
    shown = []
    for path in sorted(study.folder.glob("details/*.tsv")):
        first = pd.read_csv(path, sep="\t", dtype=str, na_filter=False, nrows=_DETAIL_ROWS + 1)
        if 0 < len(first) <= _DETAIL_ROWS:
            labels = ("gene", "word", "sample", "group", *first.columns[:1])
            table = study.detail(path.stem, text=labels)
            shown.append(tables.plain_table(path.stem.replace("_", " ").capitalize(), table))
    return shown


def _problem_table(study: StudyResults) -> Table:
    counts = study.problems.groupby(["estimator", "status", "message"], sort=False).size()
    table = counts.rename("fits").reset_index().head(_DETAIL_ROWS)
    return tables.plain_table("Failures and warnings", table, "Each fit is listed in problems.tsv.")
