"""Warnings about a network's edges and modules, and the gene sets that name them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from shrinkcov.analysis.checks.check import Check
from shrinkcov.analysis.checks.columns import REPEATED, adjusting
from shrinkcov.analysis.checks.samples import IF_TECHNICAL
from shrinkcov.analysis.networks import GroupNetwork
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.errors import counted, joined, listing
from shrinkcov.files import split_ids
from shrinkcov.reading.species import guess_species

LITTLE_DF = 11  # that of 12 samples, with which chance alone gives correlations of 0.9

_MANY_FLAGS = 0.2  # of the best edges or of the modules
_MANY_GAPS = 0.1
_BEST_EDGES = 100
_ID_KINDS = {
    "ensembl": "Ensembl ids",
    "entrez": "numbers, such as Entrez ids",
    "probe": "probe ids",
    "uniprot": "UniProt accessions",
    "symbol": "symbols or other names",
}


def network_checks(fit: StudyFit, tables: Tables) -> Iterator[Check]:
    """If there are several networks, each text starts with the name of its own."""
    for network in fit.networks:
        modules = tables["module_summary"][tables["module_summary"]["group"] == network.name]
        place = f"{network.name}: " if len(fit.networks) > 1 else ""
        for check in (*_weak_evidence(fit, network), *_frequent_flags(fit, network, modules)):
            yield replace(check, text=place + check.text)


def _weak_evidence(fit: StudyFit, network: GroupNetwork) -> Iterator[Check]:
    """No edge, few samples, repeats, or many gaps."""
    profiles, rate = network.result.profiles, fit.samples.options["false_sign_rate"]
    if not (network.result.edges["false_sign_rate"] <= rate).any():
        yield Check(
            "nothing_found",
            "too little evidence for edges",
            f"No edge stands out from chance at a false sign rate of {rate:.0%}.",
            "More samples help most. Among fewer `genes`, fewer pairs correlate by chance.",
            {"genes": {"top": 500}} if len(profiles.genes) > 1000 else {},
        )
    if profiles.df < LITTLE_DF:
        remedy, keys = "More samples help most.", {}
        if len(fit.networks) > 1:
            remedy = "If the groups are much alike, pool them; their means are removed first."
            keys = {"per_group": False}
        text = (
            f"The {len(profiles.given)} samples leave {profiles.df} degrees of freedom, so "
            "only very strong edges and large modules can be found."
        )
        yield Check("few_samples", "few samples for a network", text, remedy, keys)
    subject, own = fit.samples.subject, fit.samples.columns.loc[profiles.sample_ids]
    if subject and subject not in profiles.covariates and not own[subject].is_unique:
        text = (
            f"A few samples share their {subject!r}. The effects allow for that, but the network "
            "takes them as independent."
        )
        remedy = "For exact rates of edges, keep one sample of each."
        yield Check(*REPEATED, text, remedy)
    if (share := profiles.residuals[profiles.genes].isna().to_numpy().mean()) >= _MANY_GAPS:
        text = f"{share:.0%} of the analysed values are missing; see each edge's `n_samples`."
        remedy = "You can keep only the genes without gaps."
        yield Check("missing", "missing values", text, remedy, {"missing": "drop"})


def _frequent_flags(fit: StudyFit, network: GroupNetwork, modules: pd.DataFrame) -> Iterator[Check]:
    """Flags on many of the best edges, or of the modules. Of the sheet's columns, only one."""
    dataset = fit.samples.dataset
    for noun, table in (("edges", network.result.edges.head(_BEST_EDGES)), ("modules", modules)):
        cells = [split_ids(cell.replace("one_sample", "few_samples")) for cell in table["flags"]]
        counts = Counter(flag for flags in cells for flag in flags)
        columns = [flag for flag, _ in counts.most_common() if flag.startswith("sheet:")]
        for flag, count in counts.most_common():
            if count < _MANY_FLAGS * len(table) or flag in columns[1:]:
                continue
            whole = counted(len(table), "best edge" if noun == "edges" else "module")
            text = f"Of {whole}, {count} "
            s, keys = "s" if count == 1 else "", dict[str, Any]()
            if flag == "few_samples":
                named = Counter(name for cell in table["flag_samples"] for name in split_ids(cell))
                ids = [name for name, n in named.most_common() if n > count / 2]
                mostly = f", mostly {listing(ids)}" if ids else ""
                text += f"stand{s} out in a few samples{mostly}."
                remedy = "This can be a subtype or a contamination: look at their plots."
                if 0 < len(ids) <= 3:
                    remedy += " " + IF_TECHNICAL.format("them" if ids[1:] else "it")
                    keys = {"exclude": fit.samples.as_given(ids)}
            elif flag == "low_counts":
                text += f"rest{s} on genes with few reads."
                remedy = "Filter the genes more strictly."
                if dataset.counts is not None:
                    keys = {"filter": {"min_cpm": 5 * max(dataset.min_cpm, 1)}}
            elif flag == "near_copy":
                text += f"join{s} genes that are near copies."
                remedy = "They probably share reads or a probe: leave one of each out with `genes`."
            else:
                column = flag.removeprefix("sheet:")
                text += f"follow{s} the column {column!r}."
                remedy, keys = adjusting(fit.samples, column)
            yield Check(f"flagged_{noun}", f"flagged {noun}", text, remedy, keys)


def unmatched_gene_sets(fit: StudyFit) -> Iterator[Check]:
    """Sets that hardly hold any of the genes, and a species that would bring some."""
    dataset, keys = fit.samples.dataset, {}
    if not dataset.species:
        ids = list(dataset.values.columns)
        guess = guess_species(ids) or guess_species(list(dataset.symbols.values()) or ids)
        keys = {"species": guess.species[0]} if guess else {}
        if guess and not fit.gene_sets:
            species = joined(guess.species, "or")
            text = f"Ids such as {listing(guess.examples, 2)} suggest {species}."
            remedy = "Name the species to get gene symbols, pathways and regulators."
            yield Check("species", "no gene sets yet", text, remedy, keys)
    for sets in fit.gene_sets:
        if not (mismatch := sets.mismatch):
            continue
        ours, theirs = listing(mismatch.ours), listing(mismatch.theirs)
        here, there = [_ID_KINDS.get(name, name) for name in mismatch.between] or ("", "")
        why = {
            "species": f"The table is of the species {here} ({ours}), the sets of {there} "
            f"({theirs}).",
            "letter_case": f"Many would match in another letter case ({ours} and {theirs}), so the "
            "sets are probably of another species.",
            "id_kind": f"The table has {here} ({ours}), the sets {there} ({theirs}).",
            "small_sets": "No set has three of them.",
            "other_genes": f"The table has ids such as {ours}, the sets such as {theirs}.",
        }[mismatch.code]
        yield Check(
            "gene_sets",
            "gene sets that hardly match",
            f"Only {sets.n_matched:,} of the {len(sets.representative):,} genes are in "
            f"{sets.source}, so its sets could hardly be tested. {why}",
            "Use sets of this species and kind of id, or give `species` or `gene_names`.",
            keys,
        )
