"""What a study found, in plain words."""

from collections import Counter

import pandas as pd

from shrinkcov.covariance.registry import RECOMMENDED
from shrinkcov.report.formats import joined, number
from shrinkcov.report.glossary import methods_of
from shrinkcov.report.results import StudyResults

_FEW_SETTINGS = 4
_ESTIMATE_COVARIANCE = ("holdout", "simulation")
_MAY_BE_SINGULAR = ("sample", "adap", "msg", "msg_grid")


def findings(study: StudyResults) -> list[str]:
    """The best methods on the headline metric, those that tie with them, and any failures."""
    name, metric = next(iter(study.metrics.items()))
    verdicts = study.comparison[study.comparison["metric"] == name]
    if len(study.settings) > _FEW_SETTINGS:
        sentences = [_across_settings(study, verdicts, metric["label"])]
        sentences += _what_to_use(study, verdicts)
    else:
        sentences = []
        for setting, rows in verdicts.groupby("setting", sort=False):
            prefix = f"{setting}: " if len(study.settings) > 1 else ""
            sentences.append(prefix + _one_setting(study, rows, name))
        sentences += _what_to_use(study, verdicts)
        if name != "log_likelihood":
            sentences += _for_the_inverse(study)
    return sentences + _notes(study) + _problems(study)


def _one_setting(study: StudyResults, rows: pd.DataFrame, name: str) -> str:
    metric = study.metrics[name]
    rows = rows.sort_values("difference", key=abs, kind="stable")

    def named(verdict: str) -> list[str]:
        return [study.labels[item] for item in rows.loc[rows["verdict"] == verdict, "estimator"]]

    if not named("best"):
        return f"No method could be ranked on {metric['label']}: too few fits gave a finite value."
    best = rows[rows["verdict"] == "best"].iloc[0]
    summary = study.summary.set_index(["setting", "metric", "estimator"])
    value = summary.loc[(best["setting"], name, best["estimator"])]
    shown = number(value["mean"], 10 * value["se"])
    if len(rows) == 1:
        return f"{named('best')[0]}, the only method run, has a mean {metric['label']} of {shown}."
    extreme = "lowest" if metric["better"] == "lower" else "highest"
    sentences = [f"{named('best')[0]} has the {extreme} mean {metric['label']} ({shown})."]
    if tied := named("tied"):
        sentences.append(f"These data cannot tell it apart from {joined(tied, 'or')}.")
    if worse := named("worse"):
        sentences.append(f"{joined(worse)} {'is' if len(worse) == 1 else 'are'} clearly worse.")
    if unranked := named("unranked"):
        sentences.append(f"There are too few usable results to rank {joined(unranked)}.")
    return " ".join(sentences)


def _what_to_use(study: StudyResults, rows: pd.DataFrame) -> list[str]:
    """Advice for a tie, in which the lead may well change with the next few samples."""
    if not (rows["verdict"] == "tied").any():
        return []
    doubtful = set(rows.loc[~rows["verdict"].isin(["best", "tied"]), "estimator"])
    gaps = rows[~rows["estimator"].isin(doubtful)].groupby("estimator", sort=False)["difference"]
    steady = list(gaps.mean().sort_values(kind="stable").index)
    if not steady:
        return ["What to use: no method ties with the best everywhere, so choose by setting."]
    methods = methods_of(study)
    reasons = {
        "Among methods that tie it is the safest, with the best worst case on other data": [
            name for name in steady if methods[name] == RECOMMENDED
        ],
        "Of the methods that tie, it does best among those that can always be inverted": [
            name for name in steady if methods[name] not in _MAY_BE_SINGULAR
        ],
    }
    if study.options.get("kind") in _ESTIMATE_COVARIANCE:
        for reason, names in reasons.items():
            if names:
                return [f"What to use: {study.labels[names[0]]}. {reason}."]
    leader = study.labels[steady[0]]
    return [f"What to use: {leader}. A tie is no proof of equality, and it does best on average."]


def _for_the_inverse(study: StudyResults) -> list[str]:
    """The methods with the smallest errors often have the worst inverses."""
    rows = study.comparison[study.comparison["metric"] == "log_likelihood"]
    best = rows[rows["verdict"] == "best"]
    if best.empty or len(study.labels) == 1:
        return []
    names = [
        study.labels[row.estimator] + (f" in {row.setting}" if len(study.settings) > 1 else "")
        for row in best.itertuples()
    ]
    return [f"If you need the inverse: the best held-out likelihood comes from {joined(names)}."]


def _notes(study: StudyResults) -> list[str]:
    """What the study decided on the user's behalf, such as pooling small groups."""
    if not (study.folder / "details/splits.tsv").exists():
        return []
    return [
        note for note in study.detail("splits", ("note",)).get("note", pd.Series()).unique() if note
    ]


def _across_settings(study: StudyResults, rows: pd.DataFrame, label: str) -> str:
    def tally(verdict: str) -> list[str]:
        counts = Counter(rows.loc[rows["verdict"] == verdict, "estimator"])
        return [f"{study.labels[name]} in {count}" for name, count in counts.most_common()]

    if not tally("best"):
        return f"No method could be ranked on {label}: too few fits gave a finite value."
    opening = f"Of {len(study.settings)} settings, the best mean {label} comes from"
    sentences = [f"{opening} {joined(tally('best'))}."]
    if tally("worse"):
        doubtful = set(rows.loc[~rows["verdict"].isin(["best", "tied"]), "estimator"])
        ranked = set(rows["estimator"]) - doubtful
        if steady := [text for name, text in study.labels.items() if name in ranked]:
            sentences.append(f"Never clearly worse than the best: {joined(steady)}.")
        sentences.append(f"Clearly worse: {joined(tally('worse'))}.")
    elif len(study.labels) > 1:
        sentences.append("But in no setting can these data tell any method from the best.")
    return " ".join(sentences)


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
