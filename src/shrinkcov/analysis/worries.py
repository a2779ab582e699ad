"""What the reader of a study should check, as data, each with the keys that would fix it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd

from shrinkcov.analysis.study import Network, StudyAnalysis
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.coexpression.quality import share_resting_on
from shrinkcov.effects.genes import overall_q_values
from shrinkcov.effects.terms import controls_of, nested
from shrinkcov.errors import InputError
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.preparing.covariates import is_categorical
from shrinkcov.preparing.dataset import LIBRARY_SIZE
from shrinkcov.reading.species import guess_species

_LITTLE_FREEDOM = 11  # that of 12 samples, with which chance alone gives correlations of 0.9
_MANY_FLAGS = 0.2  # of the best edges or of the modules
_MANY_GAPS = 0.1
_BEST_EDGES = 100
_DOMINANT = 0.2  # of the average gene's variance, beyond chance
_MUCH_OF_AN_AXIS = 0.25
_FEW_REPLICATES = 2  # degrees of freedom, as with two samples a side
_RECOUNTED = 2  # traits
_CHANGE, _SLACK = 1.5, 20  # Counts of genes differ if their ratio, with 20 added to each, is more.
_REPEATS = 3  # Subjects show as categories of two or three samples a group, nearly throughout.


class Worry(NamedTuple):
    """`case` tells the worries of one `topic` apart. `keys` are the study's or the data set's."""

    topic: str
    case: str
    group: str | None
    facts: dict[str, Any]
    keys: dict[str, Any]


def find_worries(
    study: StudyAnalysis, tables: Mapping[str, pd.DataFrame], counts: Mapping[str, int]
) -> list[Worry]:
    """The most serious first. `counts` has the number of genes that respond to each trait."""
    samples, columns = study.samples, study.components.leading_columns(_MUCH_OF_AN_AXIS)
    worries = [*_repeats(study, [n for n in columns["column"] if _marks_subjects(samples, n)])]
    known = [*samples.traits, samples.subject, *(worry.facts["column"] for worry in worries)]
    confounders = [
        name not in known and not samples.design.restates(samples.typed[name])
        for name in columns["column"]
    ]
    worries += [*_outliers(study), *_axes(samples, columns.loc[confounders])]
    worries += _dominant_trait(samples, study.components.explained)
    for worry in worries:
        if counts and worry.keys and "column" in worry.facts:
            _add_recount(samples, worry, dict(list(counts.items())[:_RECOUNTED]))
    worries += _baselines(samples)
    few = [r["trait"] for r in samples.design.records if r["degrees_of_freedom"] <= _FEW_REPLICATES]
    worries += [Worry("few_replicates", "few_replicates", None, {"traits": few}, {})] * bool(few)
    for network in study.networks:
        modules = tables["module_summary"][tables["module_summary"]["group"] == network.name]
        worries += [*_evidence(study, network), *_flagged(study, network, modules)]
    return [*worries, *_gene_sets(study)]


def _add_recount(samples: StudySamples, worry: Worry, counts: Mapping[str, int]) -> None:
    """If the worry's keys would change how many genes respond, its facts say so."""
    with suppress(InputError):  # The column has gaps, or is confounded with a trait.
        for each in samples.design_with(worry.keys).comparisons:
            if (now := counts.get(each.trait)) is not None:
                q_values = overall_q_values(samples.given.measured, each)
                then = int((q_values <= FALSE_DISCOVERY_RATE).sum())
                if max(now, then) + _SLACK > _CHANGE * (min(now, then) + _SLACK):
                    worry.facts["recount"] = {"trait": each.trait, "now": now, "then": then}
                    return


def _baselines(samples: StudySamples) -> Iterator[Worry]:
    """Where the sheet's order chose the baseline, and one other level looks like the control."""
    design = samples.design
    for name in (r["trait"] for r in design.records if r["trait"] in r["default_baseline"]):
        controls = controls_of(design.columns[name])
        if len(controls) == 1 and controls != [design.baseline[name]]:
            facts = {"trait": name, "baseline": design.baseline[name], "control": controls[0]}
            chosen = {**(samples.options.get("baseline") or {}), name: controls[0]}
            yield Worry("baseline", "baseline", None, facts, {"baseline": chosen})


def _adjusting(samples: StudySamples, column: str) -> dict[str, Any]:
    if _marks_subjects(samples, column):
        return {"subject": column}
    return {"adjust": [*(samples.options.get("adjust") or []), column]}


def _excluding(samples: StudySamples, ids: Iterable[str]) -> dict[str, Any]:
    return {"exclude": list(samples.repeats.index[samples.repeats.isin(list(ids))])}


def _outliers(study: StudyAnalysis) -> Iterator[Worry]:
    if len(far := study.outliers):
        batches = study.quality.loc[far, "hidden_batch"]
        shares = {
            network.name: share_resting_on(network.result.profiles, network.result.edges, far)
            for network in study.networks
            if network.result.profiles.sample_ids.isin(far).any() and len(network.result.edges)
        }
        facts = {
            "alone": list(far[batches == 0]),
            "batches": [list(part.index) for number, part in batches.groupby(batches) if number],
            "shares": shares,
        }
        yield Worry("outliers", "outliers", None, facts, _excluding(study.samples, far))


def _dominant_trait(samples: StudySamples, explained: pd.DataFrame) -> Iterator[Worry]:
    """A trait is not given the other traits, so one that explains much can hide the rest."""
    before = explained[explained["stage"] == "before"]
    shares = (before["share"] - before["chance"]).groupby(before["column"]).first()
    if (shares := shares[shares.index.isin(list(samples.design.baseline))]).max() > _DOMINANT:
        name = shares.idxmax()
        for record in samples.design.records:
            other, apart = record["trait"], name not in record["given"]
            if other in shares and apart and not nested(samples.typed[name], samples.typed[other]):
                facts = {"column": name, "trait": other, "share": float(shares[name])}
                rest = [t for t in samples.options.get("traits") or [] if t not in (other, name)]
                keys = {"traits": [f"{other}*{name}", *rest]}
                yield Worry("other_trait", "other_trait", None, facts, keys)


def _axes(samples: StudySamples, columns: pd.DataFrame) -> Iterator[Worry]:
    """Library size, and the sheet's strongest column: others often say the same."""
    depth = columns["column"] == LIBRARY_SIZE
    for part in (part for part in (columns[~depth], columns[depth]) if len(part)):
        first = part.loc[(part["share"] - part["chance"]).idxmax()]
        name = first["column"]
        facts = {
            "column": name,
            "share": float(first["component_share"]),
            "component": int(first["component"]),
            "others": [other for other in part["column"] if other != name],
            "has_gaps": bool(samples.columns[name].isna().any()),
            "tmm": samples.dataset.tmm,
        }
        case = "library_size" if name == LIBRARY_SIZE else "column"
        yield Worry("unadjusted", case, None, facts, _adjusting(samples, name))


def _marks_subjects(samples: StudySamples, name: str) -> bool:
    column = samples.columns[name]
    if not is_categorical(column) or samples.subject:
        return False
    if any(
        nested(column, trait) and column.nunique() <= trait.nunique()
        for _, trait in samples.traits.items()
    ):
        return False
    sizes = pd.concat([samples.grouping, column], axis=1).value_counts()
    return column.nunique() > 4 and sizes[sizes.between(2, _REPEATS)].sum() >= 0.8 * len(column)


def _pairing_columns(samples: StudySamples) -> Iterator[tuple[str, str]]:
    """A column with one sample at most of each level of a trait, and that trait."""
    for name, column in samples.columns.items():
        if not is_categorical(column) or column.nunique() < 3 or name in samples.design.columns:
            continue
        repeated = column.duplicated(keep=False).mean() >= 0.8
        for trait in samples.design.baseline:
            if repeated and not samples.columns[[name, trait]].duplicated().any():
                yield str(name), trait


def _repeats(study: StudyAnalysis, columns: list[str]) -> Iterator[Worry]:
    samples, topic = study.samples, "repeated_subjects"
    if samples.subjects is not None:
        for network in study.networks:
            profiles = network.result.profiles
            blocked = samples.subject in profiles.covariates
            if not blocked and not samples.subjects[profiles.sample_ids].is_unique:
                yield Worry(topic, "few_repeats", network.name, {"column": samples.subject}, {})
        return
    pairs = [pair for pair in _pairing_columns(samples) if pair[0] not in samples.covariates]
    if pairs:
        name, trait = pairs[0]
        yield Worry(topic, "pairs", None, {"column": name, "trait": trait}, {"subject": name})
    elif columns:
        yield Worry(topic, "repeats", None, {"column": columns[0]}, {"subject": columns[0]})


def _evidence(study: StudyAnalysis, network: Network) -> Iterator[Worry]:
    profiles, rate = network.result.profiles, study.settings["false_sign_rate"]
    if not (network.result.edges["false_sign_rate"] <= rate).any():
        fewer = {"genes": 500} if len(profiles.genes) > 1000 else {}
        yield Worry("nothing_found", "nothing_found", network.name, {"rate": rate}, fewer)
    if profiles.freedom < _LITTLE_FREEDOM:
        facts = {"n_samples": len(profiles.given), "freedom": profiles.freedom}
        keys = {"per_group": False} if len(study.networks) > 1 else {}
        yield Worry("few_samples", "few_samples", network.name, facts, keys)
    if (share := profiles.residuals[profiles.genes].isna().to_numpy().mean()) >= _MANY_GAPS:
        yield Worry("missing", "missing", network.name, {"share": share}, {"missing": "drop"})


def _flagged(study: StudyAnalysis, network: Network, modules: pd.DataFrame) -> Iterator[Worry]:
    samples = study.samples
    for noun, table in (("edges", network.result.edges.head(_BEST_EDGES)), ("modules", modules)):
        cells = [cell.replace("one_sample", "few_samples").split(";") for cell in table["flags"]]
        counts = Counter(flag for flags in cells for flag in flags if flag)
        columns = [flag for flag, _ in counts.most_common() if flag.startswith("sheet:")]
        for flag, count in counts.most_common():
            if count < _MANY_FLAGS * len(table) or flag in columns[1:]:
                continue
            case, _, column = flag.partition(":")
            facts: dict[str, Any] = {"noun": noun, "count": count, "total": len(table)}
            keys: dict[str, Any] = {}
            if case == "few_samples":
                named = Counter(
                    name for cell in table["flag_samples"] for name in cell.split(";") if name
                )
                facts["samples"] = [name for name, n in named.most_common() if n > count / 2]
                keys = (
                    _excluding(samples, facts["samples"]) if 0 < len(facts["samples"]) <= 3 else {}
                )
            elif case == "low_counts" and samples.dataset.counts is not None:
                keys = {"filter": {"min_cpm": 5 * max(samples.dataset.min_cpm, 1)}}
            elif case == "sheet":
                facts["column"] = column
                keys = _adjusting(samples, column) if column in samples.columns else {}
            yield Worry(f"flagged_{noun}", f"flag_{case}", network.name, facts, keys)


def _gene_sets(study: StudyAnalysis) -> Iterator[Worry]:
    dataset, keys = study.samples.dataset, {}
    if not dataset.species:
        ids = list(dataset.values.columns)
        guess = guess_species(ids) or guess_species(list(dataset.symbols.values()) or ids)
        keys = {"species": guess.species[0]} if guess else {}
        if guess and not study.gene_sets:
            yield Worry("species", "species", None, guess._asdict(), keys)
    for sets in study.gene_sets:
        if sets.mismatch:
            sizes = {"n_matched": sets.n_matched, "n_genes": len(sets.representative)}
            facts = {"source": sets.source, **sizes, **sets.mismatch._asdict()}
            yield Worry("gene_sets", "gene_sets", None, facts, keys)
