"""The biologist's analysis of one data set: effects, edges, modules, sample checks and sets."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from shrinkcov.analysis.driver import run_study
from shrinkcov.analysis.study import AnalysisResults
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.analysis.writer import write_results
from shrinkcov.preparing.normalise import require_logged
from shrinkcov.studies.inputs import GroupStudy
from shrinkcov.studies.kinds import COEXPRESSION_TABLES
from shrinkcov.studies.validation import validation_samples


class CoexpressionStudy(GroupStudy):
    """Hands the study's data sets to `analysis.driver`, and its results to `analysis.writer`."""

    def details(self) -> dict[str, pd.DataFrame]:
        sizes = [(name, len(cohort.samples)) for name, cohort in self.samples.cohorts().items()]
        return {"groups": pd.DataFrame(sizes, columns=["group", "samples"])}

    def write(self, folder: Path) -> None:
        """Write the result files of docs/report.md into `folder`."""
        write_results(self.analysis(), folder, COEXPRESSION_TABLES)

    @cached_property
    def samples(self) -> StudySamples:
        """The samples in use, and their design."""
        require_logged(self.dataset.values)
        return StudySamples(self.dataset, self.groups, self.options)

    def analysis(self) -> AnalysisResults:
        """The content of the result files."""
        samples, validation = self.samples, validation_samples(self)
        borrow = self.reference.values if self.reference else None
        return run_study(samples, self.seed, borrow, validation)
