"""What a study found and what to use, in plain words and from its own numbers alone."""

from collections import Counter
from functools import partial
from typing import Any

import pandas as pd

from shrinkcov.errors import joined
from shrinkcov.report.formats import number
from shrinkcov.report.results import StudyResults

_FEW_SETTINGS = 4


def advice(study: StudyResults) -> list[str]:
    """One answer for each question that the study asks, with its ties."""
    if len(study.labels) - len(study.references) < 2:
        return []
    return [
        f"{question}: {_answer(study, metric)}" for question, metric in _questions(study).items()
    ]


def findings(study: StudyResults) -> list[str]:
    """What a learning curve says, the verdict behind each answer, decisions and failures."""
    sentences = _samples_saved(study)
    for metric in dict.fromkeys([next(iter(study.metrics)), *_questions(study).values()]):
        rows = study.comparison[study.comparison["metric"] == metric]
        if len(study.settings) > _FEW_SETTINGS or study.is_curve:
            sentences.append(_across_settings(study, rows, study.metrics[metric]["label"]))
            continue
        for setting, part in rows.groupby("setting", sort=False):
            prefix = f"{setting}: " if len(study.settings) > 1 else ""
            sentences.append(prefix + _one_setting(study, part, metric))
    if study.estimates_covariance and not study.inverse_metrics:
        sentences.append("This study says nothing about the inverse: add `prediction_error`.")
    others = (_against, _fixed_thresholds, _notes, _problems)
    return sentences + [sentence for words in others for sentence in words(study)]


def _questions(study: StudyResults) -> dict[str, str]:
    """The metric that decides each question: the study's first that bears on it."""
    ranked = [name for name, metric in study.metrics.items() if metric["better"] != "neither"]
    metrics = {"What to use": ranked}
    if study.estimates_covariance:
        metrics = {
            "For the covariance": [name for name in ranked if name not in study.inverse_metrics],
            "For the inverse": study.inverse_metrics,
        }
    return {question: names[0] for question, names in metrics.items() if names}


def _answer(study: StudyResults, metric: str) -> str:
    rows, label = study.comparison[study.comparison["metric"] == metric], study.metrics[metric]
    leaders = rows[rows["standing"] == "best"]
    if leaders.empty:
        return f"no method could be ranked on {label['label']}."
    means = leaders[["setting", "estimator", "metric"]].merge(study.summary)["mean"]
    if metric == "prediction_error" and study.estimates_covariance and means.min() >= 1:
        return "none of these methods. No inverse predicts a gene better than its mean does."
    if not (steady := _never_worse(rows)):
        return f"it depends on the setting. Best on {label['label']}: {_tally(study, leaders)}."
    first, *tied = (study.labels[name] for name in steady)
    ties = f"It ties with {joined(tied)}." if tied else "No other method ties with it."
    if len(study.settings) > 1:
        ties = "In no setting is it clearly worse than the best"
        ties += f", nor {'is' if len(tied) == 1 else 'are'} {joined(tied)}." if tied else "."
    return f"{first}, judged by {label['label']}. {ties}"


def _never_worse(rows: pd.DataFrame) -> list[str]:
    """The estimators that are best or tied in every setting, by their mean place."""
    order = rows["difference"].mask(rows["estimator"] == rows["against"], 0)
    places = order.groupby(rows["setting"]).rank().mask(rows["standing"] == "best", 1)
    level = rows["standing"].isin(["best", "tied"])
    found = places[level].groupby(rows["estimator"], sort=False).agg(["size", "mean"])
    everywhere = found[found["size"] == rows.loc[level, "setting"].nunique()]
    return list(everywhere["mean"].sort_values(kind="stable").index)


def _one_setting(study: StudyResults, rows: pd.DataFrame, name: str) -> str:
    metric = study.metrics[name]
    found = dict(list(rows.sort_values("difference", kind="stable").groupby("standing")))
    if "best" not in found:
        return f"No method could be ranked on {metric['label']}: too few fits gave a finite value."
    value = found["best"][["setting", "estimator", "metric"]].merge(study.summary).iloc[0]
    best, shown = study.labels[value["estimator"]], number(value["mean"], 10 * value["se"])
    if len(study.labels) == 1:
        return f"{best}, the only method run, has a mean {metric['label']} of {shown}."
    extreme = "lowest" if metric["better"] == "lower" else "highest"
    sentences = [f"{best} has the {extreme} mean {metric['label']} ({shown})."]
    if "tied" in found:
        tied = _names(study, found["tied"], "or", rates=not study.options.get("against"))
        sentences.append(f"These data cannot tell it apart from {tied}.")
    if "worse" in found:
        sentences.append(f"Clearly worse: {_names(study, found['worse'])}.")
    if "unranked" in found:
        sentences.append(f"Too few usable results to rank: {_names(study, found['unranked'])}.")
    return " ".join(sentences)


def _names(study: StudyResults, rows: pd.DataFrame, word: str = "and", rates: bool = False) -> str:
    """The rows' estimators, and with `rates` how often each wins its paired comparison."""
    names = [study.labels[name] for name in rows["estimator"]]
    if rates:
        shares = [f"{rate:.0%}" for rate in rows["win_rate"]]
        shares[0] = f"wins {shares[0]} of the {study.replicate_word}"
        names = [f"{name} ({share})" for name, share in zip(names, shares, strict=True)]
    return joined(names, word)


def _tally(study: StudyResults, rows: pd.DataFrame) -> str:
    counts = Counter(rows["estimator"]).most_common()
    return joined(f"{study.labels[name]} in {count}" for name, count in counts)


def _across_settings(study: StudyResults, rows: pd.DataFrame, label: str) -> str:
    found = dict(list(rows.groupby("standing")))
    if "best" not in found:
        return f"No method could be ranked on {label}: too few fits gave a finite value."
    opening = f"Of {len(study.settings)} settings, the best mean {label} comes from"
    sentences = [f"{opening} {_tally(study, found['best'])}."]
    if "worse" in found:
        sentences.append(f"Clearly worse: {_tally(study, found['worse'])}.")
    elif "tied" in found:
        sentences.append("But in no setting can these data tell any method from the best.")
    return " ".join(sentences)


def _headline_rows(study: StudyResults, table: pd.DataFrame) -> pd.DataFrame:
    return table[table["metric"] == next(iter(study.metrics))]


def _against(study: StudyResults) -> list[str]:
    """How the others fare against the estimator that the user chose."""
    if not (against := study.options.get("against")):
        return []
    found = dict(list(_headline_rows(study, study.comparison).groupby("verdict")))
    words = {"better": "Clearly better", "tied": "Tied", "worse": "Clearly worse"}
    several = len(study.settings) > 1
    named = _tally if several else partial(_names, rates=True)
    parts = [f"{text}: {named(study, found[key])}." for key, text in words.items() if key in found]
    scope = f", in {len(study.settings)} settings" if several else ""
    verdicts = " ".join(parts) or "Too few of its fits gave a finite value."
    return [f"Against {study.labels[against]}{scope}. {verdicts}"]


def _fixed_thresholds(study: StudyResults) -> list[str]:
    fixed = study.comparison.loc[study.comparison["fixed"] != "", ["estimator", "fixed"]]
    names = [f"{study.labels[name]} ({text})" for name, text in fixed.drop_duplicates().to_numpy()]
    if not names:
        return []
    return [
        f"The verdict on {joined(names)} holds for that fixed setting only. `tune` chooses one "
        "from the training samples."
    ]


def _samples_saved(study: StudyResults) -> list[str]:
    """For each group, at the largest size where the answer lies within the sizes tried."""
    if not study.is_curve:
        return []
    rows = _headline_rows(study, study.comparison)
    leaders = rows.loc[rows["standing"] == "best", ["setting", "estimator", "metric"]]
    known = leaders.merge(study.curve).dropna(subset="sample_needs").sort_values("train")
    unit = "subjects" if study.options.get("subject") else "samples"

    def sentence(row: Any) -> str:
        where = "" if row.group == "all" else f" in {row.group}"
        return (
            f"The plain covariance needs about {row.sample_needs:.0f} {unit}{where} to match the "
            f"{study.metrics[row.metric]['label']} that {study.labels[row.estimator]} has with "
            f"{row.train}."
        )

    return list(map(sentence, known.drop_duplicates("group", keep="last").itertuples()))


def _notes(study: StudyResults) -> list[str]:
    """What the study decided on the user's behalf, such as pooling small groups."""
    if not (study.folder / "details/splits.tsv").exists():
        return []
    return [
        note for note in study.detail("splits", ("note",)).get("note", pd.Series()).unique() if note
    ]


def _problems(study: StudyResults) -> list[str]:
    total = study.timings.groupby("estimator")["n"].sum()
    consequence = {
        "failed": "failed in {} fits, which its figures leave out",
        "warning": "gave a warning in {} fits, which still count",
    }
    return [
        f"{study.labels[estimator]} "
        f"{consequence[status].format(f'{len(rows):,} of {total[estimator]:,}')}. "
        f"The first message: {rows['message'].iloc[0]}"
        for (estimator, status), rows in study.problems.groupby(["estimator", "status"], sort=False)
    ]
