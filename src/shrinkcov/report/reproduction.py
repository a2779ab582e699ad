"""The table that says which published results this run reproduces."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.report.formats import Cell, Table, as_printed, markdown, with_error
from shrinkcov.report.results import StudyResults

COLUMNS = ["paper", "item", "study", "setting", "estimator", "metric", "published"]
COLUMNS += ["ours", "error", "replicates", "verdict", "note"]
AGREES, DIFFERS, NOT_RUN = "agrees", "differs", "not run"

_LEGEND = """\
# What reproduces

Written by the workflow from its results and the published values in `workflow/published/`.

- **agrees**: within the row's stated tolerance. Without one, within three Monte Carlo errors of
  the difference, taking the source's error to equal ours, plus the rounding of the printed figure.
  Where a paper had a single split, its figure lies within the central 95% of ours.
- **differs**: outside that. Nothing is tuned toward a published figure.
- **redrawn**: the paper prints no numbers; the figure is in the study's results.
- **timed**: run times on different machines and languages, which are not judged.
- **not run**: the note says why.

"""


def reproduce(
    published: pd.DataFrame, folders: list[Path], views: Mapping[str, Mapping[str, Any]]
) -> pd.DataFrame:
    """A row per published value, or one per table or figure that was not run."""
    studies = {study.name: study for study in map(StudyResults, folders)}
    rows = []
    for row in published.to_dict("records"):
        view = views.get(row["study"])
        if reason := _reason_not_run(row, view):
            blank = {"setting": "", "estimator": "", "metric": "", "published": math.nan}
            rows.append({**row, **blank, "verdict": NOT_RUN, "note": reason})
        elif math.isnan(row["published"]):
            replicates = views[row["study"]]["replicates"] or None
            rows.append({**row, "replicates": replicates, "verdict": "redrawn"})
        else:
            rows.append({**row, **_judge(row, studies[row["study"]])})
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"replicates": "Int64"})
    return table.drop_duplicates().sort_values("paper", kind="stable").reset_index(drop=True)


def _reason_not_run(row: Mapping[str, Any], view: Mapping[str, Any] | None) -> str:
    if not row["study"]:
        return row["note"] or "No study covers it."
    if view is None:
        return f"The study {row['study']} is not in this run."
    if not view["published"]:
        return f"The config changes the protocol of the study {row['study']}."
    return ""


def _judge(row: Mapping[str, Any], study: StudyResults) -> dict[str, Any]:
    theirs = row["published"]
    if row["statistic"] == "detail":
        ours = study.detail("values").set_index("metric")["value"][row["metric"]]
        return {"ours": ours, "verdict": _verdict(row, ours, 0)}
    if row["metric"] == "seconds" and row["estimator"] in study.labels:
        timing = _rows_of(row, study.timings).iloc[0]
        return {"ours": timing["mean_seconds"], "replicates": timing["n"], "verdict": "timed"}
    found = _rows_of(row, study.summary[study.summary["metric"] == row["metric"]])
    if found.empty or not found["n"].iloc[0]:
        return {"verdict": NOT_RUN, "note": "This run has no result for it."}
    summary = found.iloc[0]
    result = {"ours": summary["mean"], "error": summary["se"], "replicates": summary["n"]}
    if row["statistic"] == "single":
        values = _rows_of(row, study.losses[study.losses["metric"] == row["metric"]])["value"]
        low, high = values.quantile([0.025, 0.975])
        note = f"{(values < theirs).mean():.0%} of our splits lie below it. {row['note']}".strip()
        return {**result, "verdict": AGREES if low <= theirs <= high else DIFFERS, "note": note}
    if row["statistic"] == "median":
        # The error of a median, 1.2533 sd / sqrt(n), with the sd taken as 0.7413 quartile ranges.
        error = 0.9291 * (summary["q75"] - summary["q25"]) / math.sqrt(summary["n"])
        result |= {"ours": summary["median"], "error": error}
    return {**result, "verdict": _verdict(row, result["ours"], result["error"])}


def _rows_of(row: Mapping[str, Any], table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["setting"] == row["setting"]) & (table["estimator"] == row["estimator"])]


def _verdict(row: Mapping[str, Any], ours: float, error: float) -> str:
    allowed = row["tolerance"]
    if math.isnan(allowed):
        decimals = len(f"{row['published']:.10f}".rstrip("0").partition(".")[2])
        allowed = 3 * math.sqrt(2) * (0 if math.isnan(error) else error) + 0.5 * 10**-decimals
    return AGREES if abs(ours - row["published"]) <= allowed else DIFFERS


def page(table: pd.DataFrame) -> str:
    """The Markdown page: counts for each table or figure, then every row."""
    return _LEGEND + "\n".join(map(markdown, [_overview(table), _all_rows(table)]))


def _overview(table: pd.DataFrame) -> Table:
    rows = []
    for (paper, item, study), part in table.groupby(["paper", "item", "study"], sort=False):
        counts = part["verdict"].value_counts(sort=False)
        verdicts = [
            f"{verdict}: {count}" if verdict in (AGREES, DIFFERS) else str(verdict)
            for verdict, count in sorted(counts.items())
        ]
        unusual = part[part["verdict"] != AGREES]
        notes = unusual["note"].str.replace(r"^\d+% of our splits lie below it\. ?", "", regex=True)
        cells = [paper, item, study, _count(part["replicates"].max()), ", ".join(verdicts)]
        rows.append([Cell(str(text)) for text in [*cells, " ".join(notes.unique())]])
    header = ["Paper", "Table or figure", "Study", "Replicates", "Verdicts", "Notes"]
    return Table("Overview", header, rows, keys=len(header))


def _all_rows(table: pd.DataFrame) -> Table:
    rows = []
    for row in table[table["published"].notna()].itertuples():
        what = ", ".join(filter(None, [row.setting, row.estimator, row.metric]))
        share = row.note.partition(" of our splits")[0] if " of our splits" in row.note else ""
        verdict = f"{row.verdict} ({share} of our splits lie below)" if share else row.verdict
        cells = [
            row.paper,
            row.item,
            what,
            as_printed(row.published),
            with_error(row.ours, row.error),
        ]
        rows.append(
            [*map(Cell, [*cells, _count(row.replicates)]), Cell(verdict, row.verdict == DIFFERS)]
        )
    header = ["Paper", "Table or figure", "Entry", "Published", "Ours", "Replicates", "Verdict"]
    return Table("Every published value", header, rows, "Ours: ± its Monte Carlo error.", keys=3)


def _count(replicates: Any) -> str:
    return "" if pd.isna(replicates) else f"{replicates:,}"
