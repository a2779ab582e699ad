"""Join the batches, in an order that does not depend on them, into tidy tables."""

from job import Job, run

from shrinkcov.files import read_json, read_table, write_table
from shrinkcov.studies import summary, verdict


def main(job: Job) -> None:
    study = read_json(job.input.description)
    text = ("setting", "estimator", "status", "message", "chosen")
    scores = summary.join_batches([read_table(path, text) for path in job.input.batches], study)
    losses = summary.tidy_losses(scores)
    write_table(job.output.losses, losses)
    write_table(job.output.summary, summary.summarise(scores))
    write_table(job.output.comparison, verdict.compare(losses, study))
    write_table(job.output.timings, summary.timings(scores))
    write_table(job.output.problems, summary.problems(scores))


if __name__ == "__main__":
    run(main)
