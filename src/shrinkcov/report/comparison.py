"""The page's section on a study that compares methods."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.report import glossary, tables
from shrinkcov.report.findings import advice, findings
from shrinkcov.report.formats import Table, number, plain_table
from shrinkcov.report.images import embedded, gallery
from shrinkcov.report.network_tables import network_section
from shrinkcov.report.results import StudyResults

_DETAIL_ROWS = 60  # longer tables are data for figures rather than reading


def comparison_section(
    study: StudyResults, view: Mapping[str, Any], record: Mapping[str, Any]
) -> dict[str, Any]:
    """Advice and findings with the `terms` that they use, tables, figures and networks."""
    section: dict[str, Any] = {
        "advice": [],
        "findings": [],
        "terms": glossary.metric_terms(study) + glossary.method_terms(study, record["checksums"]),
        "models": glossary.model_terms(study),
        "tables": list(_details(study)),
        "disagreements": None,
        "folded": [],
        "data": [f"details/{path.name}" for path in sorted(study.folder.glob("details/*.tsv"))],
        "figures": list(map(embedded, gallery(study.folder / "figures").values())),
        "network": None,
        "beside": 0 if study.is_curve else 1,  # networks beside the first figure
    }
    if view["replicates"]:
        cells = study.table("table", "source", "note", "agreement").replace({"source": {"": None}})
        cells["agreement"] = cells.get("agreement", "")  # which version 0.1.0 did not write
        section |= {
            "advice": advice(study),
            "findings": findings(study),
            "tables": tables.arrange(study, cells, view["statistic"]),
            "folded": [table for table in (*_folded(study), *section["tables"]) if table.rows],
        }
        if cells["published"].notna().any():
            section["disagreements"] = tables.disagreements(study, cells)
    if view["networks"]:
        dataset = record["config"].get("datasets", {}).get(study.options["dataset"], {})
        section["network"] = network_section(study, dataset)
    return section


def _details(study: StudyResults) -> Iterator[Table]:
    for path in sorted(study.folder.glob("details/*.tsv")):
        first = pd.read_csv(path, sep="\t", dtype=str, na_filter=False, nrows=_DETAIL_ROWS + 1)
        if 0 < len(first) <= _DETAIL_ROWS:
            name = f"details/{path.stem}"
            table = study.table(name, "gene", "word", "sample", first.columns[0])
            yield _shown(study, path.stem.replace("_", " ").capitalize(), table, name)


def _folded(study: StudyResults) -> Iterator[Table]:
    other, metric = study.against or "the best", study.metrics[study.headline]["label"]
    note = (
        "A positive difference is worse. The intervals allow for the overlap between splits and "
        "for the number of methods compared. The file has all metrics."
    )
    title = f"Paired differences to {other}: {metric}"
    table = _shown(study, title, _differences(study), "comparison", note)
    yield table._replace(keys=len(table.header) - 3)

    if len(tuning := study.table("tuning", "parameter", "value")):
        choices = tuning.groupby(["setting", "estimator", "parameter"], sort=False)["value"]
        shares = choices.value_counts(normalize=True).map("{:.0%}".format).rename("chosen in")
        note = "Each choice was made by cross-validation among the training samples alone."
        yield _shown(study, "Tuned parameters", shares.reset_index(), "tuning", note)

    timings = study.table("timings")
    seconds = timings[["setting", "estimator"]].assign(seconds=timings["mean_seconds"].round(4))
    yield _shown(study, "CPU seconds per fit", seconds, "timings")

    problems = study.table("problems").groupby(["estimator", "status", "message"], sort=False)
    counts = problems.size().reset_index(name="fits")
    note = f"The first {_DETAIL_ROWS} of {len(counts):,}." if len(counts) > _DETAIL_ROWS else ""
    yield _shown(study, "Failures and warnings", counts.head(_DETAIL_ROWS), "problems", note)


def _differences(study: StudyResults) -> pd.DataFrame:
    rows = []
    for row in study.comparison(study.headline).itertuples():
        error = (row.high - row.low) / 4
        difference, low, high = (number(x, error) for x in (row.difference, row.low, row.high))
        verdict = f"{row.verdict}, at the fixed {row.fixed}" if row.fixed else row.verdict
        numbers = ["", "", ""]
        if pd.notna(row.win_rate):
            numbers = [difference, low and f"{low} to {high}", f"{row.win_rate:.0%}"]
        rows.append([row.setting, row.estimator, verdict, *numbers])
    header = ["setting", "estimator", "verdict", "difference", "95% interval", "win rate"]
    return pd.DataFrame(rows, columns=header)


def _shown(
    study: StudyResults, title: str, table: pd.DataFrame, file: str, note: str = ""
) -> Table:
    """With the estimators' labels, and without columns that say "all" in every row."""
    table = table.loc[:, ~table.eq("all").all()].replace({"estimator": study.labels})
    table = table.rename(columns=lambda name: name[:1].upper() + name[1:].replace("_", " "))
    return plain_table(title, table, note, f"{file}.tsv")
