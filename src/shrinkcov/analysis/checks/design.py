"""Warnings about what the design cannot tell."""

from collections.abc import Iterator

from shrinkcov.analysis.checks.check import Check, Experiment
from shrinkcov.effects.terms import controls_of, nested
from shrinkcov.errors import listing

_DOMINANT = 0.2  # of the average gene's variance, beyond chance
_FEW_REPLICATES = 2  # degrees of freedom, as with two samples a side


def overlapping_traits(experiment: Experiment) -> Iterator[Check]:
    """A trait is not given the other traits, so one that explains much can hide the rest."""
    samples, explained = experiment.samples, experiment.overview.components.explained
    before = explained[explained["stage"] == "before"]
    shares = (before["share"] - before["chance"]).groupby(before["column"]).first()
    if (shares := shares[shares.index.isin(list(samples.design.baseline))]).max() > _DOMINANT:
        name = shares.idxmax()
        for record in samples.design.records:
            other, apart = record["trait"], name not in record["given"]
            if other in shares and apart and not nested(samples.typed[name], samples.typed[other]):
                rest = [t for t in samples.options.get("traits") or [] if t not in (other, name)]
                keys = {"traits": [f"{other}*{name}", *rest]}
                yield Check(
                    "other_trait",
                    "one trait may hide another",
                    f"{name!r} explains {shares[name]:.0%} of the variance, but {other!r} was "
                    "tested without it, so many of its effects may be missed.",
                    "Cross the two: each is then tested given the other, and their interaction "
                    "too.",
                    keys,
                    recounts=experiment.allowing_for(name, keys),
                )


def baselines(experiment: Experiment) -> Iterator[Check]:
    """Where the sheet's order chose the baseline, and one other level looks like the control."""
    design, options = experiment.samples.design, experiment.samples.options
    for name in (r["trait"] for r in design.records if r["trait"] in r["default_baseline"]):
        controls = controls_of(design.columns[name])
        if len(controls) == 1 and controls != [design.baseline[name]]:
            yield Check(
                "baseline",
                "the baseline may be the wrong level",
                f"The effects of {name!r} are against {design.baseline[name]!r}, which comes first "
                f"in the sheet, but {controls[0]!r} looks like the control.",
                "If it is, name it as the baseline.",
                {"baseline": {**(options.get("baseline") or {}), name: controls[0]}},
            )


def few_replicates(experiment: Experiment) -> Iterator[Check]:
    """Tests whose variance is hardly known."""
    records = experiment.samples.design.records
    if few := [r["trait"] for r in records if r["degrees_of_freedom"] <= _FEW_REPLICATES]:
        yield Check(
            "few_replicates",
            "very few replicates",
            f"The test of {listing(few)} has at most two degrees of freedom. One unusual sample "
            "can then look like an effect, so false findings are more frequent than stated.",
            "Confirm the findings in more samples.",
        )
