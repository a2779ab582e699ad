"""The self-contained HTML page: failures, a view per study, all findings, then provenance."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from shrinkcov.errors import counted
from shrinkcov.report.coexpression.section import coexpression_section
from shrinkcov.report.comparison import comparison_section
from shrinkcov.report.results import StudyResults


def render_page(
    folders: list[Path],
    views: Mapping[str, Mapping[str, Any]],
    datasets: list[dict[str, Any]],
    record: Mapping[str, Any],
) -> str:
    """The page for the studies in `folders`.

    `record` holds the `config`, `versions` and `checksums`, and may hold `failures`: the error of
    each study that did not finish, by its name.
    """
    environment = Environment(
        loader=PackageLoader("shrinkcov.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(thousands="{:,}".format, counted=counted)
    studies = []
    results = [StudyResults(folder) for folder in folders]
    kinds = [study.options["kind"] for study in results]
    for study, kind in zip(results, kinds, strict=True):
        view = views[study.folder.name]
        if kind == "coexpression":
            section = coexpression_section(study, record, share=1 / kinds.count(kind))
        else:
            section = comparison_section(study, view, record)
        studies.append({**view, "name": study.name, "kind": kind, **section})
    return environment.get_template("page.html").render(
        studies=studies,
        failures=record.get("failures", {}),
        datasets=datasets,
        record=record,
        config=yaml.safe_dump(record["config"], sort_keys=False, allow_unicode=True),
    )
