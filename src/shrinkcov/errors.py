"""What users are told: errors that they can act on, warnings and notes, and help with wording."""

import inspect
import logging
import traceback
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from itertools import takewhile
from typing import Any, Self

_NOTES = ContextVar[list[str]]("notes")


class InputError(ValueError):
    """Data, a config or a parameter cannot be used. The message names the cause and the remedy.

    Attributes
    ----------
    remedy : dict
        Keys of the config, with values that would fix the error, if any are known. The command
        line offers them as options.
    dataset : str or None
        The data set that is at fault, if it has a name.
    """

    def __init__(
        self, *args: object, remedy: Mapping[str, Any] | None = None, dataset: str | None = None
    ) -> None:
        super().__init__(*args)
        self.remedy, self.dataset = dict(remedy or {}), dataset

    def within(self, context: str, dataset: str | None = None) -> "InputError":
        """The same error, with `context` before its message."""
        return InputError(f"{context}{self}", remedy=self.remedy, dataset=dataset or self.dataset)

    def adding(self, text: str) -> Self:
        """This error, with `text` after its message."""
        self.args = (f"{self}{text}",)
        return self


@contextmanager
def within(context: str, dataset: str | None = None) -> Iterator[None]:
    """Put `context` before the message of an `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise error.within(context, dataset) from None


def warn(message: str) -> None:
    """Warn at the line of the user's program, however deep in the package the cause was found."""
    stack = traceback.walk_stack(inspect.currentframe())
    modules = (frame.f_globals.get("__name__", "") for frame, _ in stack)
    own = takewhile(lambda name: name.startswith("shrinkcov."), modules)
    warnings.warn(message, stacklevel=len(list(own)) + 1)


def note(text: str) -> None:
    """Say what was left out, merged or inferred: to `collecting_notes`, or else in the log."""
    if (notes := _NOTES.get(None)) is None:
        logging.getLogger("shrinkcov").warning(text)
    else:
        notes.append(text)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """Catch the block's notes. A trial, or a second reading of a file, just discards them."""
    token = _NOTES.set([])
    try:
        yield _NOTES.get()
    finally:
        _NOTES.reset(token)


def listing(items: Iterable[object], most: int = 8) -> str:
    """Quote the first few items and count the rest."""
    names = [repr(text if len(text) <= 100 else f"{text[:97]}...") for text in map(str, items)]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest if names else "none"


def counted(count: int, noun: str) -> str:
    """`1 edge`, `1,200 edges`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(names: Iterable[str], word: str = "and") -> str:
    """`a, b and c`."""
    *first, last = names
    return f"{', '.join(first)} {word} {last}" if first else last


def closest(name: object, known: Iterable[str]) -> list[str]:
    """The known name of which `name` may be a misspelling, if there is one."""
    by_folded = {option.casefold(): option for option in known}
    return [by_folded[key] for key in get_close_matches(str(name).strip().casefold(), by_folded, 1)]


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name closest to `name`, or else all of them."""
    options = list(dict.fromkeys(known))
    close = closest(name, options)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from: {listing(options, most=40)}."
