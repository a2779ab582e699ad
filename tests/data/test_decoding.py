import pytest

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError
from shrinkcov.reading.integrity import decode_text

TEXT = "group: Größe – 5 µm\nseed: 1\n"  # noqa: RUF001


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_every_saved_form_gives_the_text(tmp_path, caplog, encoding, newline):
    (tmp_path / "f").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert decode_text(tmp_path / "f") == TEXT
    assert ("windows-1252" in caplog.text) == (encoding == "cp1252")


def test_an_empty_file_needs_no_word_and_zero_bytes_are_refused(tmp_path, caplog):
    (tmp_path / "f").write_bytes(b"")
    assert (decode_text(tmp_path / "f").strip(), caplog.text) == ("", "")
    (tmp_path / "f").write_bytes("no mark".encode("utf-16-le"))
    with pytest.raises(InputError, match="UTF-8"):
        decode_text(tmp_path / "f")


@pytest.mark.parametrize(("word", "encoding"), [("печень", "cp1251"), ("肝脏组织", "gbk")])
def test_another_code_page_can_be_declared(tmp_path, word, encoding):
    (path := tmp_path / "m.csv").write_bytes(f"gene,{word},b\ng1,1,2\ng2,4,3\n".encode(encoding))
    assert any("`encoding`" in note for note in read_dataset(path).notes)
    declared = read_dataset(path, encoding=encoding)
    assert declared.values.index[0] == word
    assert any(f"read as {encoding}" in note for note in declared.notes)
    with pytest.raises(InputError, match="unknown encoding"):
        read_dataset(path, encoding="cyrilic")
