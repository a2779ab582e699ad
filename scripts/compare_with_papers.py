"""Set the run's results beside the published values."""

from job import Job, run

from shrinkcov.files import write_table, write_text
from shrinkcov.report.reproduction import read_published, reproduce
from shrinkcov.report.reproduction_page import page


def main(job: Job) -> None:
    folders = [job.output.tsv.parent / name for name in job.params.views]
    table = reproduce(read_published(job.input.published), folders, job.params.views)
    write_table(job.output.tsv, table)
    write_text(job.output.markdown, page(table))


if __name__ == "__main__":
    run(main)
