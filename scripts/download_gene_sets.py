"""Bring a study's pinned gene sets into the download folder, and list them."""

from job import Job, run

from shrinkcov.pipeline.downloads import fetch_pinned
from shrinkcov.pipeline.manifest import write_manifest


def main(job: Job) -> None:
    write_manifest(job.output.manifest, map(fetch_pinned, job.params.files))


if __name__ == "__main__":
    run(main)
