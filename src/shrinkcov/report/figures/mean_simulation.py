"""Risk of the mean estimators against correlation (Wang et al., Figure 1) or sample size."""

from collections.abc import Iterator

from shrinkcov.report.figures.mean_curves import curve_panels
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration

CAPTION = (
    "Mean loss over the replicates, plus and minus two Monte Carlo errors. The sample mean has "
    "risk 1, and lower is better."
)
_TITLES = {
    "correlation": "{} correlation",
    "means": "{} means",
    "tau": "tau = {:g}",
    "errors": "{} errors",
    "n": "n = {}",
}


def draw(results: StudyResults) -> Iterator[Illustration]:
    """A panel for each combination of the factors that are not on the horizontal axis."""
    summary = results.with_factors(results.summary.drop(columns="n"))
    x, label = ("rho", "Correlation (rho)") if summary["rho"].any() else ("n", "Samples")
    factors = [name for name in _TITLES if name != x and summary[name].nunique() > 1] or ["means"]
    panels = [
        (", ".join(map(_title, factors, levels)), rows)
        for levels, rows in summary.groupby(factors, sort=False)
    ]
    yield Illustration("risk", CAPTION, curve_panels(results, panels, x, label))


def _title(factor: str, level: object) -> str:
    return _TITLES[factor].format(level).replace("_", "-")
