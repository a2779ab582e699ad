"""Split or simulate, fit every estimator and score it, for one batch of replicates."""

from job import Job, run

from shrinkcov.files import write_table
from shrinkcov.pipeline.kept_fits import KeptFits
from shrinkcov.pipeline.stored_study import open_study


def main(job: Job) -> None:
    study = open_study(job.params.study, job.input.datasets, job.input.genes)
    replicates = range(int(job.wildcards.start), int(job.wildcards.stop))
    with KeptFits(job.output.scores, study, job.input.datasets + job.input.genes) as kept:
        write_table(job.output.scores, kept.score(study, replicates))


if __name__ == "__main__":
    run(main)
