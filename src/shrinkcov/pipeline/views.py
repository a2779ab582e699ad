"""What the report is told about a study, beyond its result files."""

from typing import Any

from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.pipeline.config import Config


def study_view(config: Config, name: str) -> dict[str, Any]:
    """Headings and table options. `published` names the estimators that ran as in the paper."""
    study, comparable = config.study(name), config.published_estimators(name)
    return {
        "title": study.entry.get("title", name),
        "description": study.entry.get("description", ""),
        "statistic": study.entry["table"]["statistic"],
        "replicates": study.count,
        "networks": study.networks is not None,
        "published": None
        if comparable is None
        else [EstimatorSpec.parse(item).name for item in comparable],
    }
