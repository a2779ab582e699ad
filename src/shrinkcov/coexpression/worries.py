"""What should worry the reader of a study, each with the setting that mends it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd
import yaml

from shrinkcov.coexpression.survey import LIBRARY_SIZE, Network, Survey
from shrinkcov.errors import listing
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.preparing.covariates import is_categorical

_LITTLE_FREEDOM = 11  # that of 12 samples, with which chance alone gives correlations of 0.9
_NOTABLE = 0.1  # of the best edges, the modules or the cells
_BEST_EDGES = 100
_MUCH_OF_AN_AXIS = 0.25
_REPEATS = 3  # Subjects show as categories of two or three samples a group, nearly throughout.

_CAUSES = {
    "one_sample": "a single sample",
    "few_samples": "a few samples",
    "low_counts": "genes with few reads",
    "near_copy": "genes that are near copies",
}


class Worry(NamedTuple):
    """`setting` is YAML for the study or the data set, as `remedy` says."""

    topic: str
    group: str | None
    text: str
    remedy: str
    setting: str | None = None


def explain_flags(network: Network) -> pd.Series:
    """Each module's flags as a sentence."""
    sentences, extremes = {}, _samples_behind_modules(network)
    for number, flags in network.result.module_summary["flags"].items():
        causes = " and on ".join(_cause(flag) for flag in flags.split(";") if flag)
        extreme = f" {extremes[number]!r} stands out most." if number in extremes else ""
        sentences[number] = causes and f"It rests on {causes}.{extreme}"
    return pd.Series(sentences, dtype=object)


def _samples_behind_modules(network: Network) -> pd.Series:
    """The most extreme sample of each module that rests on one or a few."""
    result = network.result
    few = result.module_summary["flags"].str.contains("one_sample|few_samples")
    return result.eigengenes[few.index[few]].abs().idxmax()


def find_worries(survey: Survey, explained: pd.DataFrame) -> list[Worry]:
    """The most serious first."""
    unadjusted = _unadjusted_columns(survey, explained)
    subjects = [name for name in unadjusted["column"] if _marks_subjects(survey, name)]
    worries = [*_repeats(survey, subjects)]
    for check in (_nothing_found, _outliers):
        worries += [worry for network in survey.networks for worry in check(survey, network)]
    worries += _axes(survey, unadjusted[~unadjusted["column"].isin(subjects)])
    for check in (_few_samples, _flagged, _gaps):
        worries += [worry for network in survey.networks for worry in check(survey, network)]
    return [*worries, *_unmatched(survey)]


def _setting(**entry: Any) -> str:
    options: dict[str, Any] = {"default_flow_style": True, "allow_unicode": True, "width": 10**6}
    return yaml.safe_dump(entry, **options).strip()[1:-1]


def _cause(flag: str) -> str:
    return _CAUSES.get(flag) or f"the column {flag.removeprefix('sheet:')!r}"


def _adjusting(survey: Survey, column: str) -> tuple[str, str]:
    if _marks_subjects(survey, column):
        remedy = "Average repeats by naming the study's `subject`; batches belong in `adjust`."
        return remedy, _setting(subject=column)
    setting = _setting(adjust=[*(survey.settings["adjust"] or []), column])
    if column == LIBRARY_SIZE and survey.dataset.tmm:
        return "TMM did not remove it. Add it to the study's `adjust`.", setting
    if column == LIBRARY_SIZE:
        return "Set `normalise: tmm` in the data set. If it remains, adjust for it.", setting
    remedy = f"If {column!r} is a nuisance, add it to the study's `adjust`"
    if survey.columns[column].isna().any():
        remedy += ", once its gaps are filled"
    return f"{remedy}; if it is what you study, to its `traits`.", setting


def _excluding(survey: Survey, samples: Iterable[str]) -> tuple[str, str]:
    ids = [sample for name in samples for sample in survey.repeats.get(name, [name])]
    remedy = "Nothing was dropped. If the cause is technical, add to the data set's `exclude`."
    return remedy, _setting(exclude=ids)


def _nothing_found(survey: Survey, network: Network) -> Iterator[Worry]:
    rate = survey.settings["false_sign_rate"]
    if not (network.result.edges["false_sign_rate"] <= rate).any():
        text = f"No edge stands out from chance at a false sign rate of {rate:.0%}."
        remedy = "More samples help most. Fewer `genes` give chance fewer pairs to choose from."
        fewer = _setting(genes=500) if len(network.result.profiles.genes) > 1000 else None
        yield Worry("nothing_found", network.name, text, remedy, fewer)


def _outliers(survey: Survey, network: Network) -> Iterator[Worry]:
    samples = network.result.samples.sort_values("distance", ascending=False)
    if len(far := samples.index[samples["outlier"]]):
        text = (
            f"{listing(far)} {'is' if len(far) == 1 else 'are'} over twice as far from the nearest "
            "samples as is usual, and can make edges that no other sample shows."
        )
        yield Worry("outliers", network.name, text, *_excluding(survey, far))


def _unadjusted_columns(survey: Survey, explained: pd.DataFrame) -> pd.DataFrame:
    last = explained[explained["stage"] == explained["stage"].min()]  # "after", if there is one
    subject = survey.settings["subject"]  # It is dealt with, by averaging or by `_repeats`.
    return last[
        (last["q_value"] <= FALSE_DISCOVERY_RATE)
        & (last["component_share"] >= _MUCH_OF_AN_AXIS)
        & ~last["column"].isin([*survey.traits, subject])
    ]


def _axes(survey: Survey, columns: pd.DataFrame) -> Iterator[Worry]:
    """Library size, and the sheet's strongest column: others often say the same."""
    depth = columns["column"] == LIBRARY_SIZE
    for part in (part for part in (columns[~depth], columns[depth]) if len(part)):
        first = part.loc[(part["share"] - part["chance"]).idxmax()]
        text = (
            f"{first['column']!r} explains {first['component_share']:.0%} of principal component "
            f"{first['component']} but was not adjusted for, so genes that follow it correlate."
        )
        if others := [name for name in part["column"] if name != first["column"]]:
            text += f" Leading components also follow {listing(others, 4)}."
        yield Worry("unadjusted", None, text, *_adjusting(survey, first["column"]))


def _marks_subjects(survey: Survey, name: str) -> bool:
    column = survey.columns.get(name)
    if column is None or not is_categorical(column) or survey.settings["subject"] is not None:
        return False
    sizes = pd.concat([survey.grouping, column], axis=1).value_counts()
    return column.nunique() > 4 and sizes[sizes.between(2, _REPEATS)].sum() >= 0.8 * len(column)


def _repeats(survey: Survey, columns: list[str]) -> Iterator[Worry]:
    subject = survey.settings["subject"]
    if columns:
        text = (
            f"Samples that share {columns[0]!r} resemble each other. If they are repeats of one "
            "specimen or condition, they count too often, and the stated rates are too low."
        )
        yield Worry("repeated_subjects", None, text, *_adjusting(survey, columns[0]))
    elif survey.pooled and subject in survey.columns and subject not in survey.covariates:
        text = f"A {subject!r} can be in several of the pooled groups, and counts once in each."
        remedy = "Give each group its own network, or add the column to `adjust`."
        yield Worry("repeated_subjects", None, text, remedy, _setting(per_group=True))


def _few_samples(survey: Survey, network: Network) -> Iterator[Worry]:
    profiles = network.result.profiles
    if profiles.freedom < _LITTLE_FREEDOM:
        text = (
            f"The {len(profiles.given)} samples leave {profiles.freedom} degrees of freedom, so "
            "only very strong edges and large modules can be found."
        )
        if len(survey.networks) > 1:
            remedy = "If the groups are much alike, pool them; their means are removed first."
            yield Worry("few_samples", network.name, text, remedy, _setting(per_group=False))
        else:
            remedy = "More samples help; so does each column less in `adjust`."
            yield Worry("few_samples", network.name, text, remedy)


def _flagged(survey: Survey, network: Network) -> Iterator[Worry]:
    best, modules = network.result.edges.head(_BEST_EDGES), network.result.module_summary
    for topic, table, noun in (("edges", best, "best edges"), ("modules", modules, "modules")):
        cells = table["flags"].str.replace("one_sample", "few_samples")
        counts = Counter(flag for cell in cells for flag in cell.split(";") if flag)
        columns = [flag for flag, _ in counts.most_common() if flag not in _CAUSES]
        for flag, count in counts.most_common():
            if count >= _NOTABLE * len(table) and flag not in columns[1:]:
                cause = "one or a few samples" if flag == "few_samples" else _cause(flag)
                verb = "rests" if count == 1 else "rest"
                text = f"Of the {len(table)} {noun}, {count} {verb} on {cause}."
                remedy, setting = _mending(survey, flag)
                if (topic, flag) == ("modules", "few_samples"):
                    behind = _samples_behind_modules(network).value_counts()
                    if behind.max() > max(count / 2, 1):
                        text += f" In {behind.max()} of them, {behind.idxmax()!r} stands out most."
                        remedy, setting = _excluding(survey, [behind.idxmax()])
                yield Worry(f"flagged_{topic}", network.name, text, remedy, setting)


def _mending(survey: Survey, flag: str) -> tuple[str, str | None]:
    if flag == "near_copy":
        return "They probably share reads or a probe: leave one of each out with `genes`.", None
    if flag == "low_counts":
        stricter = {"min_cpm": 5 * max(survey.dataset.min_cpm, 1), "min_samples": 3}
        return "Raise the data set's `filter`.", _setting(filter=stricter)
    if (column := flag.removeprefix("sheet:")) in survey.columns:
        return _adjusting(survey, column)
    remedy = "Contamination or a rare genotype does this: look at their scatter plots."
    if survey.settings["ranking"] == "spearman":
        return remedy, None
    remedy += " The study's `ranking: spearman` gives such samples less weight."
    return remedy, _setting(ranking="spearman")


def _gaps(survey: Survey, network: Network) -> Iterator[Worry]:
    profiles = network.result.profiles
    if (share := profiles.residuals[profiles.genes].isna().mean(axis=None)) >= _NOTABLE:
        text = f"{share:.0%} of the analysed values are missing; see each edge's `n_samples`."
        remedy = "To keep only the genes without gaps, set `missing` in the data set."
        yield Worry("missing", network.name, text, remedy, _setting(missing="drop"))


def _unmatched(survey: Survey) -> Iterator[Worry]:
    for sets in survey.gene_sets:
        if sets.mismatch:
            text = (
                f"Only {sets.n_matched:,} of the {len(sets.representative):,} genes are in "
                f"{sets.source}. The table has ids such as {listing(sets.mismatch.ours)}, the sets "
                f"such as {listing(sets.mismatch.theirs)}."
            )
            remedy = (
                "Use `gene_sets` of this species and kind of id, or give the data set a table of "
                "ids and symbols as `gene_names`."
            )
            yield Worry("gene_sets", None, text, remedy)
