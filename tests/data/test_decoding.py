import pytest

from shrinkcov.errors import InputError
from shrinkcov.reading.tables.decoding import decode_bytes, decode_text

TEXT = "group: Größe – 5 µm\nseed: 1\n"  # noqa: RUF001


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_saved_form_gives_the_text(tmp_path, caplog, encoding, newline):
    (tmp_path / "f").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert decode_text(tmp_path / "f") == TEXT
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


def test_a_stray_byte_leaves_the_rest_unicode():
    assert decode_bytes("Müller\n".encode() + b"caf\xe9", "f", []) == "Müller\ncafé"


@pytest.mark.parametrize(("word", "encoding"), [("печень", "cp1251"), ("肝脏组织", "gbk")])
def test_other_code_pages_are_not_guessed(word, encoding):
    content = f"tissue\n{word}\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 2.*`encoding`"):
        decode_bytes(content, "f", [])
    assert decode_bytes(content, "f", [], encoding) == f"tissue\n{word}\n"
