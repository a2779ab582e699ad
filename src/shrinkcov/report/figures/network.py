"""A study of kind `network` has no errors to plot; `networks` draws the networks of every kind."""

from collections.abc import Iterator

from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration


def draw(results: StudyResults) -> Iterator[Illustration]:
    """No figures beyond those of its networks."""
    return iter(())
