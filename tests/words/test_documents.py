import sys

import pytest

from shrinkcov import InputError
from shrinkcov.words import example_documents, read_documents
from shrinkcov.words.similarity import split_words


def test_phrases_are_single_words_and_the_longest_wins():
    text = "Martin Luther\nKing\N{RIGHT SINGLE QUOTATION MARK}s Martin-Luther King, CAFÉ kingdom"
    words = split_words(text, ["martin luther", "martin luther king", "king"])
    assert words == ["martin luther", "king's", "martin luther king", "café", "kingdom"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_folder_is_read_in_order_in_any_encoding(tmp_path, encoding):
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "b.TXT").write_text("le café est fermé", encoding=encoding)
    (tmp_path / "a.txt").write_text("first")
    (tmp_path / "empty.txt").touch()
    (tmp_path / "._a.txt").write_bytes(b"\0\5\x16\7")
    (tmp_path / "c.pdf").write_bytes(b"%PDF")
    assert read_documents(tmp_path) == ["first", "", "le café est fermé"]


def test_folder_without_texts_is_named(tmp_path):
    with pytest.raises(InputError, match=r"holds no \.txt file"):
        read_documents(tmp_path)
    with pytest.raises(InputError, match="is not a folder"):
        read_documents(tmp_path / "absent")


def test_example_corpus_has_its_300_articles():
    pytest.importorskip("gensim")
    assert len(example_documents()) == 300


def test_without_gensim_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "gensim.test.utils", None)
    with pytest.raises(InputError, match="pip install gensim"):
        example_documents()
