"""Join the batches, in an order that does not depend on them, into tidy tables."""

from job import Job, run

from shrinkcov.files import read_json, read_table, write_table
from shrinkcov.studies import summary


def main(job: Job) -> None:
    study = read_json(job.input.description)
    text = ("setting", "estimator", "status", "message", "chosen")
    batches = [read_table(path, text) for path in job.input.batches]
    for name, table in summary.tables(batches, study).items():
        write_table(getattr(job.output, name), table)


if __name__ == "__main__":
    run(main)
