"""What all scripts share. Import it first: it sets the threads and finds the package."""

import gc
import json
import os
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from typing import Any

Job = SimpleNamespace  # a rule's `input` and `output` as paths, `params`, `wildcards`, `threads`

# Snakemake defines this before the first line of a script.
_SNAKEMAKE: Any = getattr(sys.modules["__main__"], "snakemake", None)

if hasattr(_SNAKEMAKE, "scriptdir"):
    # Set before NumPy loads. A cluster's environment may ask for all of a node's cores.
    for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{name}_THREADS"] = str(_SNAKEMAKE.threads)
    gc.disable()  # Imports make many objects and no garbage, and take a tenth longer with it.
    # A conda environment holds the libraries but not this package, which lies beside the workflow.
    root = Path(_SNAKEMAKE.scriptdir).parent
    sys.path.append(str(root.parents[1] if root.name == "_workflow" else root / "src"))
    sys.path.append(str(Path.cwd()))  # as in the Snakefile


def run(step: Callable[[Job], None]) -> None:
    """Run a script's step, with its messages in the job's log."""
    from shrinkcov.errors import InputError
    from shrinkcov.files import remove_partials

    gc.freeze()
    gc.set_threshold(50_000)  # Graphs and figures are many small objects, and few are garbage.
    gc.enable()
    given = _SNAKEMAKE
    job = Job(params=given.params, wildcards=given.wildcards, threads=given.threads)
    job.input, job.output = _as_paths(given.input), _as_paths(given.output)
    with Path(given.log[0]).open("w", encoding="utf-8") as log:
        try:
            with redirect_stdout(log), redirect_stderr(log):
                for output in given.output:
                    remove_partials(Path(output))
                step(job)
        except BrokenExecutor:
            print("Error: A process of this job was killed, perhaps for lack of memory.", file=log)
            sys.exit(1)
        except Exception as error:
            if isinstance(error, InputError) and (study := given.wildcards.get("study")):
                error = error.within(f"Study {study!r}: ")
            expected = isinstance(error, InputError | OSError)
            unexpected = f"{traceback.format_exc()}Error: {type(error).__name__}: {error}"
            message = f"Error: {error}" if expected else unexpected
            print(message, file=sys.stderr, flush=True)
            if isinstance(error, InputError) and error.remedy:  # pipeline/hooks.py reads this
                print("Remedy:", json.dumps([error.remedy, error.dataset], default=str), file=log)
            print(message, file=log)
            sys.exit(1)
    gc.freeze()  # Python would search them all once more as it exits.


def _as_paths(files: Any) -> SimpleNamespace:
    return SimpleNamespace(
        **{
            name: Path(value) if isinstance(value, str) else list(map(Path, value))
            for name, value in files.items()
        }
    )
