import json

import numpy as np
import pandas as pd
import pytest

from shrinkcov import InputError
from shrinkcov.files import write_table
from shrinkcov.report.figures.word_similarity import draw
from shrinkcov.report.results import StudyResults
from shrinkcov.studies.base import make_study
from shrinkcov.words import similar_words

SMALL = {"dimensions": 10, "epochs": 8}


@pytest.fixture(scope="module")
def documents():
    """Four topics with their own words. `fluke` belongs to topic a, in a single document."""
    rng = np.random.default_rng(0)
    topics = [[f"{letter}{index}" for index in range(12)] for letter in "abcd"]
    topics[0][:2] = "New York", "null"
    texts = [" ".join(rng.choice(topics[index % 4], 200)) for index in range(40)]
    return [*texts, " ".join(rng.choice([*topics[0], *["fluke"] * 4], 500))]


def test_word_from_one_document_is_shrunk_most(documents):
    pytest.importorskip("gensim")
    table = similar_words(documents, "new york", resamples=12, random_state=0, **SMALL)
    table = table.set_index("word")
    steady = ["null", *(f"a{index}" for index in range(2, 12))]
    assert set(table.index[:11]) == set(steady)
    assert table.loc["fluke", "documents"] == 1
    loss = table["before"] - table["after"]
    assert loss["fluke"] > 3 * loss[steady].abs().max()


def test_study_on_a_folder_is_repeatable_and_drawn(documents, tmp_path):
    pytest.importorskip("gensim")
    for index, text in enumerate(documents):
        (tmp_path / f"{index:02}.txt").write_text(text)
    options = {"kind": "word_similarity", "texts": str(tmp_path), "focus": ["New York", "b1"]}
    options |= {"resamples": 2, "prior": "normal", "word2vec": SMALL}
    study = make_study("mine", options, 1, {})
    details = study.details()
    pd.testing.assert_frame_equal(
        details["similarities"], study.details()["similarities"], check_exact=True
    )
    nearest = details["top_words"].query("focus == 'b1'")["word"][:11]
    assert nearest.str.startswith("b").all()
    (tmp_path / "study.json").write_text(json.dumps(study.describe()))
    write_table(tmp_path / "details" / "similarities.tsv", details["similarities"])
    (drawn,) = draw(StudyResults(tmp_path))
    assert any(text.get_text().endswith("null") for text in drawn.figure.axes[0].texts)


@pytest.mark.parametrize(
    ("count", "focus", "params", "message"),
    [
        (41, "flukes", {}, "Did you mean 'fluke'"),
        (41, "fluke", {"min_count": 150}, "lower `min_count`"),
        (41, "?", {}, "must name"),
        (2, "a2", {}, "at least 3 documents"),
        (41, "a2", {"resamples": 1}, "resamples"),
    ],
)
def test_bad_input_is_refused_before_training(documents, count, focus, params, message):
    with pytest.raises(InputError, match=message):
        similar_words(documents[:count], focus, **params)
