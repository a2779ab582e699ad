import pandas as pd
import pytest

from shrinkcov.errors import InputError
from shrinkcov.reading.selection import choose_samples

SHEET = pd.DataFrame(
    [
        ["a", "ctrl1_day_1", "male", "CD4+", "treated"],
        ["b", "ctrl2_day_10", "female", "CD4-", "non-treated"],
        ["c", "Drug (high) day 1", "Male", "CD4+", "treated"],
        ["d", "controlled", "female", "CD8", ""],
    ],
    index=list("abcd"),
    columns=["sample", "title", "sex", "cells", "state"],
)


@pytest.mark.parametrize(
    ("spec", "kept"),
    [
        ({"include": "male"}, "ac"),
        ({"include": "ctrl|control"}, "ab"),
        ({"include": "contr.*"}, "d"),
        ({"include": "day 1"}, "ac"),
        ({"include": "CD4+"}, "ac"),
        ({"include": "drug (high)"}, "c"),
        ({"include": {"State": "treated"}}, "ac"),
        ({"include": {"sex": "male", "title": "ctrl"}}, "a"),
        ({"include": {"cells": ["CD8", "CD4-"]}}, "bd"),
        ({"include": ["drug", {"cells": "CD8"}]}, "cd"),
        ({"include": "female", "exclude": ["d"]}, "b"),
    ],
)
def test_patterns(spec, kept):
    assert "".join(choose_samples(SHEET, spec).index) == kept


@pytest.mark.parametrize(
    ("spec", "kept"),
    [
        ({"exclude": "s1"}, ["s1_2", "3"]),
        ({"exclude": 3}, ["s1", "s1_2"]),
        ({"include": "E14"}, ["s1"]),
        ({"include": "5 mM"}, ["3"]),
        ({"groups": {"first": "s1"}}, ["s1", "s1_2"]),
    ],
)
def test_ids_and_decimals_are_matched_whole(spec, kept):
    ids = ["s1", "s1_2", "3"]
    columns = {"sample": ids, "batch": ["3", "1", "1"], "title": ["E14", "E14.5 0.5 mM", "5 mM"]}
    assert list(choose_samples(pd.DataFrame(columns, ids), spec).index) == kept


def test_groups_by_pattern_drop_the_rest():
    spec = {"groups": {"control": "ctrl", "drug": "drug"}, "expect": {"control": 2}}
    chosen = choose_samples(SHEET, spec)
    assert chosen["group"].to_dict() == {"a": "control", "b": "control", "c": "drug"}


def test_an_exclusion_without_effect_is_noted(notes):
    choose_samples(SHEET, {"exclude": "outlier"})
    assert notes == ["`exclude: outlier` matches no sample."]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"include": "liver"}, r"(?s)none is left.*sex: 'male', 'female' \(2\)"),
        ({"include": "*ctrl"}, "regular expression"),
        ({"include": {"gender": "male"}}, "'gender', not in the sample sheet"),
        ({"groups": {"x": "ctrl", "y": "male"}}, "'a' matches the `groups` 'x', 'y'"),
        ({"groups": {"x": "ctrl", "y": "liver"}}, "no sample is in y"),
        ({"group": "sex", "expect": {"female": 3}}, "female has 2 samples, not the expected 3"),
        ({"expect": {"female": 2}}, "Set `group`"),
    ],
)
def test_refusals(spec, message):
    with pytest.raises(InputError, match=message):
        choose_samples(SHEET, spec)


@pytest.mark.parametrize(
    "opposite",
    ["adjacent non-tumor", "no tumor", "tumor-free", "tumor-adjacent normal", "Non_Tumor"],
)
@pytest.mark.parametrize("selector", ["tumor", {"kind": "tumor"}])
def test_a_word_does_not_find_its_opposite(opposite, selector, notes):
    kinds = ["primary tumor", opposite, "tumor, no treatment"]
    sheet = pd.DataFrame({"sample": list("abc"), "kind": kinds}, list("abc"))
    assert list(choose_samples(sheet, {"include": selector}).index) == ["a", "c"]
    assert f"does not match {opposite!r}" in notes[0]
    assert list(choose_samples(sheet, {"include": opposite}).index) == ["b"]


def test_a_word_that_finds_several_labels_lists_them(notes):
    kinds = ["mock infected", "virus infected", "virus infected"]
    sheet = pd.DataFrame({"sample": list("abc"), "kind": kinds}, list("abc"))
    choose_samples(sheet, {"include": {"kind": "infected"}})
    assert "each of 'mock infected', 'virus infected'" in notes[0]
