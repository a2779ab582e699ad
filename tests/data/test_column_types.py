"""A sheet's column gets the type and the values that its author meant, or a question."""

import json

import numpy as np
import pandas as pd
import pytest

from shrinkcov.errors import InputError
from shrinkcov.preparing.covariates import (
    covariate_table,
    describe_column,
    is_categorical,
    typed_column,
    typed_sheet,
)

NAN = float("nan")
PAIRS = "|".join(map(str, np.repeat([108, 111, 101, 102, 104, 106, 109, 103, 107, 110, 112], 2)))
AGES = "|".join(map(str, np.repeat([34, 61, 45, 29, 52, 70], 2)))


def sheet(**columns):
    return pd.DataFrame({name: cells.split("|") for name, cells in columns.items()}).rename(
        index="s{}".format
    )


def named(name, cells, suffix="", **others):
    return covariate_table(sheet(**{name: cells}, **others), [name + suffix], "traits")[name]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("46 years|1 year|53 Years|40yrs|7 years old", [46, 1, 53, 40, 7]),
        ("80%|65 %|7,5%|unknown", [80, 65, 7.5, NAN]),
        ("0|10 mg|2.5mg|40 mg", [0, 10, 2.5, 40]),
        ("5 \u00b5g/ml|7 ug/mL|9 \u03bcg/ml", [5, 7, 9]),
        ("12 pack-years|1 pack-year|30 pack-years", [12, 1, 30]),
        ("2 years|6 months|3 years|18 mo|5 years", [2, 0.5, 3, 1.5, 5]),
        ("1,921|717|1,343|935", [1921, 717, 1343, 935]),
        ("1.363|907|1.921|685", [1363, 907, 1921, 685]),
        ("1.363|2.907|1.921", [1.363, 2.907, 1.921]),
        ("1.125|2.375|5|10", [1.125, 2.375, 5, 10]),
        ("1,363|0,907|12", [1.363, 0.907, 12]),
        ("1.234,5|1.363|12", [1234.5, 1363, 12]),
        ("1,234,567|1,363|1 250|1'500", [1234567, 1363, 1250, 1500]),
        ("7,5|7.1|\u22122|1e2", [7.5, 7.1, -2, 100]),
        ("61|-|43|Not Collected|28|[Not Available]|#DIV/0!", [61, NAN, 43, NAN, 28, NAN, NAN]),
    ],
)
def test_numbers_as_people_write_them(cells, expected):
    np.testing.assert_allclose(named("x", cells), expected, rtol=1e-12)


@pytest.mark.parametrize(("other", "first"), [("7,5|8|6,1", 12345), ("7.5|8|6.1", 12.345)])
def test_other_columns_show_the_decimal_mark(other, first):
    assert named("x", "12.345|250.100|907", rin=other).iloc[0] == first
    assert typed_sheet(sheet(x="12.345|250.100|907", rin=other))["x"].iloc[0] == first


@pytest.mark.parametrize(
    ("name", "cells", "n_levels"),
    [
        ("day", "0|3|7|0|3|7", 3),
        ("hour", "0|0|2|2|4|4|8|8|12|12|24|24", 6),
        ("age", "3|3|12|12|24|24", 3),
        ("code", "1|2|3|1.0|2|3", 3),
        ("dose", "0|0 mg|10 mg|10mg|2.5 mg|2.5 mg", 3),
        ("dose", "vehicle|vehicle|1 nM|1 nM|10 nM|10 nM|1 uM|1 uM|5 uM|5 uM", 5),
        ("dose", "-|-|1|1|5|5", 3),
        ("time", "day 3|day 7|day 14|day 21", 4),
        ("replicate", "R1|R2|R4|R5", 4),
        ("mouse", "1M|2M|3M|4M|5M|1F", 6),
        ("age", "<50|>50|<50|>50|50|50", 3),
        ("well", "1a|1b|2a|3d|4g", 5),
        ("smoker", "yes|no|unknown|Unknown|not collected|not_applicable|none", 3),
        ("cell type", "B|T|NK|n.k.|B|T|NK", 3),
        ("genotype", "++|+-|--|++|+-|--", 3),
        ("Slide", "253949420929|253949420930|253949420969|253949420929", 3),
        *((name, PAIRS, 11) for name in ["PatientID", "DonorID", "pair", "mouse no.", "batch_rna"]),
        ("patient:ch1", AGES, 6),
    ],
)
def test_categories(name, cells, n_levels):
    column = named(name, cells)
    assert is_categorical(column)
    assert column.nunique() == n_levels


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *((name, AGES) for name in ["donor_age", "DonorAge", "Age (years)", "age_at_visit"]),
        ("litter_size", "6|6|7|7|8|8|8|9|9|6"),
        ("reads per lane", PAIRS),
        ("day", PAIRS),
        ("patient_ldl", "|".join(map(str, np.repeat(np.arange(70, 190, 9), 2)))),
        ("x", "1|2|3|4|5|6"),
    ],
)
def test_whole_numbers_that_are_quantities(name, cells):
    assert list(named(name, cells)) == [float(cell) for cell in cells.split("|")]


@pytest.mark.parametrize(
    ("cells", "message", "answer"),
    [
        (PAIRS, "11 whole numbers from 101 to 112.*x:categorical.*x:numeric", "categorical"),
        ("1,363|2,907|1,921", "'1,363' could be a decimal", "numeric"),
        ("12.345|250.100|907", "'12.345' could be a decimal", "numeric"),
        ("1.125|3.375|50|100", "'1.125' could be a decimal", "numeric"),
        ("5 mg|2 g|7 mg|9 mg", "'2 g' for sample 's1', while others are in 'mg'", None),
        ("80%|0.7|65%|71%", "'0.7' for sample 's1'", None),
        ("46 years|51 years|>89 years|33 years|9 years", "'>89 years' for sample 's2'", None),
        ("(7.8)|5.1|(3.9)|2.5-", r"'\(7.8\)' for sample 's0'", None),
        ("<5|<2|7|>90|$12", "'<5' for sample 's0'", None),
        ("46|51|-999|33", "-999 for sample 's2'.*NA", None),
    ],
)
def test_a_named_column_in_doubt_is_a_question(cells, message, answer):
    table = sheet(x=cells).assign(sex="F", batch="1")
    with pytest.raises(InputError, match=message) as caught:
        covariate_table(table, ["Sex", "x", {"batch": "numeric"}], "traits")
    remedy = caught.value.remedy
    assert remedy == ({"traits": ["sex", f"x:{answer}", "batch:numeric"]} if answer else {})
    if answer:
        answered = covariate_table(table, remedy["traits"])["x"]
        assert is_categorical(answered) == (answer == "categorical")
    assert typed_sheet(table)["x"].notna().all()


@pytest.mark.parametrize("cells", ["a|b|a|b|", "1|2|1|2|"])
def test_unknown_is_a_category_to_adjust_for_but_a_gap_in_a_trait(cells):
    table = sheet(batch=f"{cells}unknown|Unknown|not collected|NA")
    adjusted = covariate_table(table, ["batch"])["batch"]
    assert list(adjusted.factorize()[0]) == [0, 1, 0, 1, 2, 2, 3, -1]
    assert describe_column(table["batch"], adjusted)["missing_words"] == ["NA"]
    assert covariate_table(table, ["batch"], "traits")["batch"].count() == 4


def test_a_declared_type_wins():
    assert list(named("dose", "0|0|10 mg|10 mg", ":numeric")) == [0, 0, 10, 10]
    assert named("id", "1.1|1.10|01|1", ":categorical").nunique() == 4
    for cells in ("day 3|day 7", "5 mg|2 g"):
        with pytest.raises(InputError, match="is to hold numbers, but has"):
            named("x", cells, ":numeric")


def test_the_description_is_plain_data():
    table = sheet(age="46 years|unknown|30 years||61 years", arm="b|a|B|NA|b", note="||||")
    typed = typed_sheet(table)
    age, arm, note = json.loads(json.dumps([describe_column(table[c], typed[c]) for c in table]))
    gaps = {"n_missing": 2, "missing_words": ["unknown"]}
    assert age == {"name": "age", "type": "numeric", "range": [30, 61], "unit": "years", **gaps}
    assert list(arm["levels"].items()) == [("b", 3), ("a", 1)]
    assert (arm["type"], arm["n_missing"], arm["missing_words"]) == ("categorical", 1, ["NA"])
    assert (note["range"], note["n_missing"]) == (None, 5)


@pytest.mark.parametrize("seed", range(5))
def test_neither_spelling_nor_order_changes_a_number(seed):
    random = np.random.default_rng(seed)
    values = random.lognormal(6, 2, 12).round(random.integers(3))
    english = [f"{value:,}".removesuffix(".0") for value in values]
    german = [cell.translate(str.maketrans(".,", ",.")) for cell in english]
    for cells, rin in [(english, "7.5"), (german, "7,5"), ([f"{c} mg" for c in german], "7,5")]:
        table = sheet(x="|".join(cells)).assign(rin=rin)
        shuffled = covariate_table(table.sample(frac=1, random_state=seed), ["x"])
        assert list(shuffled["x"][table.index]) == list(values)


def test_public_sheets_need_no_question(mirror):
    def read(study):
        return pd.read_csv(mirror / "experiments" / study / "samples.csv", dtype=str)

    skin = covariate_table(read("skin"), ["Age", "Slide"])
    assert (skin["Age"].min(), skin["Age"].max(), len(skin["Slide"].cat.categories)) == (20, 66, 7)
    assert list(typed_column(read("yellow_fever")["day"]).cat.categories) == ["0", "3", "7"]
    assert is_categorical(covariate_table(read("yellow_fever"), ["day"])["day"])


@pytest.mark.parametrize("word", ["null", "NULL", "Unk", "nan", "unknown", "missing"])
def test_a_level_named_like_a_gap_is_never_lost_unnoticed(word):
    table = sheet(genotype=f"WT|WT|WT|het|het|het|{word}|{word}|{word}|NA|")
    declared = covariate_table(table, ["genotype:categorical"], "traits")["genotype"]
    assert declared.value_counts().to_dict() == {"WT": 3, "het": 3, word: 3}
    if word in ("unknown", "missing"):
        typed = covariate_table(table, ["genotype"], "traits")["genotype"]
        assert describe_column(table["genotype"], typed)["lost_levels"] == {word: 3}
    else:
        with pytest.raises(InputError, match=word) as question:
            covariate_table(table, ["genotype"], "traits")
        assert question.value.remedy == {"traits": ["genotype:categorical"]}


def test_a_word_among_numbered_labels_stays_a_gap():
    table = sheet(stage="1|2|1|2|unknown|NULL|NULL")
    assert covariate_table(table, ["stage:categorical"], "traits")["stage"].count() == 4
