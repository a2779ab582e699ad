"""A study's error tables: the best marked, and the paper's figures beside ours."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shrinkcov.report.formats import Cell, Table, as_printed, number, with_error
from shrinkcov.report.results import StudyResults

KEYS = ["setting", "estimator", "metric"]
_FEW_SETTINGS = 3


def error_cells(
    study: StudyResults, published: pd.DataFrame, view: Mapping[str, Any]
) -> pd.DataFrame:
    """The summary with `best`, `verdict`, and any `published` value of the same statistic."""
    statistic = view["statistic"]
    cells = study.summary.merge(study.comparison[[*KEYS, "verdict"]], on=KEYS, how="left")
    sign = cells["metric"].map(
        {
            name: {"lower": 1, "higher": -1}.get(metric["better"])
            for name, metric in study.metrics.items()
        }
    )
    ranked = (cells[statistic] * sign.astype(float)).where(
        ~cells["estimator"].isin(study.references)
    )
    least = ranked.groupby([cells["setting"], cells["metric"]]).transform("min")
    # The paired comparison leaves out failed splits; where it names a best mean, that one stands.
    by_verdict = (cells["verdict"] == "best") if statistic == "mean" else (ranked == least)
    cells["best"] = by_verdict & ranked.abs().lt(float("inf"))
    printed = published[
        published.filter(["study", "reading"]).eq(study.name).any(axis=1)
        & published["statistic"].isin([statistic, "single"])
        & view["published"]
        & published["published"].notna()
    ].drop_duplicates(KEYS)
    printed = printed.assign(source=printed["paper"] + ", " + printed["item"])
    return cells.merge(printed[[*KEYS, "published", "source", "note"]], on=KEYS, how="left")


def arrange(study: StudyResults, cells: pd.DataFrame, statistic: str) -> list[Table]:
    """A table per setting if there are few, with estimators in rows; else a table per metric."""
    if len(study.settings) <= _FEW_SETTINGS:
        parts = cells.groupby("setting", sort=False)
        return [_by_estimator(study, str(name), part, statistic) for name, part in parts]
    parts = cells.groupby("metric", sort=False)
    return [_by_setting(study, str(name), part, statistic) for name, part in parts]


def _by_estimator(study: StudyResults, setting: str, cells: pd.DataFrame, statistic: str) -> Table:
    found = {(row.estimator, row.metric): row for row in cells.itertuples()}
    metrics = [name for name in study.metrics if name in set(cells["metric"])]
    printed = set(cells.loc[cells["published"].notna(), "metric"])
    header = ["Estimator"]
    rows = [[Cell(label)] for label in study.labels.values()]
    for metric in metrics:
        header += [study.metrics[metric]["label"], *[_kind(cells).title()] * (metric in printed)]
        for row, estimator in zip(rows, study.labels, strict=True):
            cell = found.get((estimator, metric))
            row += [_ours(cell, statistic), *[_theirs(cell)] * (metric in printed)]
    title = study.name if setting == "all" else f"{study.name}: {setting}"
    return Table(title, header, rows, _note(cells, statistic))


def _by_setting(study: StudyResults, metric: str, cells: pd.DataFrame, statistic: str) -> Table:
    estimators = [name for name in study.labels if name in set(cells["estimator"])]
    rows = []
    for setting, part in cells.groupby("setting", sort=False):
        found = {row.estimator: row for row in part.itertuples()}
        rows.append(
            [Cell(str(setting)), *(_ours(found.get(name), statistic) for name in estimators)]
        )
        if part["published"].notna().any():
            rows.append(
                [Cell(f"({_kind(cells)})"), *(_theirs(found.get(name)) for name in estimators)]
            )
    header = ["Setting", *(study.labels[name] for name in estimators)]
    return Table(
        f"{study.name}: {study.metrics[metric]['label']}", header, rows, _note(cells, statistic)
    )


def _ours(row: Any, statistic: str) -> Cell:
    if row is None:
        return Cell("")
    if not row.n:
        return Cell("failed")
    if statistic == "mean":
        text = with_error(row.mean, row.se)
    else:
        median, low, high = (number(value, row.se) for value in (row.median, row.q25, row.q75))
        text = f"{median} ({low}, {high})"
    if not row.best and row.verdict in ("best", "tied"):
        text += " †"
    return Cell(f"{text} [{row.failed} failed]" if row.failed else text, row.best)


def _kind(cells: pd.DataFrame) -> str:
    """Where a paper prints no numbers, the values beside ours may come from rerunning its code."""
    return "rerun" if any("Rerun" in source for source in cells["source"].dropna()) else "published"


def _theirs(row: Any) -> Cell:
    return Cell("" if row is None else as_printed(row.published))


def _note(cells: pd.DataFrame, statistic: str) -> str:
    shown = "Mean ± Monte Carlo error" if statistic == "mean" else "Median (quartiles)"
    sentences = [f"{shown} over {cells['n'].max():,} replicates.", "Bold: the best."]
    if (~cells["best"] & cells["verdict"].isin(["best", "tied"])).any():
        sentences.append("†: the paired comparison of means cannot tell it from the best.")
    if cells["mean"].abs().eq(float("inf")).any():
        sentences.append("-∞: the estimate could not be inverted in at least one replicate.")
    if cells["failed"].any():
        sentences.append("Failed fits are left out and listed in problems.tsv.")
    if sources := list(cells["source"].dropna().unique()):
        sentences.append(f"{_kind(cells).title()}: {'; '.join(sources)}.")
    return " ".join([*sentences, *filter(None, cells["note"].dropna().unique())])


def comparison_table(study: StudyResults) -> Table:
    """The paired differences to the best, on the headline metric."""
    metric = next(iter(study.metrics))
    rows = []
    for row in study.comparison[study.comparison["metric"] == metric].itertuples():
        width = (row.high - row.low) / 4
        compared = row.verdict != "best" and pd.notna(width)
        numbers = [
            number(row.difference, width),
            f"{number(row.low, width)} to {number(row.high, width)}",
            "" if pd.isna(row.win_rate) else f"{row.win_rate:.0%}",
        ]
        rows.append(
            [
                Cell(row.setting),
                Cell(study.labels[row.estimator], row.verdict == "best"),
                Cell(row.verdict),
                *(Cell(text if compared else "") for text in numbers),
            ]
        )
    table = Table(
        f"Paired differences to the best: {study.metrics[metric]['label']}",
        ["Setting", "Estimator", "Verdict", "Difference", "95% interval", "Beats the best in"],
        rows,
        "The intervals allow for the overlap between splits and for the best being picked from the "
        "same data. All metrics are in comparison.tsv.",
        keys=3,
    )
    return _without_lone_setting(study, table)


def timing_table(study: StudyResults) -> Table:
    """Mean CPU seconds of one fit."""
    seconds = study.timings.set_index(["setting", "estimator"])["mean_seconds"]
    rows = [
        [Cell(setting), *(Cell(f"{seconds[setting, name]:.2g}") for name in study.labels)]
        for setting in study.settings
    ]
    table = Table("CPU seconds per fit", ["Setting", *study.labels.values()], rows)
    return _without_lone_setting(study, table)


def _without_lone_setting(study: StudyResults, table: Table) -> Table:
    if len(study.settings) > 1:
        return table
    rows = [row[1:] for row in table.rows]
    return table._replace(header=table.header[1:], rows=rows, keys=table.keys - 1)


def plain_table(title: str, table: pd.DataFrame, note: str = "") -> Table:
    """A result table as it stands, but for columns that say "all" in every row."""
    table = table.loc[:, ~table.eq("all").all()]
    rows = [
        [Cell(number(value) if isinstance(value, float) else str(value)) for value in row]
        for row in table.itertuples(index=False)
    ]
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
    keys = numeric.index(True) if any(numeric) else len(numeric)
    return Table(title, [str(name).replace("_", " ") for name in table.columns], rows, note, keys)
