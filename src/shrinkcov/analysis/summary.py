"""A study's summary: what was done and found, in the words of the terminal and the page."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.analysis.checks import Check
from shrinkcov.analysis.checks.networks import LITTLE_DF
from shrinkcov.analysis.networks import GroupNetwork, gene_rule
from shrinkcov.analysis.record import Record
from shrinkcov.analysis.responses import Response, response_lines
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.effects.terms import kind_of, levels_of
from shrinkcov.errors import counted, joined, listing
from shrinkcov.pairs.confidence import longest_within
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.pairs.export import file_names
from shrinkcov.preparing.covariates import is_categorical
from shrinkcov.preparing.dataset import LIBRARY_SIZE
from shrinkcov.steps import sentences

Facts = Mapping[str, Any]

_QUOTED = ("ranking", "negative", "edges", "false_sign_rate", "per_group", "reference", "validate")
_WIDE_RANGE = 100  # from a gene's lowest sample to its highest, after adjusting
_LISTED_LEVELS = 12
_NAMED = 3  # edges that differ, or modules that are not preserved


def summarise(
    fit: StudyFit,
    tables: Tables,
    group_pairs: list[dict[str, Any]],
    steps: Record,
    checks: list[Check],
    responses: list[Response],
    notes: list[str],
) -> dict[str, Any]:
    """The content of `summary.json`. `notes` are those of the readers of gene sets."""
    samples, dataset, several = fit.samples, fit.samples.dataset, len(fit.networks) > 1
    expressed = {gene for network in fit.networks for gene in network.result.profiles.given}
    folders = file_names(network.name for network in fit.networks)
    groups, limits = {}, list(_limits(fit))
    lines = [line for response in responses for line in response_lines(response, several)]
    findings: list[tuple[str, str | None, str]] = [("effects", None, t) for t in [*lines, *limits]]
    for network in fit.networks:
        own = {
            name: tables[name][tables[name]["group"] == network.name]
            for name in ("edges", "module_summary", "families", "preservation")
        }
        facts = _network_facts(fit, network, own)
        facts["headline"] = _network_headline(facts, samples.options["false_sign_rate"])
        groups[network.name] = {"folder": folders[network.name], **facts}
        findings.append(("headline", network.name, facts["headline"]))
        findings += [("network", network.name, t) for t in _network_findings(fit, facts, own)]
    findings += [("network", None, t) for t in _between_groups(fit, group_pairs, tables)]
    gene_sets = [sets.understood() for sets in fit.gene_sets]
    return {
        "format": 3,
        "n_samples": len(samples.ids),
        "n_expressed": len(expressed) or dataset.values.shape[1],
        "counts": dataset.counts is not None,
        "group_column": dataset.group,
        "pooled": fit.pooled,
        "settings": {
            **{key: samples.options.get(key) for key in _QUOTED},
            "subject": samples.subject,
            "genes": gene_rule(samples),
            "adjust": list(samples.covariates),
            "traits": list(samples.traits),
            "gene_sets": [sets.source for sets in fit.gene_sets],
            "false_discovery_rate": FALSE_DISCOVERY_RATE,
        },
        "steps": [{"group": group, **step.as_data()} for group, step in steps],
        "columns": {
            name: kind_of(cells) for name, cells in samples.columns.items() if name != LIBRARY_SIZE
        },
        "columns_in_use": samples.described(),
        "levels": {
            name: levels_of(cells) for name, cells in samples.typed.items() if is_categorical(cells)
        },
        "components": fit.overview.components.shares,
        "responses": responses,
        "untested": samples.design.untested,
        "limits": limits,
        "groups": groups,
        "gene_sets": gene_sets,
        "differences": group_pairs,
        "understood": [*_columns(fit), *map(_gene_sets, gene_sets)],
        "findings": [dict(zip(("topic", "group", "text"), row, strict=True)) for row in findings],
        "worries": [check.as_data() for check in checks if check.is_warning],
        "notes": notes
        + [
            f"{group}: {note}" if group and several else note
            for group, step in steps[len(samples.given.steps) :]
            for note in sentences([step], dataset.symbols)
        ],
    }


def _limits(fit: StudyFit) -> Iterator[str]:
    """What could not be looked at."""
    yield from (item["text"] for item in fit.samples.design.untested)
    if not fit.networks:
        yield (
            f"These {len(fit.samples.ids)} samples are enough for effects, but too few for a "
            "network: no edges or modules were sought."
        )


def _network_facts(fit: StudyFit, network: GroupNetwork, own: Tables) -> dict[str, Any]:
    profiles, edges, modules = network.result.profiles, own["edges"], own["module_summary"]
    n_trusted = longest_within(edges["false_sign_rate"], fit.samples.options["false_sign_rate"])
    return {
        "n_samples": len(profiles.given),
        "degrees_of_freedom": profiles.df,
        "n_genes": len(profiles.genes),
        "n_edges": len(edges),
        "n_trusted": n_trusted,
        "capped": any(step.name == "edges_capped" for step in network.steps),
        "n_flagged": int((edges["flags"] != "").sum()),
        "n_modules": len(modules),
        "n_families": len(own["families"]),
        "n_unflagged_modules": int((modules["flags"] == "").sum()),
        "n_enriched": int(modules["gene_set"].count()),
        "n_outliers": int(profiles.sample_ids.isin(fit.overview.outliers).sum()),
        "best_edge": next(_sound_edges(fit, network, edges.head(n_trusted)), None),
        "preserved": [
            {
                "against": name,
                "n_tested": int(rows["q_value"].count()),
                "n_preserved": int((rows["verdict"] == "preserved").sum()),
            }
            for name, rows in own["preservation"].groupby("against", sort=False)
        ],
    }


def _sound_edges(
    fit: StudyFit, network: GroupNetwork, edges: pd.DataFrame
) -> Iterator[dict[str, Any]]:
    """Those without a flag, and between two different genes."""
    for edge in edges[edges["flags"] == ""].itertuples():
        ids = [edge.gene_a, edge.gene_b]
        names = list(map(fit.name, ids))
        if names[0] != names[1]:
            residuals = network.result.profiles.residuals[ids]
            spans = (residuals.max() - residuals.min()).to_numpy()
            yield {
                "genes": names,
                "pearson": edge.pearson,
                "expected": edge.expected,
                "widest": names[spans.argmax()],
                # Only for counts is the logarithm's base known.
                "fold": None if fit.samples.dataset.counts is None else 2 ** float(spans.max()),
            }


def _network_headline(facts: Facts, rate: float) -> str:
    samples, modules = counted(facts["n_samples"], "sample"), counted(facts["n_modules"], "module")
    if 1 < facts["n_families"] < facts["n_modules"]:
        modules += f" in {facts['n_families']} families"
    formed = f"Found {modules} among {facts['n_genes']:,} analysed genes. "
    text = formed if facts["n_modules"] else ""
    wrong = f"No more than {100 * rate:g}% should have the wrong sign."
    if facts["capped"]:
        text += f"The best edges, or pairs that vary together, are listed. {wrong}"
    elif facts["n_trusted"]:
        edges = counted(facts["n_trusted"], "edge")
        text += f"These {samples} support {edges}: pairs that vary together. {wrong}"
    elif facts["n_modules"]:
        text += f"These {samples} support no single pair of genes."
    else:
        text += f"These {samples} support no edge and no module: chance would give as much."
    if beyond := facts["n_edges"] - facts["n_trusted"]:
        text += f" As you asked, the network also holds {counted(beyond, 'unsupported pair')}."
    return text


def _network_findings(fit: StudyFit, facts: Facts, own: Tables) -> Iterator[str]:
    # With fewer samples, thousands of pairs are nearly as good as the best.
    if (edge := facts["best_edge"]) and facts["degrees_of_freedom"] >= LITTLE_DF:
        text = (
            f"The best edge without a flag joins {joined(edge['genes'])}: their correlation is "
            f"{edge['pearson']:.2f} here, and {edge['expected']:.2f} is expected in new samples."
        )
        # Stray tissue in most samples raises no flag, but few other genes vary so widely.
        if (edge["fold"] or 0) > _WIDE_RANGE and not fit.samples.design.records:
            text += (
                f" But {edge['widest']} varies over {_WIDE_RANGE}-fold between these samples: "
                "unless you expect that, suspect a neighbouring tissue."
            )
        yield text
    if facts["n_modules"] and any(not sets.mismatch for sets in fit.gene_sets):
        yield f"Modules with a known gene set: {facts['n_enriched']} of {facts['n_modules']}."
    names, tests = own["module_summary"].set_index("module")["name"], own["preservation"]
    tests = tests.assign(fall=tests["correlation"] - tests["correlation_there"])
    for item in facts["preserved"]:
        text = "Modules preserved in {against}: {n_preserved} of {n_tested}.".format(**item)
        if untested := facts["n_modules"] - item["n_tested"]:
            text += f" {counted(untested, 'module')} could not be tested there."
        there = tests[tests["against"] == item["against"]].sort_values("fall", ascending=False)
        for verdict, words in (("weakened", "Much weaker"), ("not shown", "Not beyond chance")):
            found = [
                f"module {row.module} ({names[row.module]}; mean correlation "
                f"{row.correlation:.2f} here, {row.correlation_there:.2f} there)"
                for row in there[there["verdict"] == verdict].itertuples()
            ]
            if found:
                text += f" {words} there: {_first_few(found)}."
        yield text


def _between_groups(fit: StudyFit, pairs: list[dict[str, Any]], tables: Tables) -> Iterator[str]:
    if fit.pooled or len(fit.networks) > 1:
        column = fit.samples.group
        yield (
            f"Edges and modules describe variation within each {column}, not the differences "
            f"between the groups. For modules of the genes that differ, give {column} as a trait "
            f"in place of the group (--traits {column})."
        )
    table = tables["differences"]
    changed = (table[["q_value", "q_value_without_flagged"]] <= FALSE_DISCOVERY_RATE).all(axis=1)
    table = table[changed].sort_values("p_value", kind="stable")
    unchecked = sum(p["n_different"] for p in pairs if p["n_different_without_flagged"] is None)
    for pair in pairs:
        a, b = pair["group_a"], pair["group_b"]
        edges = [
            f"{fit.name(row.gene_a)} with {fit.name(row.gene_b)} ({row.correlation_a:.2f} in {a}, "
            f"{row.correlation_b:.2f} in {b})"
            for row in table[(table["group_a"] == a) & (table["group_b"] == b)].itertuples()
        ]
        if edges:
            also = ", without the outlying samples too" if pair["n_flagged"] else ""
            yield (
                f"Edges whose correlation differs between {a} and {b}{also}: {len(edges):,} of "
                f"{pair['n_tested']:,}, namely {_first_few(edges)}."
            )
    if unchecked:
        yield f"Edges that differ, but cannot be tested without the outliers: {unchecked:,}."
    elif table.empty and any(pair["n_tested"] for pair in pairs):
        aside = ", outlying samples aside" if any(pair["n_different"] for pair in pairs) else ""
        yield f"No edge clearly differs between the groups{aside}; only large differences would."


def _first_few(items: list[str]) -> str:
    rest = [f"{len(items) - _NAMED:,} more"] if items[_NAMED:] else []
    return joined([*items[:_NAMED], *rest])


def _columns(fit: StudyFit) -> Iterator[str]:
    """How each column in use was understood."""
    records = {record["trait"]: record for record in fit.samples.design.records}
    for column in fit.samples.described():
        name = column["name"]
        if column["type"] == "numeric":
            low, high = column["range"]
            text = f"numbers from {low:g} to {high:g} {column['unit'] or ''}".strip()
        else:
            levels = [f"{level} ({count})" for level, count in column["levels"].items()]
            more = " and more" if len(levels) > _LISTED_LEVELS else ""
            text = f"{len(levels)} categories: {', '.join(levels[:_LISTED_LEVELS])}{more}"
        if column["n_missing"]:
            words = f" ({listing(column['missing_words'])})" if column["missing_words"] else ""
            text += f"; no value in {counted(column['n_missing'], 'sample')}{words}"
        if baseline := records.get(name, {}).get("baseline", {}).get(name):
            text += f". The baseline is {baseline}"
            if name in records[name]["default_baseline"]:
                text += ", which comes first in the sheet"
        yield f"The {column['role']} {name!r} has {text}."


def _gene_sets(item: Facts) -> str:
    about = ", ".join(str(item[key]) for key in ("format", "year") if item[key])
    text = f"{item['source']} ({about}): {counted(item['n_sets'], 'set')}"
    if item["columns"]:
        text += f" from the columns {listing(item['columns'])}"
    if example := item["example"]:
        text += f", such as {example['title']!r} with {example['size']} genes here"
    share = f"{item['n_matched'] / item['n_genes']:.0%} of the {item['n_genes']:,} genes"
    return f"{text}. They hold {share}, by {item['matched_by']}."
