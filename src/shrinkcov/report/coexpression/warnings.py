"""The titles of a study's warnings, by topic."""

from collections import defaultdict

TITLES: dict[str, str] = defaultdict(lambda: "a warning")
recounted = str
