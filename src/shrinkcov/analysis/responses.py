"""The answer to each trait's question, in counts and words: the genes, sets and modules."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.analysis.enrichment import distinct_sets
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.effects.comparisons import Comparison
from shrinkcov.effects.design import Design
from shrinkcov.effects.genes import significant
from shrinkcov.effects.presence import beyond_chance
from shrinkcov.effects.terms import ANY
from shrinkcov.errors import counted, joined, listing
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE

Response = dict[str, Any]  # a record of `Design`, with what was found

_GENES, _SETS, _MODULES = 10, 4, 4  # named per direction, and per trait for modules
_HEADLINE_GENES = 3
_SIGNS = {"up": 1, "down": -1}
_DETAILED = 2  # levels of a trait, those with most responding genes


def responses(fit: StudyFit, tables: Tables, caveats: Mapping[str, list[str]]) -> list[Response]:
    """In the order of the first screen. `caveats` are sentences for the headlines, by trait."""
    full, brief = in_reading_order(fit.samples.design, fit.effects)
    found: list[Response] = [
        _response(fit, each.record, tables)
        | {"brief": place >= len(full), "caveats": caveats.get(each.trait, [])}
        for place, each in enumerate([*full, *brief])
    ]
    # The first effect within a level says why the levels are taken apart.
    for interaction in (item for item in found if item["kind"] == "interaction"):
        pair = set(interaction["columns"])
        first = next(item for item in found if set(_columns(item)) == pair)
        if first is not interaction and interaction["n_responding"]:
            first["caveats"] = [interaction["headline"], *first["caveats"]]
    return found


def in_reading_order(
    design: Design, effects: pd.DataFrame
) -> tuple[list[Comparison], list[Comparison]]:
    """The comparisons to show in full, and those that get a line each.

    Where two columns interact, a mean over levels can hide or cancel an effect. So the effects
    within the levels of one of them, that with fewer, come first. So do those whose mean cannot be
    estimated, as for arms that share one control. The group comes last.
    """
    first, by_level = [], [each for each in design.comparisons if each.record["within"]]
    for crossed in (each for each in design.comparisons if each.record["kind"] == "interaction"):
        if len(responding(effects, crossed.record)):
            pair = crossed.record["columns"]
            ways = pair, pair[::-1]
            within = ([c for c in by_level if _columns(c.record) == way] for way in ways)
            first += [*min(filter(None, within), key=len, default=[]), crossed]
    lost = {each.trait for each in design.main if not each.record["levels"]}
    first += [each for each in by_level if each.record["columns"][0] in lost]
    leading = {each.trait: each for each in first}
    rest = [each for each in design.comparisons if each.trait not in leading]
    rest.sort(key=lambda each: each.record["role"] == "group")
    brief = [each for each in rest if each.record["within"]]
    return [*leading.values(), *(each for each in rest if not each.record["within"])], brief


def responding(effects: pd.DataFrame, record: Mapping[str, Any]) -> pd.DataFrame:
    """The rows that a comparison's headline counts: one for each gene that responds."""
    own = effects[effects["trait"] == record["trait"]]
    overall = own["level"] == ANY
    return significant(own[overall if overall.any() else ~own["level"].isin(record["contrasts"])])


def response_lines(response: Response, several_networks: bool) -> Iterator[str]:
    """A response as the terminal prints it."""
    yield response["headline"] + ("" if response["brief"] else f" {response['design']}")
    yield from (f"  {text}" for text in response["caveats"])
    yield from (f"  {item['text']}" for item in response["presence"])
    if response["brief"]:
        return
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


def _response(fit: StudyFit, record: Mapping[str, Any], tables: Tables) -> Response:
    genes, sets, modules, one_sided = (
        tables[name][tables[name]["trait"] == record["trait"]]
        for name in ("effects", "set_effects", "traits", "presence")
    )
    found, asked = responding(genes, record), list(record["contrasts"])
    genes = genes.dropna(subset="p_value")
    # Every gene that is named under a headline is one that it counts, if it counts any.
    named = genes["gene"].isin(found["gene"]) | genes["level"].isin(asked) | found.empty
    genes, modules = genes.assign(named=named), modules.sort_values("contrast", kind="stable")
    # A module counts once: for the trait, or else for a contrast.
    moving = significant(modules).drop_duplicates(["group", "module"])
    modules = modules[modules["contrast"] == ""]
    contrasts = [_contrast(fit, record, name, genes, sets) for name in [*asked, *record["levels"]]]
    own = sorted(contrasts[len(asked) :], key=lambda contrast: -contrast["n_genes"])
    for rank, contrast in enumerate([*contrasts[: len(asked)], *own]):
        contrast |= {"rank": rank, "detailed": rank < max(_DETAILED, len(asked))}
    tested = [item for item in contrasts[: len(asked)] if item["level"] in set(genes["level"])]
    headlines = [_contrast_headline(fit, record, contrast) for contrast in tested]
    headlines.append(_headline(fit, record, found, any(contrast["n_genes"] for contrast in own)))
    if genes.empty:
        headlines = [f"No gene has enough measured values to test {trait_words(record)}."]
    if n_one_sided := beyond_chance(one_sided)["gene"].nunique():
        headlines.append(f"Measured on one side only: {counted(n_one_sided, 'gene')}.")
    no_module = f"No module clearly follows it, of {len(modules)} tested."
    if record["role"] == "group":
        no_module = "The modules were found within groups, and none clearly differs between groups."
    return {
        **record,
        "n_tested": genes["gene"].nunique(),
        "n_responding": len(found),
        "headline": " ".join(headlines),
        "design": _design(fit, record, genes["gene"].nunique()),
        "presence": list(_presence(fit, record, one_sided)),
        "contrasts": contrasts,
        "n_sets_tested": len(sets),
        "n_modules_tested": len(modules),
        "n_modules": len(moving),
        "modules": _modules(fit, record, moving, genes, tables),
        "no_module": "" if len(moving) or modules.empty else no_module,
    }


def _headline(
    fit: StudyFit, record: Mapping[str, Any], found: pd.DataFrame, some_level_has_genes: bool
) -> str:
    """It names a few of the genes that it counts, unless their list follows."""
    names, count = _leading(fit, found)[:_HEADLINE_GENES], len(found)
    named = (", most clearly " if count > len(names) else ": ") + joined(names) if names else ""
    if record["kind"] == "interaction":
        first, second = record["columns"]
        if not count:
            but = " over all levels, but some do in one" if some_level_has_genes else ""
            return f"No gene's response to {second} clearly depends on {first}{but}."
        return f"For {counted(count, 'gene')}, the response to {second} depends on {first}{named}."
    trait = record["columns"][0] + _scope(fit, record)
    if not count and some_level_has_genes:
        return f"No gene responds to {trait} over all its levels, but some do in one."
    if not count:
        return f"No single gene clearly responds to {trait}."
    if len(record["levels"] + record["lost_levels"]) > 1:
        trait += f", over all its levels{named}"
    elif record["within"]:
        trait += named
    return f"{counted(count, 'gene')} {'responds' if count == 1 else 'respond'} to {trait}."


def _contrast_headline(
    fit: StudyFit, record: Mapping[str, Any], contrast: Mapping[str, Any]
) -> str:
    sides = sorted(_sides(record, contrast["level"]), key=lambda side: " and " in side)
    count, pair = contrast["n_genes"], " and ".join(sides)
    genes = f"{counted(count, 'gene')} {'differs' if count == 1 else 'differ'}"
    return f"{genes if count else 'No gene clearly differs'} between {pair}{_scope(fit, record)}."


def _scope(fit: StudyFit, record: Mapping[str, Any]) -> str:
    """The level that an effect is within, or the crossed columns over which it is a mean."""
    pairs = map(_columns, fit.samples.design.records)
    names = (name for pair in pairs if record["trait"] in pair for name in pair)
    partners = [name for name in dict.fromkeys(names) if name != record["trait"]]
    return f" on average over {joined(partners)}" if partners else _place(record)


def trait_words(record: Mapping[str, Any]) -> str:
    """Such as `day`, `day where genotype is KO`, or `the interaction of genotype and day`."""
    if record["kind"] == "interaction":
        return f"the interaction of {joined(record['columns'])}"
    return record["columns"][0] + _place(record)


def _columns(record: Mapping[str, Any]) -> list[str]:
    return [*record["within"], *record["columns"]]


def _place(record: Mapping[str, Any]) -> str:
    return "".join(f" where {column} is {level}" for column, level in record["within"].items())


def _sides(record: Mapping[str, Any], level: str) -> list[str]:
    """The two sides of a level's or a contrast's comparison."""
    (column,), asked = record["columns"], record["contrasts"]
    if level not in asked:
        return [_level_name(column, level), record["baseline"][column]]
    return [
        f"the mean of {joined(side)}" if side[1:] else _level_name(column, side[0])
        for side in asked[level]
    ]


def _presence(fit: StudyFit, record: Mapping[str, Any], table: pd.DataFrame) -> Iterator[Response]:
    """The genes that are measured on one side only, which have no effect to estimate."""
    for level, rows in table.groupby("level", sort=False):
        by_chance, name = rows["n_by_chance"].iloc[0], contrast_name(record, str(level))
        text = f"{name}: {counted(len(rows), 'gene')} measured on one side only"
        if (rows := beyond_chance(rows)).empty:
            text += ", no more than random gaps would give."
        else:
            text += f"; random gaps would give {by_chance:.0f}." if by_chance >= 1 else "."
        genes = {}
        for side, ids in rows.groupby("measured_in", sort=False)["gene"]:
            genes[side] = list(map(fit.name, ids[:_GENES]))
            more = f" and {len(ids) - _GENES:,} more" if len(ids) > _GENES else ""
            text += f" In {side}: {'; '.join(genes[side])}{more}."
        yield {"level": level, "genes": genes, "text": text}


def _design(fit: StudyFit, record: Mapping[str, Any], n_tested: int) -> str:
    """What a trait's test rests on."""
    parts = [f"{counted(n_tested, 'gene')} in {record['n_samples']} samples"]
    if record["subject_use"] == "block":
        but = f" (except {listing(record['between_levels'])})" if record["between_levels"] else ""
        parts.append(f"compared within each {fit.samples.subject}{but}")
    elif record["subject_use"] == "unit":
        parts.append(f"with each {fit.samples.subject} counted once")
    if given := [name for name in record["given"] if name not in _columns(record)]:
        parts.append(f"given {joined(given)}")
    text = f"Tested: {', '.join(parts)}, at a false discovery rate of {FALSE_DISCOVERY_RATE:.0%}."
    for column, level in record["absent_baseline"].items():
        text += f" No sample here has {level!r}, so the baseline is {record['baseline'][column]!r}."
    return f"{text} Each level also has a test of its own." if len(record["levels"]) > 1 else text


def _contrast(
    fit: StudyFit, record: Mapping[str, Any], level: str, genes: pd.DataFrame, sets: pd.DataFrame
) -> dict[str, Any]:
    """What goes up and down in one level.

    Sets are tested against the other genes. One that only stays behind as they move is not named.
    """
    tested = genes.loc[genes["level"] == level, "effect"]
    shift = tested.mean()
    genes, sets = (significant(table[table["level"] == level]) for table in (genes, sets))
    members = {source.source: source.sets for source in fit.gene_sets}
    found: dict[str, dict[str, Any]] = {}
    for direction, sign in _SIGNS.items():
        names = _leading(fit, genes[genes["named"]], direction)[:_GENES]
        found[direction] = {"n_genes": int((sign * genes["effect"] > 0).sum()), "genes": names}
        moved = sets[sign * sets["mean_effect"] > max(-sign * shift, 0)]
        for kind in ("pathway", "regulator"):
            rows = moved[(moved["direction"] == direction) & (moved["kind"] == kind)]
            ranked = {row.Index: members[row.source][row.gene_set] for row in rows.itertuples()}
            best = rows.loc[distinct_sets(ranked, _SETS)].drop_duplicates("title")
            found[direction][f"{kind}s"] = best[["title", "source", "q_value"]].to_dict("records")
    name, up, down = contrast_name(record, level), found["up"]["n_genes"], found["down"]["n_genes"]
    counts = f"{up:,} up and {down:,} down" if len(tested) else "no gene could be tested"
    return {
        "level": level,
        "name": name,
        "n_genes": up + down,
        "counts": f"{name}: {counts}.",
        "directions": ["up", "down"] if up >= down else ["down", "up"],
        **found,
    }


def contrast_name(record: Mapping[str, Any], level: str) -> str:
    """What a level's or a contrast's rows compare."""
    baseline = record["baseline"]
    if record["kind"] == "numeric":
        return f"With rising {record['columns'][0]}{_place(record)}"
    if record["kind"] == "categorical":
        return " against ".join(_sides(record, level)) + _place(record)
    if not baseline or level.count(":") > 1:
        return f"Interaction {level}"
    levels = dict(zip(record["columns"], level.split(":"), strict=True))
    factor, other = sorted(levels, key=lambda column: column not in baseline)
    effect = f"The slope of {other}"
    if other in baseline:
        effect = f"{_level_name(other, levels[other])} against {baseline[other]}"
    return f"{effect}, in {_level_name(factor, levels[factor])} compared with {baseline[factor]}"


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
    summary = tables["module_summary"][[*keys, "name", "n_genes"]]
    best = tests.loc[distinct_sets(ranked, _MODULES)].merge(summary, on=keys)
    modules = best[[*keys, "name", "n_genes", "level", "direction", "q_value"]].to_dict("records")
    for module in modules:
        own = (genes[[*keys, "level"]] == [module[key] for key in (*keys, "level")]).all(axis=1)
        names = _leading(fit, genes[own & genes["named"]], module["direction"])
        module |= {"genes": names[:_HEADLINE_GENES], "way": _way(record, module)}
    return modules


def _way(record: Mapping[str, Any], module: Mapping[Any, Any]) -> str:
    """Which way a module goes."""
    if record["kind"] == "numeric":
        return f"{'rises' if module['direction'] == 'up' else 'falls'} with {record['columns'][0]}"
    if not module["direction"]:
        return "differs"
    if record["kind"] == "interaction":
        return f"{module['direction']} in the interaction {module['level']}"
    return f"{module['direction']} in {_level_name(record['columns'][0], module['level'])}"


def _leading(fit: StudyFit, effects: pd.DataFrame, direction: str = "") -> list[str]:
    """The names of the genes that go in a `direction`, by expected effect; or all, by p value."""
    effects = effects.sort_values("p_value", kind="stable")
    if sign := _SIGNS.get(direction):
        effects = effects[sign * effects["effect"] > 0]
        effects = effects.sort_values("expected", ascending=sign < 0, kind="stable")
    return list(dict.fromkeys(map(fit.name, effects["gene"])))
