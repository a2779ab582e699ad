"""The table that says which published results this run reproduces."""

import math
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.report.published import AGREES, DIFFERS, check_agreement
from shrinkcov.report.reproduction_page import CONTRARY, NOT_RUN, OUTCOMES, REDRAWN, TIMED, page
from shrinkcov.report.results import StudyResults

__all__ = ["COLUMNS", "agreement_in", "page", "reproduce", "with_verdicts"]

COLUMNS = ["paper", "item", "study", "setting", "estimator", "metric", "published"]
COLUMNS += ["ours", "error", "replicates", "verdict", "note"]
COLUMNS += ["origin", "their_replicates", "tolerance", "swaps", "swaps_passing"]
_MEASURED = ["ours", "error", "replicates", "tolerance"]
_CHECKED = ["tolerance", "verdict", "swaps", "swaps_passing"]
COLUMNS += ["outcome", "implied_replicates", "draw_sd", *(f"narrow_{name}" for name in _CHECKED)]
COLUMNS += ["reading"]
COLUMNS += [f"reading_{name}" for name in dict.fromkeys(_MEASURED + _CHECKED)]
_COUNTS = [name for name in COLUMNS if name.endswith(("replicates", "swaps", "passing"))]


def reproduce(
    published: pd.DataFrame, folders: list[Path], views: Mapping[str, Mapping[str, Any]]
) -> pd.DataFrame:
    """A row per published value, or one per table or figure that was not run."""
    studies = {study.name: study for study in map(StudyResults, folders)}
    usable = {name: study for name, study in studies.items() if views[name]["published"]}
    rows = []
    for row in published.to_dict("records"):
        view = views.get(row["study"])
        if reason := _reason_not_run(row, view):
            blank = {"setting": "", "estimator": "", "metric": "", "published": math.nan}
            rows.append({**row, **blank, "verdict": NOT_RUN, "note": reason})
        elif math.isnan(row["published"]):
            verdict = CONTRARY if row["statistic"] == "contrary" else REDRAWN
            replicates = views[row["study"]]["replicates"] or None
            rows.append({**row, "replicates": replicates, "verdict": verdict})
        else:
            row = {**row, **_draw_sd(row, usable), **_under_reading(row, usable)}
            rows.append({**row, **_ours(row, studies[row["study"]])})
    return with_verdicts(pd.DataFrame(rows))


def with_verdicts(rows: pd.DataFrame) -> pd.DataFrame:
    """The finished table. Rows that have no `verdict` yet get one from their values."""
    rows = rows.reindex(columns=rows.columns.union(COLUMNS))
    words = ["verdict", "narrow_verdict", "reading", "reading_verdict", "outcome"]
    rows = rows.astype(dict.fromkeys(words, object))
    rows["reading"] = rows["reading"].where(rows["reading"].notna(), "")
    if len(stated := rows[rows["verdict"].isna()]):
        has_reading = stated["reading_ours"].notna()
        # A row without a reading keeps its values, and so takes part in the others' swaps.
        other = {
            name: stated[name].mask(has_reading, stated[f"reading_{name}"]) for name in _MEASURED
        }
        checks = {
            "": check_agreement(stated),
            "narrow_": check_agreement(stated.drop(columns=["implied_replicates", "draw_sd"])),
            "reading_": check_agreement(stated.assign(**other))[has_reading],
        }
        for (prefix, checked), column in product(checks.items(), _CHECKED):
            rows.loc[checked.index, prefix + column] = checked[column]
        rows.loc[stated.index, "outcome"] = rows.loc[stated.index].apply(_outcome, axis=1)
    rows["origin"] = rows["origin"].astype(object).where(rows["origin"].notna(), "paper")
    table = rows[COLUMNS].astype(dict.fromkeys(_COUNTS, "Int64"))
    return table.drop_duplicates().sort_values("paper", kind="stable").reset_index(drop=True)


def agreement_in(study: StudyResults, printed: pd.DataFrame) -> list[str]:
    """Whether one study's results agree with each `printed` value; empty if they cannot say."""
    if printed.empty:
        return []
    rows = pd.DataFrame([row | _ours(row, study) for row in printed.to_dict("records")])
    rows = check_agreement(rows.reindex(columns=rows.columns.union([*_MEASURED, "draws_study"])))
    # The spread between draws of a random truth widens the tolerance, and another study has it.
    undecided = (rows["verdict"] == DIFFERS) & rows["draws_study"].fillna("").astype(bool)
    return list(rows["verdict"].mask(undecided | rows["ours"].isna(), ""))


def _outcome(row: pd.Series) -> str:
    as_stated, by_search, unexplained, not_tried = OUTCOMES
    if row["verdict"] == AGREES:
        return as_stated
    if row["reading_verdict"] == AGREES:
        return by_search
    return not_tried if row["reading"] and pd.isna(row["reading_ours"]) else unexplained


def _under_reading(row: Mapping[str, Any], studies: Mapping[str, StudyResults]) -> dict[str, Any]:
    found = _ours(row, studies[row["reading"]]) if row.get("reading") in studies else {}
    return {f"reading_{name}": found[name] for name in _MEASURED if name in found}


def _draw_sd(row: Mapping[str, Any], studies: Mapping[str, StudyResults]) -> dict[str, Any]:
    """The value's standard deviation between draws of a random truth."""
    if not (name := row.get("draws_study")):
        return {}
    if name not in studies:
        return {"note": f"The tolerance is too narrow without the study {name}."}
    losses = _rows_of(row, studies[name].losses)
    return {"draw_sd": losses.loc[losses["metric"] == row["metric"], "value"].std()}


def _reason_not_run(row: Mapping[str, Any], view: Mapping[str, Any] | None) -> str:
    if not row["study"]:
        return row["note"] or "No study covers it."
    if view is None:
        return f"The study {row['study']} is not in this run."
    if not view["published"]:
        return f"The config changes the protocol of the study {row['study']}."
    return ""


def _ours(row: Mapping[str, Any], study: StudyResults) -> dict[str, Any]:
    """Our value and its Monte Carlo error, or the verdict if there is nothing to compare."""
    theirs = row["published"]
    if row["statistic"] == "detail":
        ours = study.detail("values").set_index("metric")["value"][row["metric"]]
        return {"ours": ours}
    if row["metric"] == "seconds" and row["estimator"] in study.labels:
        timing = _rows_of(row, study.timings).iloc[0]
        return {"ours": timing["mean_seconds"], "replicates": timing["n"], "verdict": TIMED}
    found = _rows_of(row, study.summary[study.summary["metric"] == row["metric"]])
    if found.empty or not found["n"].iloc[0]:
        return {"verdict": NOT_RUN, "note": "This run has no result for it."}
    summary = found.iloc[0]
    result = {"ours": summary["mean"], "error": summary["se"], "replicates": summary["n"]}
    if row["statistic"] == "single":
        values = _rows_of(row, study.losses[study.losses["metric"] == row["metric"]])["value"]
        # A single split agrees if it lies within the central 95% of ours, which is skewed.
        end = values.quantile(0.025 if theirs < summary["mean"] else 0.975)
        note = f"{(values < theirs).mean():.0%} of our splits lie below it. {row['note']}".strip()
        return {**result, "tolerance": abs(end - summary["mean"]), "note": note}
    if row["statistic"] == "median":
        # The error of a median, 1.2533 sd / sqrt(n), with the sd taken as 0.7413 quartile ranges.
        error = 0.9291 * (summary["q75"] - summary["q25"]) / math.sqrt(summary["n"])
        result |= {"ours": summary["median"], "error": error}
    return result


def _rows_of(row: Mapping[str, Any], table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["setting"] == row["setting"]) & (table["estimator"] == row["estimator"])]
