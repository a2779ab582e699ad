"""Figures of a held-out comparison."""

from collections.abc import Iterator

from shrinkcov.report.figures import errors
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration


def draw(results: StudyResults) -> Iterator[Illustration]:
    """The verdict, then the spread of every metric."""
    yield from errors.draw_differences(results)
    yield from errors.draw(results)
