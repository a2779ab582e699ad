"""A study's error tables: the best marked, and the paper's figures beside ours."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shrinkcov.report.formats import Cell, Table, as_printed, latex, number, slug, with_error
from shrinkcov.report.glossary import our_own
from shrinkcov.report.published import DIFFERS
from shrinkcov.report.reproduction import agreement_in
from shrinkcov.report.results import StudyResults

KEYS = ["setting", "estimator", "metric"]
_FEW_SETTINGS = 3
_FILES = ("table.tex", "table.tsv", "table.md", "losses.tsv")


def error_cells(
    study: StudyResults, published: pd.DataFrame, view: Mapping[str, Any]
) -> pd.DataFrame:
    """The summary with `best`, `verdict`, and any `published` value with its `agreement`."""
    statistic = view["statistic"]
    verdicts = study.comparison[KEYS].assign(verdict=study.comparison["standing"])
    cells = study.summary.merge(verdicts, on=KEYS, how="left")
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
    printed = printed.assign(
        source=printed["paper"] + ", " + printed["item"], agreement=agreement_in(study, printed)
    )
    theirs = printed[[*KEYS, "published", "source", "note", "agreement"]]
    return cells.merge(theirs, on=KEYS, how="left")


def arrange(study: StudyResults, cells: pd.DataFrame, statistic: str) -> list[Table]:
    """A table per setting if there are few, with estimators in rows; else a table per metric."""
    if len(study.settings) <= _FEW_SETTINGS and not study.is_curve:
        parts = cells.groupby("setting", sort=False)
        return [_by_estimator(study, str(name), part, statistic) for name, part in parts]
    parts = cells.groupby("metric", sort=False)
    return [_by_setting(study, str(name), part, statistic) for name, part in parts]


def for_a_paper(study: StudyResults, arranged: list[Table], title: str) -> str:
    """The tables as LaTeX, each with a label of its own, and the study's title in its caption."""
    parts = []
    for position, table in enumerate(arranged, 1):
        label = slug(study.name) + (f"-{position}" if len(arranged) > 1 else "")
        parts.append(latex(table._replace(title=table.title.replace(study.name, title, 1)), label))
    return "\n".join(parts)


def disagreements(study: StudyResults, cells: pd.DataFrame) -> list[str]:
    """A sentence for each known or unknown cause of published values that ours do not match."""
    sentences = []
    for note, rows in cells[cells["agreement"] == DIFFERS].groupby("note", sort=False):
        names = ", ".join(study.labels[name] for name in rows["estimator"].unique())
        sentences.append(f"{names}: {note or 'The cause is not known.'}")
    return sentences


def _by_estimator(study: StudyResults, setting: str, cells: pd.DataFrame, statistic: str) -> Table:
    found = {(row.estimator, row.metric): row for row in cells.itertuples()}
    metrics = [name for name in study.metrics if name in set(cells["metric"])]
    printed = set(cells.loc[cells["published"].notna(), "metric"])
    header = ["Estimator"]
    rows = [[Cell(label)] for label in study.labels.values()]
    for metric in metrics:
        header.append(study.metrics[metric]["label"])
        if metric in printed:
            header.append(_kind(cells).title())
        for row, estimator in zip(rows, study.labels, strict=True):
            row.append(_ours(found.get((estimator, metric)), statistic))
            if metric in printed:
                row.append(_theirs(found.get((estimator, metric))))
    title = study.name if setting == "all" else f"{study.name}: {setting}"
    return Table(title, header, rows, _note(study, cells, statistic), files=_FILES)


def _by_setting(study: StudyResults, metric: str, cells: pd.DataFrame, statistic: str) -> Table:
    estimators = [name for name in study.labels if name in set(cells["estimator"])]
    rows = []
    for setting, part in cells.groupby("setting", sort=False):
        found = {row.estimator: row for row in part.itertuples()}
        rows.append(
            [
                Cell(str(setting).removeprefix("all, ")),
                *(_ours(found.get(name), statistic) for name in estimators),
            ]
        )
        if part["published"].notna().any():
            rows.append(
                [Cell(f"({_kind(cells)})"), *(_theirs(found.get(name)) for name in estimators)]
            )
    header = ["Setting", *(study.labels[name] for name in estimators)]
    title = f"{study.name}: {study.metrics[metric]['label']}"
    return Table(title, header, rows, _note(study, cells, statistic), files=_FILES)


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
    if row is None or pd.isna(row.published):
        return Cell("")
    if not row.agreement:
        return Cell(as_printed(row.published))
    return Cell(f"{as_printed(row.published)} ({row.agreement})", link="published")


def _note(study: StudyResults, cells: pd.DataFrame, statistic: str) -> str:
    """How to read the table, in words that suit a paper's caption too."""
    shown = "Mean ± Monte Carlo error" if statistic == "mean" else "Median (quartiles)"
    sentences = [f"{shown} over {cells['n'].max():,} {study.replicate_word}.", "Bold: the best."]
    if (~cells["best"] & cells["verdict"].isin(["best", "tied"])).any():
        sentences.append("†: the paired comparison of means cannot tell it from the best.")
    if cells["mean"].abs().eq(float("inf")).any():
        sentences.append("∞: the estimate could not be inverted at least once.")
    if cells["failed"].any():
        sentences.append("Failed fits are left out.")
    if ours := our_own(study):
        sentences.append(f"From shrinkcov, not from a paper: {', '.join(ours)}.")
    if sources := list(cells["source"].dropna().unique()):
        sentences.append(f"{_kind(cells).title()}: {'; '.join(sources)}.")
    return " ".join(sentences)


def comparison_table(study: StudyResults) -> Table:
    """The paired differences to the best or to the study's `against`, on the headline metric."""
    metric, against = next(iter(study.metrics)), study.options.get("against")
    other = study.labels[against] if against else "the best"
    rows = []
    for row in study.comparison[study.comparison["metric"] == metric].itertuples():
        width = (row.high - row.low) / 4
        compared = row.estimator != row.against
        numbers = [
            number(row.difference, width),
            f"{number(row.low, width)} to {number(row.high, width)}" if pd.notna(width) else "",
            "" if pd.isna(row.win_rate) else f"{row.win_rate:.0%}",
        ]
        rows.append(
            [
                Cell(row.setting),
                Cell(study.labels[row.estimator], row.standing == "best"),
                Cell(f"{row.verdict}, at the fixed {row.fixed}" if row.fixed else row.verdict),
                *(Cell(text if compared else "") for text in numbers),
            ]
        )
    table = Table(
        f"Paired differences to {other}: {study.metrics[metric]['label']}",
        ["Setting", "Estimator", "Verdict", "Difference", "95% interval", f"Beats {other} in"],
        rows,
        "A positive difference is worse. The intervals allow for the overlap between splits and "
        "for the number of methods compared. The file has all metrics.",
        keys=3,
        files=("comparison.tsv",),
    )
    return _without_lone_setting(study, table)


def tuning_table(study: StudyResults) -> Table:
    """How often each value of a tuned parameter was chosen."""
    rows = []
    keys = ["setting", "estimator", "parameter"]
    for (setting, name, parameter), values in study.tuning.groupby(keys, sort=False)["value"]:
        shares = values.value_counts(normalize=True)
        chosen = ", ".join(f"{value} ({share:.0%})" for value, share in shares.items())
        rows.append([Cell(text) for text in (setting, study.labels[name], parameter, chosen)])
    header = ["Setting", "Estimator", "Parameter", "Values chosen"]
    note = "Each choice was made by cross-validation among the training samples alone."
    table = Table("Tuned parameters", header, rows, note, keys=4, files=("tuning.tsv",))
    return _without_lone_setting(study, table)


def timing_table(study: StudyResults) -> Table:
    """Mean CPU seconds of one fit."""
    seconds = study.timings.set_index(["setting", "estimator"])["mean_seconds"]
    rows = [
        [Cell(setting), *(Cell(f"{seconds[setting, name]:.2g}") for name in study.labels)]
        for setting in study.settings
    ]
    table = Table("CPU seconds per fit", ["Setting", *study.labels.values()], rows)
    return _without_lone_setting(study, table._replace(files=("timings.tsv",)))


def _without_lone_setting(study: StudyResults, table: Table) -> Table:
    if len(study.settings) > 1:
        return table
    rows = [row[1:] for row in table.rows]
    return table._replace(header=table.header[1:], rows=rows, keys=table.keys - 1)


def plain_table(title: str, table: pd.DataFrame, file: str) -> Table:
    """A result table as it stands, but for columns that say "all" in every row."""
    table = table.loc[:, ~table.eq("all").all()]
    rows = [
        [Cell(number(value) if isinstance(value, float) else str(value)) for value in row]
        for row in table.itertuples(index=False)
    ]
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
    keys = numeric.index(True) if any(numeric) else len(numeric)
    header = [str(name).replace("_", " ") for name in table.columns]
    return Table(title, header, rows, keys=keys, files=(file,))
