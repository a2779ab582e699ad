"""Check the samples, and find effects, edges and modules."""

from job import Job, run

from shrinkcov.pipeline.downloads import with_local_gene_sets
from shrinkcov.pipeline.stored_study import open_study, write_description


def main(job: Job) -> None:
    study = open_study(with_local_gene_sets(job.params.study), job.input.datasets)
    write_description(job.output.description, job.output.details, study)
    study.write(job.output.folder.parent)


if __name__ == "__main__":
    run(main)
