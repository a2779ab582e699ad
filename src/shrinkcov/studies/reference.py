"""A study's reference, until its kinds take it from `members`."""

from shrinkcov.pairs import reference
from shrinkcov.studies.base import Study
from shrinkcov.studies.members import reference_of

NOTHING_LEFT = reference.NOTHING_LEFT


class Reference(reference.Reference):
    """What `reference_of` returns."""

    def __init__(self, study: Study) -> None:
        vars(self).update(vars(reference_of(study)))
