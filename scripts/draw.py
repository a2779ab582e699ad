"""Draw the figures that the table of kinds lists for a study."""

from job import Job, run

from shrinkcov.report.gallery import draw_study


def main(job: Job) -> None:
    draw_study(job.params.figures, job.output.folder, job.params.dpi)


if __name__ == "__main__":
    run(main)
