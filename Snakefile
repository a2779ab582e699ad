from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.basedir)


configfile: str(ROOT / "config/config.yaml")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/networks.smk"
include: "workflow/rules/report.smk"


rule all:
    """Run the studies of `run` and write the report."""
    input:
        "results/report.html",
        manifests(),
        reproduction_pages(),


rule fetch:
    """Download all that `run` needs, for clusters whose nodes are offline."""
    input:
        manifests(),


onstart:
    hooks.set_pages_aside(up_to_date_files())


onerror:
    hooks.repeat_errors(STARTED)
