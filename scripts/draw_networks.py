"""Draw a study's networks."""

from job import Job, run

from shrinkcov.report.figures import networks
from shrinkcov.report.gallery import save_gallery
from shrinkcov.report.results import StudyResults


def main(job: Job) -> None:
    study = StudyResults(job.input.tables.parent)
    figures = networks.draw(study, job.params.labels, job.params.overlay)
    save_gallery(figures, job.output.folder, job.params.dpi)


if __name__ == "__main__":
    run(main)
