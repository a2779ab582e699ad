"""What the report is told about a study, beyond its result files."""

from typing import Any

from shrinkcov.pipeline.config import Config


def study_view(config: Config, name: str) -> dict[str, Any]:
    """Headings and table options. `published` says whether published figures apply."""
    study = config.study(name)
    return {
        "title": study.entry.get("title", name),
        "description": study.entry.get("description", ""),
        "statistic": study.entry["table"]["statistic"],
        "replicates": study.count,
        "networks": study.networks is not None,
        "published": config.follows_protocol(name),
    }
