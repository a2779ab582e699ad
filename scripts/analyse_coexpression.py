"""Check the samples, find effects, edges and modules, and draw them."""

from concurrent.futures import ProcessPoolExecutor

from job import Job, run

from shrinkcov.pipeline.downloads import with_local_gene_sets
from shrinkcov.pipeline.stored_study import write_analysis


def main(job: Job) -> None:
    study, out = with_local_gene_sets(job.params.study), job.output
    # While another process analyses, this one loads Matplotlib on the core that would be idle.
    with ProcessPoolExecutor(1) as pool:
        done = pool.submit(write_analysis, study, job.input.datasets, out.description, out.details)
        from shrinkcov.report.gallery import draw_study

        done.result()
    draw_study(job.params.figures, out.figures, job.params.dpi, job.threads)


if __name__ == "__main__":
    run(main)
