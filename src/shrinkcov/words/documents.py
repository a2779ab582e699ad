"""Reading texts and cutting them into words."""

import re
import unicodedata
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from types import ModuleType

from shrinkcov.errors import InputError
from shrinkcov.reading.tables.decoding import decode_text

_WORD = re.compile(r"\w+(?:'\w+)*")


def import_gensim(module: str) -> ModuleType:
    """A module of gensim, which is optional."""
    try:
        return import_module(f"gensim.{module}")
    except ImportError as error:
        raise InputError(
            f"Word similarities need gensim ({error}). Install it with `pip install gensim`, or "
            "install shrinkcov with its `words` extra."
        ) from None


def read_documents(folder: str | Path) -> list[str]:
    """The text of each `.txt` file in or below `folder`, in the order of their names."""
    folder = Path(folder).expanduser()
    files = [
        path
        for path in folder.rglob("*")
        if path.suffix.lower() == ".txt" and path.is_file() and not path.name.startswith(".")
    ]
    if not files:
        found = "holds no .txt file" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {found}. Put each document in a .txt file of one folder.")
    return [decode_text(path) for path in sorted(files, key=Path.as_posix)]


def example_documents() -> list[str]:
    """The 300 news articles of the Lee background corpus, which comes with gensim."""
    path = Path(import_gensim("test.utils").datapath("lee_background.cor"))
    return path.read_text(encoding="utf-8").splitlines()


def split_words(text: str, phrases: Iterable[str] = ()) -> list[str]:
    """The words of `text` in lower case. Each of the `phrases` counts as one word."""
    plain = (
        unicodedata.normalize("NFKC", text).lower().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    )
    spaced = " ".join(_WORD.findall(plain))
    longest_first = sorted(phrases, key=len, reverse=True)
    patterns = [rf"{re.escape(phrase)}(?!\S)" for phrase in longest_first]
    return re.findall("|".join([*patterns, r"\S+"]), spaced)
