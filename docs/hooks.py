"""For MkDocs: fills in keys and options from where they are defined, so that each stands once."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import click

from shrinkcov.cli import main
from shrinkcov.packaged import load_schema, workflow_root
from shrinkcov.studies.kinds import KINDS

SECTIONS = {
    "Top level": "config",
    "Data sets": "dataset",
    "Every study": "study",
    **{f"Kind `{kind}`": f"studies/{kind}" for kind in KINDS},
}


def rows(schema: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, item in schema.get("properties", {}).items():
        meaning = " ".join(item.get("description", "").split())
        listed = item.get("items", item)
        listed = listed.get("anyOf", [listed])[0]
        if choices := item.get("enum") or listed.get("enum") or listed.get("x-metrics"):
            meaning += f" Choices: {', '.join(f'`{choice}`' for choice in choices)}."
        default = "required" if key in schema.get("required", []) else ""
        if item.get("default", {}) != {}:
            default = "`" + json.dumps(item["default"]).replace('"', "") + "`"
        cells = [f"`{prefix}{key}`", default, meaning.replace("|", "&#124;")]
        yield f"| {' | '.join(cells)} |"
        if not item.get("x-path"):
            yield from rows(item, f"{prefix}{key}.")


def keys() -> Iterator[str]:
    for title, name in SECTIONS.items():
        schema = load_schema(workflow_root() / f"workflow/schemas/{name}.yaml")
        yield from ["", f"## {title}", "", schema.get("description", ""), ""]
        yield from ["| Key | Default | Meaning |", "|---|---|---|", *rows(schema)]


def commands() -> Iterator[str]:
    for name, command in main.commands.items():
        usage = command.get_help(click.Context(command, info_name=f"shrinkcov {name}"))
        yield from ["", f"## {name}", "", "```text", usage, "```"]


def on_page_markdown(markdown: str, **context: Any) -> str:
    for lines in (keys, commands):
        if (mark := f"<!-- {lines.__name__} -->") in markdown:
            markdown = markdown.replace(mark, "\n".join(lines()))
    return markdown
