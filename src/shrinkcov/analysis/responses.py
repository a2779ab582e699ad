"""The answer to each trait's question, in counts and words: the genes, sets and modules."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.analysis.checks.check import Check, responding
from shrinkcov.analysis.enrichment import distinct_sets
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.errors import counted, joined
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE

Response = dict[str, Any]  # a record of `Design`, with what was found

_GENES, _SETS, _MODULES = 10, 4, 4  # named per direction, and per trait for modules
_HEADLINE_GENES = 3
_DETAILED = 2  # levels of a trait, those with most responding genes


def responses(fit: StudyFit, tables: Tables, checks: list[Check]) -> list[Response]:
    """In the order of the first screen: the traits come before the group."""
    records = sorted(fit.samples.design.records, key=lambda record: record["role"] == "group")
    return [_response(fit, record, tables, checks) for record in records]


def response_lines(response: Response, several_networks: bool) -> Iterator[str]:
    """A response as the terminal prints it."""
    yield f"{response['headline']} {response['design']}"
    yield from (f"  {sentence}" for sentence in response["caveats"])
    for contrast in response["contrasts"]:
        yield f"  {contrast['counts']}"
        for direction in contrast["directions"] if contrast["detailed"] else ():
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
        place = f" of {module['group']}" if several_networks else ""
        genes = f", most of all {joined(module['genes'])}" if module["genes"] else ""
        yield f"  Module {module['module']}{place} ({module['name']}): {module['way']}{genes}."
    if response["no_module"]:
        yield f"  {response['no_module']}"


def _response(
    fit: StudyFit, record: Mapping[str, Any], tables: Tables, checks: list[Check]
) -> Response:
    trait = record["trait"]
    genes, sets, modules = (
        tables[name][tables[name]["trait"] == trait]
        for name in ("effects", "set_effects", "traits")
    )
    genes = genes.dropna(subset="p_value")
    found = responding(genes)
    # Every gene that is named under a headline is one that it counts, if it counts any.
    genes = genes.assign(named=genes["gene"].isin(found["gene"]) | found.empty)
    contrasts = [_contrast(fit, record, level, genes, sets) for level in record["levels"]]
    for rank, contrast in enumerate(sorted(contrasts, key=lambda item: -item["n_genes"])):
        contrast |= {"rank": rank, "detailed": rank < _DETAILED}
    moving = _significant(modules)
    return {
        **record,
        "n_tested": genes["gene"].nunique(),
        "n_responding": len(found),
        "headline": _headline(record, _leading(fit, found), len(found), contrasts),
        "design": _design(fit, record, genes["gene"].nunique()),
        "caveats": [r.sentence for check in checks for r in check.recounts if r.trait == trait],
        "contrasts": contrasts,
        "n_sets_tested": len(sets),
        "n_modules_tested": len(modules),
        "n_modules": len(moving),
        "modules": _modules(fit, record, moving, genes, tables),
        "no_module": "" if len(moving) or modules.empty else _no_module(record, len(modules)),
    }


def _headline(
    record: Mapping[str, Any], names: list[str], count: int, contrasts: list[dict[str, Any]]
) -> str:
    """A test of several levels has no list of genes below it, so its headline names a few."""
    trait, first = record["trait"], names[:_HEADLINE_GENES]
    named = (", most clearly " if count > len(first) else ": ") + joined(first) if first else ""
    if record["kind"] == "interaction":
        one, other = record["baseline"] if len(record["baseline"]) == 2 else trait.split("*", 1)
        if not count:
            return f"No gene's response to {other} clearly depends on {one}."
        return f"For {counted(count, 'gene')}, the response to {other} depends on {one}{named}."
    if not count and any(contrast["n_genes"] for contrast in contrasts):
        return f"No gene responds to {trait} over all its levels, but some do in one."
    if not count:
        return f"No single gene clearly responds to {trait}."
    scope = f", over all its levels{named}" if len(record["levels"]) > 1 else ""
    return f"{counted(count, 'gene')} {'responds' if count == 1 else 'respond'} to {trait}{scope}."


def _design(fit: StudyFit, record: Mapping[str, Any], n_tested: int) -> str:
    """What a trait's test rests on."""
    parts = [f"{counted(n_tested, 'gene')} in {record['n_samples']} samples"]
    if record["subject_use"] == "block":
        parts.append(f"compared within each {fit.samples.subject}")
    elif record["subject_use"] == "unit":
        parts.append(f"with each {fit.samples.subject} counted once")
    if given := [name for name in record["given"] if name not in record["trait"].split("*")]:
        parts.append(f"given {joined(given)}")
    text = f"Tested: {', '.join(parts)}, at a false discovery rate of {FALSE_DISCOVERY_RATE:.0%}."
    return f"{text} Each level also has a test of its own." if len(record["levels"]) > 1 else text


def _contrast(
    fit: StudyFit, record: Mapping[str, Any], level: str, genes: pd.DataFrame, sets: pd.DataFrame
) -> dict[str, Any]:
    """What goes up and down in one level."""
    genes, sets = (_significant(table[table["level"] == level]) for table in (genes, sets))
    members = {source.source: source.sets for source in fit.gene_sets}
    found: dict[str, dict[str, Any]] = {}
    for direction, part in (("up", genes["effect"] > 0), ("down", genes["effect"] < 0)):
        names = _leading(fit, genes[part & genes["named"]], direction)[:_GENES]
        found[direction] = {"n_genes": int(part.sum()), "genes": names}
        for kind in ("pathway", "regulator"):
            rows = sets[(sets["direction"] == direction) & (sets["kind"] == kind)]
            ranked = {row.Index: members[row.source][row.gene_set] for row in rows.itertuples()}
            best = rows.loc[distinct_sets(ranked, _SETS)].drop_duplicates("title")
            found[direction][f"{kind}s"] = best[["title", "source", "q_value"]].to_dict("records")
    name, up, down = _contrast_name(record, level), found["up"]["n_genes"], found["down"]["n_genes"]
    return {
        "level": level,
        "name": name,
        "n_genes": up + down,
        "counts": f"{name}: {up:,} up and {down:,} down.",
        "directions": ["up", "down"] if up >= down else ["down", "up"],
        **found,
    }


def _contrast_name(record: Mapping[str, Any], level: str) -> str:
    baseline = record["baseline"]
    if record["kind"] == "numeric":
        return f"With rising {record['trait']}"
    if record["kind"] == "categorical":
        ((column, first),) = baseline.items()
        return f"{_level_name(column, level)} against {first}"
    if len(baseline) < 2 or level.count(":") > 1:
        return f"Interaction {level}"
    first, second = map(_level_name, baseline, level.split(":"))
    base, other = baseline.values()
    return f"{second} against {other}, in {first} compared with {base}"


def _level_name(column: str, level: str) -> str:
    is_number = level.replace(".", "").lstrip("-").isdecimal()
    return f"{column} {level}" if is_number else level


def _modules(
    fit: StudyFit,
    record: Mapping[str, Any],
    tests: pd.DataFrame,
    effects: pd.DataFrame,
    tables: Tables,
) -> list[dict[str, Any]]:
    """Those whose genes move furthest, each only once if several groups have it.

    Up and down alternate, because many modules are alike.
    """
    if tests.empty:
        return []
    keys = ["group", "module"]
    genes = tables["modules"][[*keys, "gene"]].merge(effects, on="gene")
    sizes = genes.groupby([*keys, "level"])["expected"].mean().abs().rename("size")
    tests = tests.astype({"module": int}).join(sizes, on=[*keys, "level"])
    tests = tests.sort_values(["size", "p_value"], ascending=[False, True])
    turns = tests.groupby("direction").cumcount().sort_values(kind="stable")
    members = tables["modules"].groupby(keys)["gene"].agg(list)
    ranked = {at: members[tuple(tests.loc[at, keys])] for at in turns.index}
    best = tests.loc[distinct_sets(ranked, _MODULES)].merge(
        tables["module_summary"][[*keys, "name", "n_genes"]], on=keys
    )
    modules = best[[*keys, "name", "n_genes", "level", "direction", "q_value"]].to_dict("records")
    for module in modules:
        own = (genes[[*keys, "level"]] == [module[key] for key in (*keys, "level")]).all(axis=1)
        names = _leading(fit, genes[own & genes["named"]], module["direction"])
        module |= {"genes": names[:_HEADLINE_GENES], "way": _way(record, module)}
    return modules


def _way(record: Mapping[str, Any], module: Mapping[Any, Any]) -> str:
    """Which way a module goes."""
    if record["kind"] == "numeric":
        return f"{'rises' if module['direction'] == 'up' else 'falls'} with {record['trait']}"
    if not module["direction"]:
        return "differs"
    place = "the interaction " if record["kind"] == "interaction" else ""
    return f"{module['direction']} in {place}{_level_name(record['trait'], module['level'])}"


def _no_module(record: Mapping[str, Any], n_tested: int) -> str:
    if record["role"] == "group":
        return "The modules were found within groups, and none clearly differs between groups."
    return f"None of the {counted(n_tested, 'module')} clearly follows it."


def _leading(fit: StudyFit, effects: pd.DataFrame, direction: str = "") -> list[str]:
    """The genes' names, by expected effect in a `direction`, or without one by p value."""
    keys = ["expected", "p_value"] if direction else ["p_value"]
    effects = effects.sort_values(keys, ascending=[direction != "up", True][: len(keys)])
    return list(dict.fromkeys(map(fit.name, effects["gene"])))


def _significant(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["q_value"] <= FALSE_DISCOVERY_RATE]
