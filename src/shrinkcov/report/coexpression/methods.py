"""The methods paragraph of a co-expression study: its record of steps, in order."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from shrinkcov.errors import joined

_SNAKEMAKE = "Mölder et al. 2021. Sustainable data analysis with Snakemake. F1000Research 10:33."


class Methods(NamedTuple):
    """A paragraph, and the works that it cites."""

    paragraph: str
    references: list[str]


def methods_text(summary: Mapping[str, Any], run: Mapping[str, Any]) -> Methods:
    """`run` holds the `config` and `versions`. A step that all networks share is stated once."""
    places: dict[str, list[str]] = {}
    cited = {_SNAKEMAKE} if "snakemake" in run["versions"] else set()
    for step in summary["steps"]:
        text = step["text"][0].lower() + step["text"][1:]
        if step["citations"]:
            text += f" ({'; '.join(step['citations'])})"
        places.setdefault(text, []).extend(filter(None, [step["group"]]))
        cited.update(step["references"])
    sentences = [
        f"In {joined(groups)}, we {text}."
        if 0 < len(groups) < len(summary["groups"])
        else f"We {text}."
        for text, groups in places.items()
    ]
    return Methods(" ".join([_software(run), *sentences]), sorted(cited))


def _software(run: Mapping[str, Any]) -> str:
    versions = run["versions"]
    names = {"Python": "Python", "numpy": "NumPy", "scipy": "SciPy"}
    used = [f"{label} {versions[name]}" for name, label in names.items() if name in versions]
    if "snakemake" in versions:
        used.append(f"Snakemake {versions['snakemake']} (Mölder et al. 2021)")
    return (
        f"The data were analysed with shrinkcov {versions['shrinkcov']} (random seed "
        f"{run['config']['seed']}), using {joined(used)}."
    )
