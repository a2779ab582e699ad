"""The words for a study's worries and flags."""

from collections.abc import Callable
from typing import Any

import yaml

from shrinkcov.errors import listing
from shrinkcov.report.formats import counted, joined

Facts = dict[str, Any]

TITLES = {
    "nothing_found": "too little evidence for edges",
    "outliers": "outlying samples",
    "unadjusted": "a possible confounder",
    "other_trait": "one trait may hide another",
    "baseline": "the baseline may be the wrong level",
    "few_replicates": "very few replicates",
    "few_samples": "few samples for a network",
    "repeated_subjects": "repeated measurements",
    "flagged_edges": "flagged edges",
    "flagged_modules": "flagged modules",
    "gene_sets": "gene sets that hardly match",
    "species": "no gene sets yet",
    "missing": "missing values",
}
_ID_KINDS = {
    "ensembl": "Ensembl ids",
    "entrez": "numbers, such as Entrez ids",
    "probe": "probe ids",
    "uniprot": "UniProt accessions",
    "symbol": "symbols or other names",
}
_IF_TECHNICAL = "Nothing was dropped. If the cause is technical, leave {} out."
_IF_NUISANCE = "If it is a nuisance, adjust for it; if it is what you study, add it to `traits`."


def worded(worry: Facts) -> Facts:
    """The worry with its `text`, its `remedy`, and its keys as the YAML of a `setting`."""
    text, remedy = _CASES[worry["case"]](worry["facts"], worry["keys"])
    keys = yaml.safe_dump(worry["keys"], default_flow_style=True, allow_unicode=True, width=10**6)
    setting = keys.strip()[1:-1]
    if recount := worry["facts"].get("recount"):
        text += f" {recounted(worry['facts']['column'], recount)}"
    return {**worry, "text": text, "remedy": remedy, "setting": setting or None}


def recounted(column: str, recount: Facts) -> str:
    """How allowing for a column would change a trait's count of genes."""
    return (
        f"Allowing for {column!r}, {counted(recount['then'], 'gene')} would respond to "
        f"{recount['trait']!r} instead of {recount['now']:,}."
    )


def _outliers(facts: Facts, keys: Facts) -> tuple[str, str]:
    parts = [
        f"{listing(ids)} differ from all other samples in the same way, as a hidden batch does."
        for ids in facts["batches"]
    ]
    if alone := facts["alone"]:
        verb = "is" if len(alone) == 1 else "are"
        parts.append(f"{listing(alone)} {verb} far from all other samples.")
    shares = [
        ("under 1%" if share < 0.01 else f"{share:.0%}")
        + " of the edges"
        + f" of {name}" * (name != "all")
        for name, share in facts["shares"].items()
    ]
    them = "it" if len(alone) == 1 and not facts["batches"] else "them"
    if shares:
        parts.append(f"Without {them}, {joined(shares)} lose their support.")
    return " ".join(parts), _IF_TECHNICAL.format(them)


def _axis(facts: Facts, keys: Facts) -> tuple[str, str]:
    text = (
        f"{facts['column']!r} explains {facts['share']:.0%} of principal component "
        f"{facts['component']} but was not adjusted for, so genes that follow it correlate."
    )
    if facts["others"]:
        text += f" Leading components also follow {listing(facts['others'], 4)}."
    return text, "Fill its gaps first. " * facts["has_gaps"] + _IF_NUISANCE


def _library_size(facts: Facts, keys: Facts) -> tuple[str, str]:
    remedy = "Set `normalise: tmm` in the data set. If it remains, adjust for it."
    if facts["tmm"]:
        remedy = "TMM did not remove it. Adjust for it, unless what you study changes it."
    return _axis(facts, keys)[0], remedy


def _flagged(facts: Facts, singular: str, plural: str) -> str:
    noun = "best edges" if facts["noun"] == "edges" else "modules"
    verb = singular if facts["count"] == 1 else plural
    return f"Of the {facts['total']} {noun}, {facts['count']} {verb}"


def _in_few_samples(facts: Facts, keys: Facts) -> tuple[str, str]:
    text = f"{_flagged(facts, 'stands', 'stand')} out in a few samples"
    text += f", mostly {listing(facts['samples'])}." if facts["samples"] else "."
    remedy = "This can be a subtype or a contamination: look at their plots."
    them = "it" if len(facts["samples"]) == 1 else "them"
    return text, f"{remedy} {_IF_TECHNICAL.format(them)}" if keys else remedy


def _mismatch(facts: Facts, keys: Facts) -> tuple[str, str]:
    ours, theirs = listing(facts["ours"]), listing(facts["theirs"])
    here, there = [_ID_KINDS.get(name, name) for name in facts["between"]] or ("", "")
    why = {
        "species": f"The table is of the species {here} ({ours}), the sets of {there} ({theirs}).",
        "letter_case": f"Many would match in another letter case ({ours} and {theirs}), so the "
        "sets are probably of another species.",
        "id_kind": f"The table has {here} ({ours}), the sets {there} ({theirs}).",
        "small_sets": "No set has three of them.",
        "other_genes": f"The table has ids such as {ours}, the sets such as {theirs}.",
    }[facts["code"]]
    return (
        f"Only {facts['n_matched']:,} of the {facts['n_genes']:,} genes are in {facts['source']}, "
        f"so its sets could hardly be tested. {why}",
        "Use sets of this species and kind of id, or give `species` or `gene_names`.",
    )


# By case: the text and the remedy, from a worry's facts and keys.
_CASES: dict[str, Callable[[Facts, Facts], tuple[str, str]]] = {
    "outliers": _outliers,
    "column": _axis,
    "library_size": _library_size,
    "gene_sets": _mismatch,
    "flag_few_samples": _in_few_samples,
    "flag_sheet": lambda facts, _: (
        f"{_flagged(facts, 'follows', 'follow')} the column {facts['column']!r}.",
        _IF_NUISANCE,
    ),
    "flag_low_counts": lambda facts, _: (
        f"{_flagged(facts, 'rests', 'rest')} on genes with few reads.",
        "Filter the genes more strictly.",
    ),
    "flag_near_copy": lambda facts, _: (
        f"{_flagged(facts, 'joins', 'join')} genes that are near copies.",
        "They probably share reads or a probe: leave one of each out with `genes`.",
    ),
    "other_trait": lambda facts, _: (
        f"{facts['column']!r} explains {facts['share']:.0%} of the variance, but "
        f"{facts['trait']!r} was tested without it, so many of its effects may be missed.",
        "Cross the two: each is then tested given the other, and their interaction too.",
    ),
    "pairs": lambda facts, _: (
        f"Each {facts['column']!r} has at most one sample of each {facts['trait']!r}, as in a "
        "paired design, but the samples were taken as independent.",
        "If it names the animal or patient, say so: paired tests usually find more.",
    ),
    "repeats": lambda facts, _: (
        f"Samples that share {facts['column']!r} resemble each other. If they are repeats of one "
        "specimen or condition, they count too often, and the stated rates are too low.",
        "Name the column as the `subject`; batches belong in `adjust`.",
    ),
    "few_repeats": lambda facts, _: (
        f"A few samples share their {facts['column']!r}. The effects allow for that, but the "
        "network takes them as independent.",
        "For exact rates of edges, keep one sample of each.",
    ),
    "baseline": lambda facts, _: (
        f"The effects of {facts['trait']!r} are against {facts['baseline']!r}, which comes first "
        f"in the sheet, but {facts['control']!r} looks like the control.",
        "If it is, name it as the baseline.",
    ),
    "few_replicates": lambda facts, _: (
        f"The test of {listing(facts['traits'])} has at most two degrees of freedom. One unusual "
        "sample can then look like an effect, so false findings are more frequent than stated.",
        "Confirm the findings in more samples.",
    ),
    "nothing_found": lambda facts, _: (
        f"No edge stands out from chance at a false sign rate of {facts['rate']:.0%}.",
        "More samples help most. Among fewer `genes`, fewer pairs correlate by chance.",
    ),
    "few_samples": lambda facts, keys: (
        f"The {facts['n_samples']} samples leave {facts['freedom']} degrees of freedom, so only "
        "very strong edges and large modules can be found.",
        "If the groups are much alike, pool them; their means are removed first."
        if keys
        else "More samples help most.",
    ),
    "missing": lambda facts, _: (
        f"{facts['share']:.0%} of the analysed values are missing; see each edge's `n_samples`.",
        "You can keep only the genes without gaps.",
    ),
    "species": lambda facts, _: (
        f"Ids such as {listing(facts['examples'], 2)} suggest {joined(facts['species'], 'or')}.",
        "Name the species to get gene symbols, pathways and regulators.",
    ),
}
