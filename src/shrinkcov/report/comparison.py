"""The page's section on a study that compares methods."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shrinkcov.files import read_table
from shrinkcov.report import tables
from shrinkcov.report.findings import advice, findings
from shrinkcov.report.formats import Table
from shrinkcov.report.glossary import method_terms, metric_terms, model_terms
from shrinkcov.report.images import embedded, gallery
from shrinkcov.report.network_tables import network_section
from shrinkcov.report.results import StudyResults

_DETAIL_ROWS = 60  # longer tables are data for figures rather than reading


def comparison_section(
    study: StudyResults, view: Mapping[str, Any], record: Mapping[str, Any]
) -> dict[str, Any]:
    """Advice and findings with the `terms` that they use, tables, figures and networks."""
    details = _details(study)
    section: dict[str, Any] = {
        "advice": [],
        "findings": [],
        "terms": [*metric_terms(study), *method_terms(study)],
        "models": model_terms(study),
        "tables": details,
        "disagreements": None,
        "folded": [],
        "data": [f"details/{path.name}" for path in sorted(study.folder.glob("details/*.tsv"))],
        "figures": list(map(embedded, gallery(study.folder / "figures").values())),
        "network": None,
        "beside": 0 if study.is_curve else 1,  # networks beside the first figure
    }
    if view["replicates"]:
        text = (*tables.KEYS, "verdict", "source", "note", "agreement")
        cells = read_table(study.folder / "table.tsv", text).replace({"source": {"": None}})
        cells["agreement"] = cells.get("agreement", "")  # which version 0.1.0 did not write
        folded = [tables.comparison_table(study), tables.tuning_table(study)]
        folded += [tables.timing_table(study), *details, _problem_table(study)]
        section |= {
            "advice": advice(study),
            "findings": findings(study),
            "tables": tables.arrange(study, cells, view["statistic"]),
            "folded": [table for table in folded if table.rows],
        }
        if cells["published"].notna().any():
            section["disagreements"] = tables.disagreements(study, cells)
    if view["networks"]:
        figures = gallery(study.folder / "network_figures").values()
        entry = record["config"].get("datasets", {}).get(study.options["dataset"], {})
        section["network"] = network_section(study.folder / "networks", entry)
        section["network"]["figures"] = list(map(embedded, figures))
    return section


def _details(study: StudyResults) -> list[Table]:
    shown = []
    for path in sorted(study.folder.glob("details/*.tsv")):
        first = pd.read_csv(path, sep="\t", dtype=str, na_filter=False, nrows=_DETAIL_ROWS + 1)
        if 0 < len(first) <= _DETAIL_ROWS:
            labels = ("gene", "word", "sample", "group", *first.columns[:1])
            table = study.detail(path.stem, text=labels)
            title = path.stem.replace("_", " ").capitalize()
            shown.append(tables.plain_table(title, table, f"details/{path.name}"))
    return shown


def _problem_table(study: StudyResults) -> Table:
    counts = study.problems.groupby(["estimator", "status", "message"], sort=False).size()
    table = counts.rename("fits").reset_index().head(_DETAIL_ROWS)
    return tables.plain_table("Failures and warnings", table, "problems.tsv")
