"""Read, filter and normalise a data set."""

from job import Job, run

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.files import write_json, write_table
from shrinkcov.pipeline.downloads import fetch
from shrinkcov.pipeline.stored_study import dataset_facts


def main(job: Job) -> None:
    name, spec = job.wildcards.dataset, job.params.spec
    # Fetching again only verifies the files, unless they were cleared or damaged in the meantime.
    files = fetch(name, spec)
    dataset = prepare_dataset(name, spec, files)
    dataset.save(job.output.data)
    write_table(job.output.samples, dataset.samples.rename_axis("sample"), index=True)
    write_json(job.output.facts, dataset_facts(name, dataset, files))
    print(*dataset.notes, sep="\n")


if __name__ == "__main__":
    run(main)
