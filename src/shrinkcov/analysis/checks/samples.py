"""Warnings about samples: those that stand out, and columns of the sheet that were left out."""

from collections.abc import Collection, Iterator

from shrinkcov.analysis.checks.check import IF_NUISANCE, IF_TECHNICAL, Check, Experiment
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.coexpression.quality import share_resting_on
from shrinkcov.effects.terms import count_table
from shrinkcov.errors import joined, listing
from shrinkcov.preparing.covariates import is_categorical
from shrinkcov.preparing.dataset import LIBRARY_SIZE

_MUCH_OF_AN_AXIS = 0.25


def outliers(experiment: Experiment, known: Collection[str]) -> Iterator[Check]:
    """Samples that are far from all others, and what rests on them, unless all are `known`."""
    far = experiment.overview.outliers
    keys = experiment.excluding(far)
    if set(keys["exclude"]) <= set(known):
        return
    batches = experiment.overview.quality.loc[far, "hidden_batch"]
    parts = [
        f"{listing(part.index)} differ from all other samples in the same way, as a hidden batch "
        "does."
        for number, part in batches.groupby(batches)
        if number
    ]
    if len(alone := far[batches == 0]):
        verb = "is" if len(alone) == 1 else "are"
        parts.append(f"{listing(alone)} {verb} far from all other samples.")
    shares, them = [], "it" if len(far) == 1 else "them"
    for name, result, _ in experiment.networks:
        if result.profiles.sample_ids.isin(far).any() and len(result.edges):
            share = share_resting_on(result.profiles, result.edges, far)
            place = f" of {name}" if experiment.networks[1:] else ""
            shares.append(f"{'under 1%' if share < 0.01 else f'{share:.0%}'} of the edges{place}")
    if shares:
        parts.append(f"Without {them}, {joined(shares)} lose their support.")
    left, recounts = experiment.without(keys["exclude"])
    text, remedy = " ".join([*parts, left]).strip(), IF_TECHNICAL.format(them)
    yield Check("outliers", "outlying samples", text, remedy, keys, recounts=recounts)


def confounders(experiment: Experiment, known: Collection[str | None]) -> Iterator[Check]:
    """Library size, and the sheet's strongest unused column but the `known`: others often agree."""
    samples = experiment.samples
    columns = experiment.overview.components.leading_columns(_MUCH_OF_AN_AXIS)
    unused = [
        name not in (*samples.traits, samples.subject, *known)
        and not samples.design.restates(samples.typed[name])
        for name in columns["column"]
    ]
    columns = columns.loc[unused]
    for _, part in columns.groupby(columns["column"] == LIBRARY_SIZE):
        first = part.loc[(part["share"] - part["chance"]).idxmax()]
        name = first["column"]
        text = (
            f"{name!r} explains {first['component_share']:.0%} of principal component "
            f"{first['component']} but was not adjusted for, so genes that follow it correlate."
        )
        if others := [other for other in part["column"] if other != name]:
            text += f" Leading components also follow {listing(others, 4)}."
        remedy, keys = IF_NUISANCE, experiment.adjusting(name)
        if name == LIBRARY_SIZE and samples.dataset.tmm:
            remedy = "TMM did not remove it. Adjust for it, unless what you study changes it."
        elif name == LIBRARY_SIZE:
            remedy = "Set `normalise: tmm` in the data set. If it remains, adjust for it."
        elif samples.columns[name].isna().any():
            remedy = f"Fill its gaps first. {remedy}"
        recounts = experiment.allowing_for(name, keys)
        table = None
        if recounts and recounts[0].is_lower and recounts[0].trait in samples.design.columns:
            table = count_table(samples.design.columns[recounts[0].trait], samples.typed[name])
        yield Check(
            "unadjusted", "a possible confounder", text, remedy, keys, None, recounts, table
        )


def undeclared_subjects(experiment: Experiment) -> Iterator[Check]:
    """Samples of one animal or patient that were taken as independent."""
    samples, heading = experiment.samples, ("repeated_subjects", "repeated measurements")
    if samples.subjects is not None:
        for name, result, _ in experiment.networks:
            blocked = samples.subject in result.profiles.covariates
            if not blocked and not samples.subjects[result.profiles.sample_ids].is_unique:
                text = (
                    f"A few samples share their {samples.subject!r}. The effects allow for that, "
                    "but the network takes them as independent."
                )
                remedy = "For exact rates of edges, keep one sample of each."
                yield Check(*heading, text, remedy, group=name)
        return
    leading = experiment.overview.components.leading_columns(_MUCH_OF_AN_AXIS)["column"]
    if pair := next(_pairing_columns(samples), None):
        column, trait = pair
        text = (
            f"Each {column!r} has at most one sample of each {trait!r}, as in a paired design, but "
            "the samples were taken as independent."
        )
        remedy = "If it names the animal or patient, say so: paired tests usually find more."
    elif column := next(filter(experiment.marks_subjects, leading), ""):
        text = (
            f"Samples that share {column!r} resemble each other. If they are repeats of one "
            "specimen or condition, they count too often, and the stated rates are too low."
        )
        remedy = "Name the column as the `subject`; batches belong in `adjust`."
    else:
        return
    keys = {"subject": column}
    yield Check(*heading, text, remedy, keys, recounts=experiment.allowing_for(column, keys))


def _pairing_columns(samples: StudySamples) -> Iterator[tuple[str, str]]:
    """An unused column with one sample at most of each level of a trait, and that trait."""
    for name, column in samples.columns.items():
        in_use = name in samples.design.columns or name in samples.covariates
        if in_use or not is_categorical(column) or column.nunique() < 3:
            continue
        repeated = column.duplicated(keep=False).mean() >= 0.8
        for trait in samples.design.baseline:
            if repeated and not samples.columns[[name, trait]].duplicated().any():
                yield str(name), trait
