"""What a study found and what to use, in plain words and from its own numbers alone."""

from collections import Counter

import pandas as pd

from shrinkcov.errors import joined
from shrinkcov.report.formats import number
from shrinkcov.report.results import KEYS, StudyResults

_FEW_SETTINGS = 4
# Between the quartiles, per gene. On SRBCT, usable inverses stay below 0.2, and others exceed 3.
_MAX_LIKELIHOOD_SPREAD = 2
_VERDICTS = {
    "better": "Clearly better: {}.",
    "tied": "These data cannot tell it apart from {}.",
    "worse": "Clearly worse: {}.",
    "unranked": "Too few usable results to rank: {}.",
}


def advice(study: StudyResults) -> list[str]:
    """One answer for each question that the study asks, with its ties."""
    if len(study.labels) - len(study.references) < 2:
        return []
    return [f"{question}: {_answer(study, name)}" for question, name in _questions(study).items()]


def findings(study: StudyResults) -> list[str]:
    """What a learning curve says, the verdict behind each answer, decisions and failures."""
    sentences = _samples_needed(study) if study.is_curve else []
    for metric in dict.fromkeys([study.headline, *_questions(study).values()]):
        rows = study.comparison(metric)
        if 1 < len(study.settings) <= _FEW_SETTINGS and not study.is_curve:
            for setting, part in rows.groupby("setting", sort=False):
                sentences.append(f"{setting}: {_ranking(study, part, metric)}")
        else:
            sentences.append(_ranking(study, rows, metric))
    if study.estimates_covariance and not study.inverse_metrics:
        sentences.append("This study says nothing about the inverse: add `prediction_error`.")
    if study.against:
        verdicts = _verdicts(study, study.comparison(study.headline), "verdict")
        verdicts = verdicts or "No other method could be compared with it."
        sentences.append(f"Against {study.against}, on {_label(study, study.headline)}. {verdicts}")
    if fixed := fixed_thresholds(study):
        sentences.append(
            f"The verdict on {fixed} holds for that fixed threshold only. `tune` chooses one from "
            "the training samples."
        )
    # What the study decided on the user's behalf, such as pooling small groups.
    notes = study.table("details/splits", "note").get("note", [])
    return [*sentences, *filter(None, dict.fromkeys(notes)), *_problems(study)]


def fixed_thresholds(study: StudyResults) -> str:
    """The estimators whose threshold was not tuned, each with its value."""
    fixed = study.comparison().query("fixed != ''")[["estimator", "fixed"]].drop_duplicates()
    return ", ".join(f"{study.labels[name]} ({value})" for name, value in fixed.to_numpy())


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
    rows, label = study.comparison(metric), _label(study, metric)
    leaders = _leaders(study, rows)
    if not rows["standing"].isin(["tied", "worse"]).any():
        return f"there are too few usable results to compare the methods on {label}."
    if metric in study.inverse_metrics and (reason := _no_usable_inverse(study, leaders)):
        return f"none of these methods. {reason}"
    if not (steady := _never_worse(rows)):
        return f"it depends on the setting. Best on {label}: {_tally(study, leaders)}."
    first, *tied = (study.labels[name] for name in steady)
    ties = f"It ties with {joined(tied)}." if tied else "No other method ties with it."
    if len(study.settings) > 1:
        ties = "In no setting is it clearly worse than the best"
        ties += f", nor {'is' if len(tied) == 1 else 'are'} {joined(tied)}." if tied else "."
    return f"{first}, judged by {label}. {ties}"


def _no_usable_inverse(study: StudyResults, leaders: pd.DataFrame) -> str:
    """Why even the best inverse is of no use in any setting, if that is so."""
    errors = study.summary.loc[study.summary["metric"] == "prediction_error"]
    if errors.loc[~errors["estimator"].isin(study.references), "mean"].min() >= 1:
        return "No inverse predicts a gene better than its mean does."
    # The data's scale shifts a log-likelihood, but does not change its spread.
    n_genes = study.with_factors(leaders).get("p", len(study.table("details/genes")))
    spread = (leaders["q75"] - leaders["q25"]) / n_genes
    if ((leaders["metric"] == "log_likelihood") & (spread > _MAX_LIKELIHOOD_SPREAD)).all():
        return "Even the best log-likelihood varies as that of a nearly singular matrix does."
    return ""


def _never_worse(rows: pd.DataFrame) -> list[str]:
    """The estimators that are best or tied in every setting: most often best, then by place."""
    rows = rows[rows["standing"].isin(["best", "tied"])]
    rows = rows.assign(
        behind=rows["standing"] != "best", place=rows.groupby("setting")["difference"].rank()
    )
    found = rows.groupby("estimator", sort=False).agg(
        settings=("setting", "size"), behind=("behind", "sum"), place=("place", "mean")
    )
    everywhere = found[found["settings"] == rows["setting"].nunique()]
    return list(everywhere.sort_values(["behind", "place"]).index)


def _ranking(study: StudyResults, rows: pd.DataFrame, metric: str) -> str:
    """The best estimator of one setting or of several, and where the others stand."""
    leaders, label = _leaders(study, rows), _label(study, metric)
    if leaders.empty:
        return f"No method could be ranked on {label}: too few fits gave a finite value."
    if (count := rows["setting"].nunique()) > 1:
        opening = f"Of {count} settings, the best mean {label} comes from {_tally(study, leaders)}."
    else:
        row = leaders.iloc[0]
        best, shown = study.labels[row["estimator"]], number(row["mean"], 10 * row["se"])
        if len(study.labels) == 1:
            return f"{best}, the only method run, has a mean {label} of {shown}."
        extreme = "lowest" if study.metrics[metric]["better"] == "lower" else "highest"
        opening = f"{best} has the {extreme} mean {label} ({shown})."
    return f"{opening} {_verdicts(study, rows, 'standing')}".strip()


def _verdicts(study: StudyResults, rows: pd.DataFrame, column: str) -> str:
    """A sentence for each verdict in `column`. Several settings are counted."""
    found, sentences = dict(list(rows.sort_values("difference", kind="stable").groupby(column))), []
    for verdict in filter(found.__contains__, _VERDICTS):
        words, part = _VERDICTS[verdict], found[verdict]
        names = [study.labels[name] for name in part["estimator"]]
        if rows["setting"].nunique() > 1:
            words, names = "Tied: {}." if verdict == "tied" else words, [_tally(study, part)]
        # With `against`, win rates are against that estimator, and not against the best.
        elif verdict == "tied" and (column == "verdict" or not study.against):
            rates = [f"{rate:.0%}" for rate in part["win_rate"]]
            rates[0] = f"wins {rates[0]} of the {study.replicate_word}"
            names = [f"{name} ({rate})" for name, rate in zip(names, rates, strict=True)]
        sentences.append(words.format(joined(names)))
    return " ".join(sentences)


def _leaders(study: StudyResults, rows: pd.DataFrame) -> pd.DataFrame:
    """The summary of the best among the comparison's `rows`."""
    return rows.loc[rows["standing"] == "best", KEYS].merge(study.summary)


def _tally(study: StudyResults, rows: pd.DataFrame) -> str:
    counts = Counter(rows["estimator"]).most_common()
    return joined(f"{study.labels[name]} in {count}" for name, count in counts)


def _label(study: StudyResults, metric: str) -> str:
    """Within a sentence. A person's name and a user's function keep their capital."""
    label = study.metrics[metric]["label"]
    is_name = label.startswith(("Frobenius", "Stein")) or " " not in label
    return label if is_name else label[0].lower() + label[1:]


def _samples_needed(study: StudyResults) -> list[str]:
    """For each group, at the largest size where the answer lies within the sizes tried."""
    rows = _leaders(study, study.comparison(study.headline))[KEYS].merge(study.table("curve"))
    rows = rows.dropna(subset="sample_needs").sort_values("train", kind="stable")
    return [
        f"The plain covariance needs about {row.sample_needs:.0f} {study.sample_word}"
        f"{'' if row.group == 'all' else f' in {row.group}'} to match the "
        f"{_label(study, row.metric)} that {study.labels[row.estimator]} has with {row.train}."
        for row in rows.drop_duplicates("group", keep="last").itertuples()
    ]


def _problems(study: StudyResults) -> list[str]:
    total = study.table("timings").groupby("estimator")["n"].sum()
    consequence = {
        "failed": "failed in {} fits, which its figures leave out",
        "warning": "gave a warning in {} fits, which still count",
    }
    return [
        f"{study.labels[name]} {consequence[status].format(f'{len(rows):,} of {total[name]:,}')}. "
        f"The first message: {rows['message'].iloc[0]}"
        for (name, status), rows in study.table("problems").groupby(["estimator", "status"])
    ]
