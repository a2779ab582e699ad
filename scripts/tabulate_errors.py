"""Write a study's error tables."""

from job import Job, run

from shrinkcov.files import write_table, write_text
from shrinkcov.report import formats, tables
from shrinkcov.report.reproduction import read_published
from shrinkcov.report.results import StudyResults


def main(job: Job) -> None:
    study, view = StudyResults(job.output.tsv.parent), job.params.view
    cells = tables.error_cells(study, read_published(job.input.published), view)
    arranged = tables.arrange(study, cells, view["statistic"])
    write_table(job.output.tsv, cells)
    causes = [f"- {formats.markdown_text(text)}\n" for text in tables.disagreements(study, cells)]
    write_text(job.output.markdown, "\n".join([*map(formats.markdown, arranged), *causes]))
    write_text(job.output.latex, tables.for_a_paper(study, arranged, view["title"]))


if __name__ == "__main__":
    run(main)
