"""The values that the papers print, from `workflow/published`, and whether ours agree.

`origin` says whose a value is: the `paper`'s, from the `authors' files`, or from a `rerun` of
others' code. `their_replicates` is how many it rests on. If the source does not say,
`implied_replicates` may follow from the scatter of its values. A row without a value stands for a
figure, and its `statistic` is `contrary` if ours does not show what the paper's does.

`reading` names a study that follows another reading of the paper. `draws_study` names the one that
measures the spread between draws of a random truth, and `single_draws` counts how many of the two
values, theirs and ours, rest on one draw. The spiked model draws only a rotation, so estimators
that keep the sample's eigenvectors have no such spread there.
"""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.files import read_table
from shrinkcov.report.results import KEYS, StudyResults

AGREES, DIFFERS = "agrees", "differs"
NOT_RUN, REDRAWN, CONTRARY, TIMED = "not run", "redrawn", "redrawn, unlike the paper", "timed"
OUTCOMES = AS_STATED, BY_SEARCH, UNEXPLAINED, NOT_TRIED = (
    "agrees as stated",
    "agrees under a reading found by search",
    "unexplained",
    "differs, reading not run",
)

_SOURCE = ["paper", "item", "study"]
_MEASURED = ["ours", "error", "replicates", "tolerance"]
_CHECKED = ["tolerance", "verdict", "swaps", "swaps_passing"]
_OPTIONAL = ["rounding", "their_replicates", "implied_replicates", "draw_sd", "single_draws"]
COLUMNS = [
    *(*_SOURCE, *KEYS, "published", "ours", "error", "replicates", "verdict", "note", "origin"),
    *("their_replicates", "tolerance", "swaps", "swaps_passing", "outcome", "implied_replicates"),
    *("draw_sd", *(f"narrow_{name}" for name in _CHECKED), "reading"),
    *(f"reading_{name}" for name in dict.fromkeys(_MEASURED + _CHECKED)),
]
_COUNTS = [name for name in COLUMNS if name.endswith(("replicates", "swaps", "passing"))]


def read_published(files: Iterable[Path]) -> pd.DataFrame:
    """All rows. `published` is missing for figures without numbers and for what cannot be run.

    `rounding` is half a unit of the last digit printed, trailing zeros included.
    """
    text = (*_SOURCE, *KEYS, "statistic", "origin", "note", "reading", "draws_study", "published")
    table = pd.concat([read_table(path, text) for path in files], ignore_index=True)
    printed = [Decimal(value or "NaN") for value in table["published"]]
    return table.fillna({"reading": "", "draws_study": ""}).assign(
        published=[float(value) for value in printed],
        rounding=[0.0 if v.is_nan() else 0.5 * 10.0 ** int(v.as_tuple().exponent) for v in printed],
    )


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


def check_agreement(rows: pd.DataFrame) -> pd.DataFrame:
    """Add `tolerance`, `verdict`, `swaps` and `swaps_passing` to rows with `published` and `ours`.

    A `tolerance` that is given stands. Any other is three standard errors of the difference, plus
    the `rounding`. If the methods are the same, a replicate varies as much in the source as here,
    so its error is ours scaled to `their_replicates`, or else `implied_replicates`. Each of the
    `single_draws` values that rest on one draw of a random truth adds the variance between draws,
    `draw_sd` squared.

    A swap puts another estimator's value, from the same setting, in the place of ours.
    """
    rows = rows.reindex(columns=rows.columns.union([*_MEASURED, *_OPTIONAL]))
    theirs = rows["their_replicates"].fillna(rows["implied_replicates"])
    ratio = (rows["replicates"].astype(float) / theirs).fillna(1)
    variance = rows["error"].fillna(0) ** 2 * (1 + ratio)
    variance += (rows["single_draws"] * rows["draw_sd"] ** 2).fillna(0)
    by_chance = 3 * np.sqrt(variance) + rows["rounding"].fillna(0)
    rows["tolerance"] = rows["tolerance"].fillna(by_chance)
    rows["verdict"] = np.where(_passes(rows["ours"], rows), AGREES, DIFFERS)
    others, setting = rows[[*_SOURCE, *KEYS, "ours"]], [*_SOURCE, "setting", "metric"]
    pairs = rows.reset_index(names="row").merge(others, on=setting, suffixes=("", "_other"))
    pairs = pairs[pairs["estimator"] != pairs["estimator_other"]]
    passing = _passes(pairs["ours_other"], pairs).groupby(pairs["row"])
    return rows.assign(
        swaps=passing.size().reindex(rows.index, fill_value=0),
        swaps_passing=passing.sum().reindex(rows.index, fill_value=0),
    )


def _passes(values: pd.Series, rows: pd.DataFrame) -> pd.Series:
    return (values - rows["published"]).abs() <= rows["tolerance"]


def agreement_in(study: StudyResults, printed: pd.DataFrame) -> list[str]:
    """Whether one study's results agree with each `printed` value; empty if they cannot say."""
    if printed.empty:
        return []
    rows = pd.DataFrame([row | _ours(row, study) for row in printed.to_dict("records")])
    rows = check_agreement(rows)
    # The spread between draws of a random truth widens the tolerance, and another study has it.
    undecided = (rows["verdict"] == DIFFERS) & (rows.get("draws_study", "") != "")
    return list(rows["verdict"].mask(undecided | rows["ours"].isna(), ""))


def _outcome(row: pd.Series) -> str:
    if row["verdict"] == AGREES:
        return AS_STATED
    if row["reading_verdict"] == AGREES:
        return BY_SEARCH
    return NOT_TRIED if row["reading"] and pd.isna(row["reading_ours"]) else UNEXPLAINED


def _under_reading(row: Mapping[str, Any], studies: Mapping[str, StudyResults]) -> dict[str, Any]:
    found = _ours(row, studies[row["reading"]]) if row.get("reading") in studies else {}
    return {f"reading_{name}": found[name] for name in _MEASURED if name in found}


def _draw_sd(row: Mapping[str, Any], studies: Mapping[str, StudyResults]) -> dict[str, Any]:
    """The value's standard deviation between draws of a random truth."""
    if not (name := row.get("draws_study")):
        return {}
    if name not in studies:
        return {"note": f"The tolerance is too narrow without the study {name}."}
    return {"draw_sd": _rows_of(row, studies[name].losses)["value"].std()}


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
        return {"ours": study.table("details/values").set_index("metric")["value"][row["metric"]]}
    if row["metric"] == "seconds" and row["estimator"] in study.labels:
        timing = _rows_of(row, study.table("timings")).iloc[0]
        return {"ours": timing["mean_seconds"], "replicates": timing["n"], "verdict": TIMED}
    found = _rows_of(row, study.summary)
    if found.empty or not found["n"].iloc[0]:
        return {"verdict": NOT_RUN, "note": "This run has no result for it."}
    summary = found.iloc[0]
    result = {"ours": summary["mean"], "error": summary["se"], "replicates": summary["n"]}
    if row["statistic"] == "single":
        values = _rows_of(row, study.losses)["value"]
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
    keys = [key for key in KEYS if key in table]
    return table[table[keys].eq([row[key] for key in keys]).all(axis=1)]
