"""A study's findings in words, which `summary.json`, the terminal and the page share."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from shrinkcov.errors import listing
from shrinkcov.files import read_json, write_json
from shrinkcov.report.coexpression.warnings import worded
from shrinkcov.report.formats import counted, joined

Facts = Mapping[str, Any]

DETAILED = 2  # levels of a trait, those with most responding genes
_WIDE_RANGE = 100  # from a gene's lowest sample to its highest, after adjusting
_FREEDOM_FOR_ONE_EDGE = 11  # With less, thousands of pairs are nearly as good as the best.
_LISTED_LEVELS = 12
_UNTESTED = {
    "constant": "it has only one value",
    "confounded": "it is confounded with {columns}",
    "no_replicates": "no replicates are left to estimate the variance",
    "empty_cells": "too many combinations of its levels have no sample",
}


def add_sentences(path: Path) -> None:
    """Give a `summary.json` its `understood` and `findings`, and word its `worries`."""
    summary = read_json(path)
    findings = [("effects", None, text) for text in _effects(summary)]
    for name, facts in summary["groups"].items():
        findings.append(("headline", name, network_headline(summary, facts)))
        findings += [("network", name, text) for text in _network(summary, facts)]
    findings += [("network", None, text) for text in _between_groups(summary)]
    summary |= {
        "understood": [*_columns(summary), *map(_gene_sets, summary["gene_sets"])],
        "findings": [dict(zip(("topic", "group", "text"), row, strict=True)) for row in findings],
        "worries": list(map(worded, summary["worries"])),
    }
    write_json(path, summary)


def contrast_name(response: Facts, level: str) -> str:
    """What an effect compares."""
    if response["kind"] == "numeric":
        return f"With rising {response['trait']}"
    if response["kind"] == "interaction":
        if len(response["baseline"]) < 2 or level.count(":") > 1:
            return f"Interaction {level}"
        first, second = map(_level_name, response["baseline"], level.split(":"))
        base, other = response["baseline"].values()
        return f"{second} against {other}, in {first} compared with {base}"
    return (
        f"{_level_name(response['trait'], level)} against {response['baseline'][response['trait']]}"
    )


def _level_name(column: str, level: str) -> str:
    is_number = level.replace(".", "").lstrip("-").isdecimal()
    return f"{column} {level}" if is_number else level


def directions(contrast: Facts) -> list[str]:
    """Up and down, the one with more genes first."""
    return sorted(["up", "down"], key=lambda direction: -contrast[direction]["n_genes"])


def response_headline(response: Facts) -> str:
    """How many genes respond to a trait."""
    trait, count = response["trait"], response["n_responding"]
    levels = [item for item in response["contrasts"] if n_moving(item)]
    several = len(response["contrasts"]) > 1
    if response["kind"] == "interaction":
        first, _, second = trait.partition("*")
        if not count:
            return f"No gene's response to {second} clearly depends on {first}."
        return f"For {counted(count, 'gene')}, the response to {second} depends on {first}."
    if not count and not levels:
        return f"No single gene clearly responds to {trait}."
    if not count:
        return f"No gene responds to {trait} over all its levels, but some do in one."
    verb, scope = "responds" if count == 1 else "respond", ", over all its levels" * several
    return f"{counted(count, 'gene')} {verb} to {trait}{scope}."


def response_design(response: Facts, summary: Facts) -> str:
    """What a trait's test rests on."""
    subject, rate = summary["settings"]["subject"], summary["settings"]["false_discovery_rate"]
    parts = [f"{counted(response['n_tested'], 'gene')} in {response['n_samples']} samples"]
    if response["subject_use"] == "block":
        parts.append(f"compared within each {subject}")
    elif response["subject_use"] == "unit":
        parts.append(f"with each {subject} counted once")
    if given := [name for name in response["given"] if name not in response["trait"].split("*")]:
        parts.append(f"given {joined(given)}")
    text = f"Tested: {', '.join(parts)}, at a false discovery rate of {rate:.0%}."
    return text + " Each level also has a test of its own." * (len(response["contrasts"]) > 1)


def assumed_baseline(response: Facts) -> str:
    """For the page. The terminal says it with the columns."""
    if response["kind"] != "categorical" or not response["default_baseline"]:
        return ""
    level = response["baseline"][response["trait"]]
    return f"The baseline, {level}, comes first in the sheet; `baseline` changes it."


def contrast_counts(response: Facts, contrast: Facts) -> str:
    """How many genes go up and down in one level."""
    up, down = (contrast[direction]["n_genes"] for direction in ("up", "down"))
    return f"{contrast_name(response, contrast['level'])}: {up:,} up and {down:,} down."


def n_moving(contrast: Facts) -> int:
    """The genes that go up or down."""
    return contrast["up"]["n_genes"] + contrast["down"]["n_genes"]


def detailed_contrasts(response: Facts, most: int | None = DETAILED) -> list[Facts]:
    """The levels that get more than their counts, the strongest first."""
    return sorted(response["contrasts"], key=n_moving, reverse=True)[:most]


def module_response(response: Facts, module: Facts) -> str:
    """Which way a module goes."""
    if response["kind"] == "numeric":
        return f"{'rises' if module['direction'] == 'up' else 'falls'} with {response['trait']}"
    if not module["direction"]:
        return "differs"
    place = "the interaction " * (response["kind"] == "interaction")
    return f"{module['direction']} in {place}{_level_name(response['trait'], module['level'])}"


def no_module(response: Facts, summary: Facts) -> str:
    """Why no module is named for a trait."""
    if not response["n_modules_tested"]:
        return ""
    if response["trait"] == summary["group_column"]:
        return "The modules were found within groups, and none clearly differs between groups."
    return f"None of the {counted(response['n_modules_tested'], 'module')} clearly follows it."


def within_groups(summary: Facts) -> str:
    """What the edges of a study with groups describe."""
    if not summary["pooled"] and len(summary["groups"]) < 2:
        return ""
    column = summary["group_column"]
    return (
        f"Edges and modules describe variation within each {column}, not the differences between "
        f"the groups. For modules of the genes that differ, give {column} as a trait in place of "
        f"the group (--traits {column})."
    )


def network_headline(summary: Facts, facts: Facts) -> str:
    """What one network holds."""
    samples, rate = counted(facts["n_samples"], "sample"), summary["settings"]["false_sign_rate"]
    modules = counted(facts["n_modules"], "module")
    if 1 < facts["n_families"] < facts["n_modules"]:
        modules += f" in {facts['n_families']} families"
    formed = f"Found {modules} among {facts['n_genes']:,} analysed genes. " * bool(
        facts["n_modules"]
    )
    wrong = f"No more than {100 * rate:g}% should have the wrong sign."
    if facts["capped"]:
        text = f"{formed}The best edges, or pairs that vary together, are listed. {wrong}"
    elif facts["n_trusted"]:
        edges = counted(facts["n_trusted"], "edge")
        text = f"{formed}These {samples} support {edges}: pairs that vary together. {wrong}"
    elif formed:
        text = f"{formed}These {samples} support no single pair of genes."
    else:
        text = f"These {samples} support no edge and no module: chance would give as much."
    if beyond := facts["n_edges"] - facts["n_trusted"]:
        text += f" As you asked, the network also holds {counted(beyond, 'unsupported pair')}."
    return text


def _effects(summary: Facts) -> Iterator[str]:
    for response in summary["responses"]:
        yield f"{response_headline(response)} {response_design(response, summary)}"
        detailed = detailed_contrasts(response)
        for contrast in response["contrasts"]:
            yield f"  {contrast_counts(response, contrast)}"
            for direction in directions(contrast) if contrast in detailed else ():
                found = contrast[direction]
                parts = {
                    "genes": found["genes"],
                    "programmes": [item["title"] for item in found["pathways"]],
                    "targets of": [item["title"] for item in found["regulators"]],
                }
                for noun, names in parts.items():
                    if names:
                        yield f"    {direction.capitalize()}, {noun}: {'; '.join(names)}."
        for module in response["modules"]:
            place = f" of {module['group']}" * (len(summary["groups"]) > 1)
            way = f"{module_response(response, module)}, most of all {joined(module['genes'])}"
            yield f"  Module {module['module']}{place} ({module['name']}): {way}."
        if not response["modules"] and (text := no_module(response, summary)):
            yield f"  {text}"
    yield from untested(summary)


def untested(summary: Facts) -> Iterator[str]:
    """What could not be looked at."""
    for item in summary["untested"]:
        reason = _UNTESTED[item["reason"]].format(columns=listing(item["columns"]))
        yield f"{item['trait']} could not be tested: {reason}."
    if not summary["groups"]:
        yield (
            f"These {summary['n_samples']} samples are enough for effects, but too few for a "
            "network: no edges or modules were sought."
        )


def _network(summary: Facts, facts: Facts) -> Iterator[str]:
    if edge := facts["best_edge"]:
        text = (
            f"The best edge without a flag joins {joined(edge['genes'])}: their correlation is "
            f"{edge['pearson']:.2f} here, and {edge['expected']:.2f} is expected in new samples."
        )
        # Stray tissue in most samples raises no flag, but few other genes vary so widely.
        if (edge["fold"] or 0) > _WIDE_RANGE and not summary["responses"]:
            text += (
                f" But {edge['widest']} varies over {_WIDE_RANGE}-fold between these samples: "
                "unless you expect that, suspect a neighbouring tissue."
            )
        if facts["degrees_of_freedom"] >= _FREEDOM_FOR_ONE_EDGE:
            yield text
    if facts["n_modules"] and any(not sets["mismatch"] for sets in summary["gene_sets"]):
        yield f"Modules with a known gene set: {facts['n_enriched']} of {facts['n_modules']}."
    for item in facts["preserved"]:
        yield "Modules preserved in {against}: {n_preserved} of {n_tested}.".format(**item)


def _between_groups(summary: Facts) -> Iterator[str]:
    if text := within_groups(summary):
        yield text
    different = [pair for pair in summary["differences"] if pair["n_different_without_flagged"]]
    for pair in different:
        count = min(pair["n_different"], pair["n_different_without_flagged"])
        if count:
            yield (
                f"Edges whose correlation differs between {pair['group_a']} and {pair['group_b']}"
                f"{', without the outlying samples too' * bool(pair['n_flagged'])}: {count:,} of "
                f"{pair['n_tested']:,}."
            )
    if not different and any(pair["n_tested"] for pair in summary["differences"]):
        aside = ", outlying samples aside" * any(p["n_different"] for p in summary["differences"])
        yield f"No edge clearly differs between the groups{aside}; only large differences would."


def _columns(summary: Facts) -> Iterator[str]:
    responses = {item["trait"]: item for item in summary["responses"]}
    for column in summary["columns_in_use"]:
        name = column["name"]
        if column["type"] == "numeric":
            low, high = column["range"]
            text = f"numbers from {low:g} to {high:g} {column['unit'] or ''}".strip()
        else:
            levels = [f"{level} ({count})" for level, count in column["levels"].items()]
            more = " and more" * (len(levels) > _LISTED_LEVELS)
            text = f"{len(levels)} categories: {', '.join(levels[:_LISTED_LEVELS])}{more}"
        if column["n_missing"]:
            words = f" ({listing(column['missing_words'])})" * bool(column["missing_words"])
            text += f"; no value in {counted(column['n_missing'], 'sample')}{words}"
        if baseline := responses.get(name, {}).get("baseline", {}).get(name):
            first = name in responses[name]["default_baseline"]
            text += f". The baseline is {baseline}" + ", which comes first in the sheet" * first
        yield f"The {column['role']} {name!r} has {text}."


def _gene_sets(item: Facts) -> str:
    text = f"{item['source']} ({item['format']}): {counted(item['n_sets'], 'set')}"
    if item["columns"]:
        text += f" from the columns {listing(item['columns'])}"
    if example := item["example"]:
        text += f", such as {example['title']!r} with {example['size']} genes here"
    share = item["n_matched"] / item["n_genes"]
    return (
        f"{text}. They hold {share:.0%} of the {item['n_genes']:,} genes, by {item['matched_by']}."
    )
