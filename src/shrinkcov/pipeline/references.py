"""Checking a study's `reference` against its estimators, and against `validate`."""

from collections.abc import Callable, Mapping
from typing import Any

from shrinkcov.covariance.registry import OTHER_GROUPS, EstimatorSpec
from shrinkcov.errors import InputError
from shrinkcov.names import canonical

# These change the row of `borrowed` alone, so a study still follows its paper's protocol.
REFERENCE_KEYS = ("reference", "reference_subject")


def resolve_reference(
    entry: dict[str, Any], given: Mapping[str, Any], find_dataset: Callable[[str], str], place: str
) -> None:
    """Make `reference` and `estimators` agree. `given` is the part of `entry` that the user wrote.

    A user's reference adds `borrowed`. A built-in one lapses when nothing borrows, and takes the
    built-in `borrowed` with it when the user removes it or changes the data set.
    """
    estimators = entry.get("estimators", [])
    others = [item for item in estimators if not EstimatorSpec.parse(item).borrows]
    if "estimators" in entry and given.get("reference") is None:
        if "estimators" not in given and {"dataset", "reference"} & given.keys():
            estimators = entry["estimators"] = others
        if estimators == others or "reference" in given:
            for key in REFERENCE_KEYS:
                entry.pop(key, None)
    if "reference" not in entry:
        if estimators != others:
            raise InputError(
                f"Config, {place}.estimators: 'borrowed' needs samples to borrow from. In a study "
                f"of kind holdout, set `reference` to a data set's name or to {OTHER_GROUPS}."
            )
        return
    wanted = canonical(entry["reference"], [OTHER_GROUPS])
    entry["reference"] = wanted if wanted == OTHER_GROUPS else find_dataset(wanted)
    if estimators and estimators == others:
        entry["estimators"] = [*estimators, "borrowed"]


def resolve_validation(
    entry: dict[str, Any], find_dataset: Callable[[str], str], place: str
) -> None:
    """Find the data set that `validate` names. It must be new to the study."""
    if "validate" not in entry:
        return
    name = entry["validate"] = find_dataset(entry["validate"])
    if name in (entry["dataset"], entry.get("reference")):
        use = "analysed" if name == entry["dataset"] else "borrowed from"
        raise InputError(
            f"Config, {place}.validate: {name!r} is {use}, so it cannot also validate. Name "
            "another data set."
        )


def reference_datasets(entry: Mapping[str, Any]) -> list[str]:
    """The data sets that `reference` and `validate` name."""
    names = entry.get("reference"), entry.get("validate")
    return [name for name in names if name and name != OTHER_GROUPS]
