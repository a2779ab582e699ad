# The checked config, and the functions that rules use to name their files and parameters.

import json
import sys
import time

from snakemake.logging import logger
from snakemake.utils import update_config

from shrinkcov.errors import InputError
from shrinkcov.pipeline import fingerprints, hooks, outputs
from shrinkcov.pipeline import resources as needs
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.page import announce_launch, run_record, study_view, write_partial_report
from shrinkcov.pipeline.yaml_files import check_size, read_config
from shrinkcov.studies.kinds import COEXPRESSION_TABLES, KINDS

STARTED = time.time()
SOFTWARE = fingerprints.software()  # A job runs again when its `fingerprint` changes.
ENVIRONMENT = str(ROOT / "envs/shrinkcov.yaml")
PUBLISHED = sorted(str(path) for path in ROOT.glob("workflow/published/*.tsv"))

try:
    if main_snakefile().resolve() == (ROOT / "Snakefile").resolve():
        # Snakemake's own `config` has the id 010 as 8, and takes a repeated key silently.
        files, values = config_sources()
    else:  # a module of another workflow
        refuse_prefix()
        files, values = [], config
    check_size(values, "The config")
    values = json.loads(json.dumps(values, default=str))  # A module's may hold paths and tuples.
    given = {}
    for layer in [*map(read_config, [ROOT / "config/config.yaml", *files]), values]:
        update_config(given, layer)
    CONFIG = Config(given, ROOT)
    if is_main_process():
        for note in hooks.check_before_run(CONFIG):
            logger.warning(note)
        hooks.mark_outdated(CONFIG)
except InputError as error:
    # Snakemake would put a traceback around an exception.
    sys.exit(f"Error: {error}")

hooks.announce_mirror(CONFIG)
announce_launch(files, values)
hooks.make_python_callable()


wildcard_constraints:
    study="|".join(CONFIG.names("studies")),
    dataset="|".join(CONFIG.names("datasets")),
    start=r"\d+",
    stop=r"\d+",


def dataset_files(names, file):
    return [f"results/datasets/{name}/{file}" for name in names]


def manifests():
    own = [path for name in CONFIG.run for path in in_study(name, outputs.source_files)]
    return dataset_files(CONFIG.datasets_in_run, "sources.json") + own


def refetch_if_changed(wildcards):
    """Downloads are no input, since they may be cleared. But a changed one reruns the job."""
    return hooks.marks(*dataset_files([wildcards.dataset], "sources.json"))


def study_data(wildcards):
    return dataset_files(CONFIG.study(wildcards.study).datasets, "data.npz")


def study_facts(wildcards):
    names = CONFIG.study(wildcards.study).datasets
    return [Path(path) for path in dataset_files(names, "dataset.json")]


def study_definition(wildcards):
    study = CONFIG.study(wildcards.study)
    return {"name": study.name, "options": study.options, "seed": CONFIG.seed}


def without(definition, *keys):
    options = {key: value for key, value in definition["options"].items() if key not in keys}
    return {**definition, "options": options}


def genes_definition(wildcards):
    return without(study_definition(wildcards), "estimators", "against")


def fits_definition(wildcards):
    """Without what only changes how the fits are shown."""
    definition = without(study_definition(wildcards), "against")
    if items := definition["options"].get("estimators"):
        items = [{"method": item} if isinstance(item, str) else item for item in items]
        unlabelled = [{key: item[key] for key in item if key != "label"} for item in items]
        definition["options"]["estimators"] = unlabelled
    return definition


def study_sources(wildcards):
    return in_study(wildcards.study, outputs.source_files)


def study_genes(wildcards):
    return in_study(wildcards.study, outputs.gene_files)


def study_kind(wildcards):
    return KINDS[CONFIG.study(wildcards.study).entry["kind"]]


def study_figures(wildcards):
    return study_kind(wildcards).figures


def reported_figures():
    return report(
        directory("results/{study}/figures"),
        patterns=["{name}.png"],
        caption="../report/figure.rst",
        category="{study}",
        subcategory="Figures",
    )


def study_fingerprint(wildcards):
    return SOFTWARE, fingerprints.contents(CONFIG.study(wildcards.study).paths)


def fits_fingerprint(wildcards):
    estimators = CONFIG.study(wildcards.study).estimators
    return *study_fingerprint(wildcards), *filter(
        None, map(fingerprints.estimator_code, estimators)
    )


def batch_files(wildcards):
    return [
        f"results/{wildcards.study}/batches/{batch.start}-{batch.stop}.tsv"
        for batch in CONFIG.study(wildcards.study).batches
    ]


def in_study(name, listing):
    return [f"results/{name}/{file}" for file in listing(CONFIG.study(name))]


def study_tables(name):
    return in_study(name, outputs.numbers)


def views():
    return {name: study_view(CONFIG, name) for name in CONFIG.run}


def reproduction_pages():
    published = any(view["published"] for view in views().values())
    return ["results/reproduction.md"] if published else []


def report_results(wildcards):
    results = [path for name in CONFIG.run for path in in_study(name, outputs.outputs)]
    return results + hooks.marks(outputs.PAGE)


# Each of these returns a job's `Needs`. Sizes are read once the job's inputs exist.
def preparing(wildcards, input):
    return needs.preparing(Path(input.manifest))


def fitting(wildcards, input):
    replicates = int(wildcards.get("stop", 1)) - int(wildcards.get("start", 0))
    return needs.fitting(CONFIG.study(wildcards.study), study_facts(wildcards), replicates)


def coexpressing(wildcards, input):
    return needs.coexpressing(study_facts(wildcards))


def networking(wildcards, input):
    return needs.networking(CONFIG.study(wildcards.study), study_facts(wildcards))


def reading(wildcards, input):
    return needs.reading_results(input)


def memory(job):
    return lambda wildcards, input, attempt: job(wildcards, input).mem_mb(attempt)


def minutes(job):
    return lambda wildcards, input, attempt: job(wildcards, input).runtime(attempt)
