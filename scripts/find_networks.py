"""Fit the estimators to all samples, and write their networks."""

from job import Job, run

from shrinkcov.networks.analysis import write_networks
from shrinkcov.pipeline.kept_fits import KeptFits
from shrinkcov.pipeline.stored_study import open_study
from shrinkcov.seeds import derive_seed


def main(job: Job) -> None:
    study = open_study(job.params.study, job.input.datasets, job.input.genes)
    seed, folder = derive_seed(study.seed, study.name, "networks"), job.output.folder
    folder.mkdir(parents=True, exist_ok=True)
    options = job.params.options
    with KeptFits(folder, study, job.input.datasets + job.input.genes, options) as kept:
        write_networks(study.network_data(), study.estimators, options, seed, folder, kept.remember)


if __name__ == "__main__":
    run(main)
