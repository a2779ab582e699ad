"""The spread of each method's results, and its gap to the best."""

from collections.abc import Iterator

from shrinkcov.report.figures import errors
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration


def draw(results: StudyResults) -> Iterator[Illustration]:
    """A panel per setting."""
    yield from errors.draw(results)
    yield from errors.draw_differences(results)
