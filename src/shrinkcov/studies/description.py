"""What the report needs to know about a study, as plain data for `study.json`."""

from dataclasses import asdict
from typing import Any

from shrinkcov.studies.base import RepeatedStudy, Study


def describe(study: Study) -> dict[str, Any]:
    """The study's options, estimators, settings and metrics, each in table order."""
    description: dict[str, Any] = {
        "format": 1,
        "name": study.name,
        "options": study.options,
        "estimators": {spec.name: study.label(spec.name) for spec in study.estimators},
        "references": study.reference_estimators(),
        "settings": {},
        "metrics": {},
    }
    if isinstance(study, RepeatedStudy):
        description["metrics"] = {name: asdict(metric) for name, metric in study.metrics().items()}
        description["settings"] = {
            setting: {"factors": study.factors(setting), "overlap": study.overlap(setting)}
            for setting in study.settings()
        }
    return description
