"""The words of `summary.json`, by the names that the templates use."""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any

Facts = Mapping[str, Any]

DETAILED = 2
directions, response_headline, untested = map(itemgetter, ("directions", "headline", "limits"))


def contrast_name(response: Facts, level: str) -> str:
    """What an effect compares."""
    return next(item["name"] for item in response["contrasts"] if item["level"] == level)


def response_design(response: Facts, summary: Facts) -> str:
    """What a trait's test rests on."""
    return response["design"]


def assumed_baseline(response: Facts) -> str:
    """For the page. The terminal says it with the columns."""
    if response["kind"] != "categorical" or not response["default_baseline"]:
        return ""
    level = response["baseline"][response["trait"]]
    return f"The baseline, {level}, comes first in the sheet; `baseline` changes it."


def contrast_counts(response: Facts, contrast: Facts) -> str:
    """How many genes go up and down in one level."""
    return contrast["counts"]


def detailed_contrasts(response: Facts, most: int | None = DETAILED) -> list[Facts]:
    """The levels that get more than their counts, the strongest first."""
    return sorted(response["contrasts"], key=itemgetter("rank"))[:most]


def module_response(response: Facts, module: Facts) -> str:
    """Which way a module goes."""
    return module["way"]


def no_module(response: Facts, summary: Facts) -> str:
    """Why no module is named for a trait."""
    return response["no_module"]


def network_headline(summary: Facts, facts: Facts) -> str:
    """What one network holds."""
    return facts["headline"]
