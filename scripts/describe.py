"""Write a study's settings, and the tables that it computes only once."""

from job import Job, run

from shrinkcov.pipeline.kept_fits import KeptFits
from shrinkcov.pipeline.stored_study import open_study, write_description


def main(job: Job) -> None:
    study = open_study(job.params.study, job.input.datasets, job.input.genes)
    study.count = job.params.replicates
    with KeptFits(job.output.details, study, job.input.datasets + job.input.genes):
        write_description(job.output.description, job.output.details, study)


if __name__ == "__main__":
    run(main)
