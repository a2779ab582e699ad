# All that is read from Snakemake's undocumented attributes, for which it has no public means.
# Each function says what happens if a later version lacks the attribute.

from contextlib import suppress
from pathlib import Path

from shrinkcov.errors import InputError


def is_main_process():
    """Otherwise cluster jobs repeat the checks, which does no harm."""
    return getattr(workflow, "is_main_process", True)


def main_snakefile():
    """Otherwise it is the usual name in the main folder, so a module beside it is not noticed."""
    return Path(str(getattr(workflow, "main_snakefile", Path(workflow.basedir, "Snakefile"))))


def config_sources():
    """The files of --configfile and the values of --config. Otherwise the run stops."""
    try:
        settings = workflow.config_settings
        files, values, texts = settings.configfiles, dict(settings.config), settings.config_args
    except AttributeError:
        raise InputError(
            "This version of Snakemake does not say which config files it read, so ids such as 010 "
            "could change. Install a tested version: pip install 'snakemake==9.27.*'."
        ) from None
    # Snakemake reads `run=010` as 10. What stands in a list or a mapping stays text.
    for key, _, text in (item.partition("=") for item in texts or []):
        if isinstance(values.get(key), int | float):
            values[key] = text
    return [Path(file) for file in files], values


def refuse_prefix():
    """Otherwise a module with a `prefix` starts, but misses changed downloads and failed runs."""
    with suppress(AttributeError):
        moved = workflow.modifier.path_modifier.replace_prefix
        if any(moved(folder) != folder for folder in ("results/datasets/", "logs/datasets/")):
            raise InputError(
                "The shrinkcov module writes to results/ and logs/, and takes no `prefix` or "
                "`replace_prefix`. Remove it: each study already has its own folder there."
            )


def up_to_date_files():
    """Otherwise none is, and the last run's pages are always set aside."""
    try:
        dag = workflow.dag
        return {str(path) for job in dag.jobs if not dag.needrun(job) for path in job.output}
    except (AttributeError, TypeError):
        return set()


def forced_files():
    """Otherwise none is, and a forced job reuses its fits until their folder is deleted."""
    try:
        dag, asked = workflow.dag, workflow.dag_settings
        if not (asked.forceall or asked.forcerun or asked.forcetargets):
            return set()  # The jobs of a killed run count as forced too.
        return {str(path) for job in dag.jobs if dag.reason(job).forced for path in job.output}
    except (AttributeError, TypeError):
        return set()


def unfinished_files():
    """Otherwise none is known, and a failed run prints its causes but writes no partial report."""
    try:
        return {str(path) for job in workflow.dag.needrun_jobs() for path in job.output}
    except (AttributeError, TypeError):
        return set()
