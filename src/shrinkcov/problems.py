"""Recording that a fit failed or warned, so that the other fits can go on."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from shrinkcov.errors import InputError


class Problem(NamedTuple):
    """An estimator that `failed`, or whose result stands with a `warning`."""

    estimator: str
    status: str
    message: str


@contextmanager
def recording(name: str, problems: list[Problem], *raised: type[Exception]) -> Iterator[None]:
    """Turn the block's warnings, or its failure, into an entry of `problems`.

    The machine's faults pass through, as do errors of the types in `raised`.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
            warnings.simplefilter("ignore", category)
        try:
            yield
        except Exception as error:
            if isinstance(error, (MemoryError, OSError, *raised)):
                raise
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            problems.append(Problem(name, "failed", " ".join(f"{kind}{error}".split())))
            return
    if caught:
        message = " ".join(dict.fromkeys(str(warning.message) for warning in caught))
        problems.append(Problem(name, "warning", " ".join(message.split())))
