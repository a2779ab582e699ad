import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(str(workflow.current_basedir))  # `basedir` would be the user's, in a module
sys.path.append(str(ROOT / "src"))  # for a clone that is not installed
sys.path.append(str(Path.cwd()))  # for a `method` in a package of the user's project


configfile: str(ROOT / "config/config.yaml")


report: "workflow/report/workflow.rst"


include: "workflow/rules/undocumented.smk"  # what Snakemake has no public means for
include: "workflow/rules/common.smk"  # the config, and the names of files
include: "workflow/rules/data.smk"  # download, preprocess
include: "workflow/rules/studies.smk"  # select genes, split and fit, summarise
include: "workflow/rules/networks.smk"  # find and draw networks
include: "workflow/rules/coexpression.smk"  # sample checks, edges, modules, enrichment
include: "workflow/rules/report.smk"  # tabulate, draw, write the page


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
    hooks.remove_dropped_results(CONFIG)
    hooks.forget_fits(forced_files())


onsuccess:
    hooks.warn_of_failures(CONFIG, STARTED)


onerror:
    hooks.warn_of_failures(CONFIG, STARTED)
    causes = hooks.errors_since(STARTED)
    write_partial_report(CONFIG, unfinished_files(), causes)
    hooks.repeat_errors(causes)
