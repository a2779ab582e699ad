"""A study's error tables: the best marked, and the paper's figures beside ours."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shrinkcov.report.findings import fixed_thresholds
from shrinkcov.report.formats import Cell, Table, latex, number, slug, with_error
from shrinkcov.report.glossary import our_own
from shrinkcov.report.reproduction import DIFFERS, agreement_in
from shrinkcov.report.results import KEYS, StudyResults

_FEW_SETTINGS = 3
_FILES = ("table.tex", "table.tsv", "table.md", "losses.tsv")
_SIGNS = {"lower": 1, "higher": -1}


def error_cells(
    study: StudyResults, published: pd.DataFrame, view: Mapping[str, Any]
) -> pd.DataFrame:
    """The summary with `best`, `verdict`, and any `published` value with its `agreement`."""
    statistic = view["statistic"]
    verdicts = study.comparison()[[*KEYS, "standing"]].rename(columns={"standing": "verdict"})
    cells = study.summary.merge(verdicts, on=KEYS, how="left")
    signs = {name: _SIGNS.get(metric["better"]) for name, metric in study.metrics.items()}
    ranked = cells[statistic] * cells["metric"].map(signs).astype(float)
    ranked = ranked.mask(cells["estimator"].isin(study.references))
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
    few = len(study.settings) <= _FEW_SETTINGS and not study.is_curve
    outer, inner = ("setting", "metric") if few else ("metric", "setting")
    names = {
        "setting": {name: name.removeprefix("all, ") for name in study.settings},
        "metric": {name: metric["label"] for name, metric in study.metrics.items()},
    }
    arranged = []
    for key, part in cells.groupby(outer, sort=False):
        labels = {name: study.labels[name] for name in study.labels if name in {*part["estimator"]}}
        lines = [list(map(Cell, ["Estimator" if few else "Setting", *labels.values()]))]
        for name, rows in part.groupby(inner, sort=False):
            found = {row.estimator: row for row in rows.itertuples()}
            line = [found.get(estimator) for estimator in labels]
            lines.append([Cell(names[inner][name]), *(_ours(row, statistic) for row in line)])
            if rows["published"].notna().any():
                heading = _origin(part).title() if few else f"({_origin(part)})"
                lines.append([Cell(heading), *map(_theirs, line)])
        header, *body = map(list, zip(*lines, strict=True)) if few else lines
        title = study.name if key == "all" else f"{study.name}: {names[outer][key]}"
        note = _note(study, part, statistic)
        arranged.append(Table(title, [cell.text for cell in header], body, note, files=_FILES))
    return arranged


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


def _origin(cells: pd.DataFrame) -> str:
    """Where a paper prints no numbers, the values beside ours may come from rerunning its code."""
    return "rerun" if any("Rerun" in source for source in cells["source"].dropna()) else "published"


def _theirs(row: Any) -> Cell:
    if row is None or pd.isna(row.published):
        return Cell("")
    mark = f" ({row.agreement})" if row.agreement else ""
    return Cell(f"{row.published:g}{mark}", link="published")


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
    if fixed := fixed_thresholds(study):
        sentences.append(f"With a fixed threshold: {fixed}.")
    if ours := our_own(study):
        sentences.append(f"From shrinkcov, not from a paper: {', '.join(ours)}.")
    if sources := list(cells["source"].dropna().unique()):
        sentences.append(f"{_origin(cells).title()}: {'; '.join(sources)}.")
    return " ".join(sentences)
