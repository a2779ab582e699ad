"""Every rule's script: it calls the function of the rule's name in `shrinkcov.pipeline.steps`."""

import inspect
import os
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def main(job: Any) -> None:
    """Run the job's step with its output in the job's log."""
    # Set before NumPy loads. A cluster's environment may ask for all of a node's cores.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(job.threads)))
    # A conda environment holds the libraries but not this package, which lies beside the workflow.
    root = Path(job.scriptdir).parent
    sys.path.append(str(root.parents[1] if root.name == "_workflow" else root / "src"))
    from shrinkcov.errors import InputError
    from shrinkcov.files import remove_partials
    from shrinkcov.pipeline import steps

    step = getattr(steps, job.rule)
    with Path(job.log[0]).open("w", encoding="utf-8") as log:
        try:
            with redirect_stdout(log), redirect_stderr(log):
                for output in job.output:
                    remove_partials(Path(output))
                step(**arguments(job, step))
        except Exception as error:
            expected = isinstance(error, InputError | OSError)
            message = f"Error: {error}" if expected else f"{traceback.format_exc()}Error: {error!r}"
            print(message, file=sys.stderr, flush=True)
            print(message, file=log)
            sys.exit(1)


def arguments(job: Any, step: Any) -> dict[str, Any]:
    """The job's named files as paths, and the wildcards and parameters that the step takes."""
    declared = inspect.get_annotations(step)
    offered = [*job.wildcards.items(), *job.params.items()]
    named = {name: value for name, value in offered if name in declared}
    for name, value in [*job.input.items(), *job.output.items()]:
        paths = [Path(item) for item in ([value] if isinstance(value, str) else value)]
        named[name] = paths if declared.get(name) == list[Path] else paths[0]
    return named


if __name__ == "__main__":
    main(snakemake)  # noqa: F821  (Snakemake defines it)
