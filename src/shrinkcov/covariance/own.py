"""Users' own estimators and losses. They run in a child process, which may hang or die alone.

The child gets copies of its arguments, and runs a user's file and the modules beside it anew for
every call, so that no fit depends on another. It has one thread: BLAS rounds differently on more.
"""

import inspect
import os
import random
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from pickle import PicklingError
from pkgutil import resolve_name
from typing import Any

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.registry import TIMEOUT, EstimatorSpec, name_of, source_file
from shrinkcov.errors import InputError, suggest, within
from shrinkcov.files import require_path
from shrinkcov.problems import Problem, recording

_ONE_THREAD = {f"{name}_THREADS": "1" for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM")}
_IDLE_SECONDS = 300  # after which the child leaves, even if its parent was killed
_ASYMMETRY = 1e-6  # of the largest entry; single precision stays below it
_MESSAGE_LENGTH = 500
_OUTPUT_LENGTH = 1_000_000  # characters of one call that reach the log
_CLEANUP = ExitStack()  # what the child undoes after each call


def own_fit(spec: EstimatorSpec, data: Any, random_state: int) -> tuple[Floats, float]:
    """The checked estimate for `data`, samples by genes, and the CPU seconds that it took."""
    X = np.ascontiguousarray(data, dtype=float)
    limit = spec.timeout or TIMEOUT
    if not spec.command:
        if spec.instance is None:
            _import_once(spec.method)
        return _isolated(limit, _fit, spec, X, random_state)
    genes = list(getattr(data, "columns", [f"g{j + 1}" for j in range(X.shape[1])]))
    with tempfile.TemporaryDirectory() as folder:  # made here, as the child may be killed
        return _isolated(limit, _run_command, spec, X, genes, random_state, Path(folder))


def own_loss(loss: Any, estimate: Floats, target: Floats) -> float:
    """The value of the user's function, or of the one that a `file.py:name` names."""
    with within(f"The metric {name_of(loss)} failed: "):
        return _isolated(TIMEOUT, _score, loss, estimate, target)


def check_own(spec: EstimatorSpec) -> None:
    """Refuse a wrong path, name, program or parameter without fitting anything."""
    for path in spec.files:
        require_path(path)
    if not spec.command:
        _isolated(TIMEOUT, _check_estimator, spec)
    elif not shutil.which(Path(spec.command[0]).expanduser()):
        raise InputError(
            f"The program {spec.command[0]!r} was not found, or may not be executed. `command` is "
            "a list that starts with a program, as in [Rscript, mine.R]."
        )
    elif unused := [k for k in {**spec.params, **spec.tune} if f"{{{k}}}" not in str(spec.command)]:
        raise InputError(f'The command needs "{{{unused[0]}}}" where that parameter should go.')


def check_loss(loss: Any) -> None:
    """Refuse a metric that is not a function of two matrices."""
    _isolated(TIMEOUT, _check_call, loss, ["estimate", "target"], {})


def stop_child() -> None:
    """End the child process and all that it started. The next call gets a new one."""
    if _child.cache_info().currsize:
        _child().shutdown(kill_workers=True)
    _child.cache_clear()
    _import_once.cache_clear()


@cache
def _child() -> Any:
    # Unlike multiprocessing, loky can kill a process tree and send a class from a notebook.
    from joblib.externals.loky import ProcessPoolExecutor

    return ProcessPoolExecutor(
        1, timeout=_IDLE_SECONDS, env=_ONE_THREAD | {"PYTHONUNBUFFERED": "1"}
    )


@cache
def _import_once(method: str) -> None:
    """Keep slow imports out of the first fit's time limit."""
    _isolated(TIMEOUT, _import, method)


def _isolated(limit: float, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call `function` in the child. Its output and warnings are repeated here."""
    _child().submit(_seed, 0).result()  # This also keeps the child's start out of the limit.
    with tempfile.NamedTemporaryFile("r", encoding="utf-8", errors="replace") as output:
        call = _child().submit(_guarded, Path.cwd(), output.name, function, *arguments)
        try:
            result, problems = call.result(limit)
        except TimeoutError:
            stop_child()
            raise InputError(f"It was stopped after {limit:g} seconds (`timeout`).") from None
        except BrokenExecutor as error:
            stop_child()
            raise InputError(f"Its process ended without a result. {error}") from None
        except PicklingError:
            raise InputError(
                "It runs in another process, but cannot be copied there. Does it use an open "
                "file, a connection or a lock?"
            ) from None
        finally:
            print(output.read(_OUTPUT_LENGTH), end="")
    for _, status, message in problems:
        if status == "failed":
            raise InputError(message[:_MESSAGE_LENGTH])
        warnings.warn(message[:_MESSAGE_LENGTH], stacklevel=2)
    return result


# All that follows runs in the child.


def _guarded(
    folder: Path, output: str, function: Callable[..., Any], *arguments: Any
) -> tuple[Any, list[Problem]]:
    """The result, and its failure or warnings. What is printed goes to the file `output`."""
    os.chdir(folder)
    # A file also takes what compiled code prints, and keeps the last words of a fit that dies.
    with Path(output).open("ab") as stream:
        os.dup2(stream.fileno(), 1)
        os.dup2(stream.fileno(), 2)
    result, problems = None, list[Problem]()
    with _CLEANUP, np.errstate(), recording("", problems):  # One's `seterr` must not fail another.
        try:
            result = function(*arguments)
        except (MemoryError, OSError, SystemExit) as error:  # Here these are the code's own fault.
            raise InputError(f"{type(error).__name__}: {error}") from None
    return result, problems


def _load(method: Any) -> Any:
    """The object that `file.py:name` or a dotted path names. Any other object is itself."""
    if not isinstance(method, str):
        return method
    if (file := source_file(method)) is None:
        try:
            return resolve_name(method)
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(f"{method!r} cannot be imported: {error}.") from None
    require_path(file)
    path, name = Path(file).expanduser().resolve(), method.rpartition(":")[2]
    _CLEANUP.callback(_forget_folder, path.parent, sys.path.copy(), set(sys.modules))
    sys.path.insert(0, str(path.parent))  # as for a script: the modules beside it come first
    names = runpy.run_path(str(path))
    if name not in names:
        known = [key for key, value in names.items() if callable(value)]
        raise InputError(f"{file} defines no {name!r}. {suggest(name, known)}")
    return names[name]


def _forget_folder(folder: Path, search_path: list[str], older: set[str]) -> None:
    """Another folder's file may have its own `utils.py`, and must not get this one."""
    sys.path[:] = search_path
    own = {path.name.removesuffix(".py") for path in folder.glob("*")} - older
    for name in [name for name in sys.modules if name.partition(".")[0] in own]:
        del sys.modules[name]


def _import(method: str) -> None:
    _load(method)


def _seed(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002 (users' code may draw from the global generator)


def _parameters(source: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(source).parameters
    except ValueError:  # Compiled code may not say, and then anything is allowed.
        return inspect.signature(lambda *args, **kwargs: None).parameters


def _check_estimator(spec: EstimatorSpec) -> None:
    source, given = _load(spec.source), {**spec.params, **spec.tune}
    is_class = isinstance(source, type)
    if not (hasattr(source, "fit") or (callable(source) and not is_class)):
        raise InputError("It is neither a function of X nor a class with a method `fit(X)`.")
    if is_class or not hasattr(source, "fit"):
        _check_call(source, [] if is_class else ["X"], given)
    elif unknown := [key for key in given if not hasattr(source, key)]:
        raise InputError(f"It has no parameter {unknown[0]!r}.")


def _check_call(function: Any, arguments: Sequence[str], keywords: Mapping[str, Any]) -> None:
    known = _parameters(_load(function))
    seed = {"random_state": 0} if "random_state" in known else {}
    try:
        inspect.Signature(list(known.values())).bind(*arguments, **{**seed, **keywords})
    except TypeError as error:
        call, takes = ", ".join([*arguments, *(f"{key}=..." for key in keywords)]), ", ".join(known)
        raise InputError(f"It takes ({takes}), but would get ({call}): {error}.") from None


def _fit(spec: EstimatorSpec, X: Floats, random_state: int) -> tuple[Floats, float]:
    _seed(random_state)
    source, params, n_genes = _load(spec.source), dict(spec.params), X.shape[1]
    start = time.process_time()
    if hasattr(source, "fit") and not isinstance(source, type):
        if getattr(source, "random_state", 0) is None:
            params.setdefault("random_state", random_state)
        for key, value in params.items():
            setattr(source, key, value)
        result = _fitted_matrix(source, X)
    else:
        if "random_state" in _parameters(source):
            params.setdefault("random_state", random_state)
        is_class = isinstance(source, type)
        result = _fitted_matrix(source(**params), X) if is_class else source(X, **params)
    return _checked(result, n_genes), time.process_time() - start


def _fitted_matrix(estimator: Any, X: Floats) -> Any:
    estimator.fit(X)
    if hasattr(estimator, "covariance_"):
        return estimator.covariance_
    if hasattr(estimator, "get_covariance"):
        return estimator.get_covariance()
    raise InputError("After `fit` it has neither `covariance_` nor `get_covariance()`.")


def _run_command(
    spec: EstimatorSpec, X: Floats, genes: list[str], random_state: int, folder: Path
) -> tuple[Floats, float]:
    samples, matrix = folder / "samples.tsv", folder / "covariance.tsv"
    header = "\t".join(map(str, genes))
    np.savetxt(samples, X, "%.17g", "\t", header=header, comments="", encoding="utf-8")
    words = [os.path.expanduser(word) for word in spec.command]  # noqa: PTH111 (not all are paths)
    for key, value in spec.params.items():
        words = [word.replace(f"{{{key}}}", str(value)) for word in words]
    start = sum(os.times()[2:4])
    done = subprocess.run(
        [*words, samples, matrix],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, "SHRINKCOV_SEED": str(random_state % 2**31)},  # R's seeds are signed
    )
    seconds = sum(os.times()[2:4]) - start
    print(done.stdout + done.stderr, end="")
    said = (done.stderr or done.stdout).strip()[-_MESSAGE_LENGTH // 2 :].replace(str(folder), "...")
    if done.returncode:
        raise InputError(f"{words[0]} ended with status {done.returncode}. {said}")
    if not matrix.is_file() or not matrix.stat().st_size:
        raise InputError(f"{words[0]} wrote no matrix to the path in its last argument. {said}")
    try:
        result = np.loadtxt(matrix, ndmin=2, encoding="utf-8-sig")
    except ValueError as error:
        raise InputError(f"Its matrix must hold numbers only, with no names: {error}") from None
    return _checked(result, X.shape[1]), seconds


def _checked(result: Any, n_genes: int) -> Floats:
    """`result` as a symmetric matrix of finite numbers."""
    matrix = np.asarray(None if isinstance(result, tuple) else result)
    if matrix.dtype.kind not in "fiub":
        raise InputError(f"It gave a {type(result).__name__}, not a matrix of real numbers.")
    if matrix.size == n_genes == 1:  # np.cov drops the axes of one gene
        matrix = matrix.reshape(1, 1)
    if matrix.shape != (n_genes, n_genes):
        raise InputError(
            f"Its estimate has shape {matrix.shape}, not {(n_genes, n_genes)}. X is samples by "
            "genes, and the estimate genes by genes."
        )
    matrix = matrix.astype(float)
    if count := np.count_nonzero(~np.isfinite(matrix)):
        raise InputError(f"Its estimate holds NaN or infinity, in {count:,} of its entries.")
    if (gap := np.abs(matrix - matrix.T).max()) > _ASYMMETRY * np.abs(matrix).max():
        raise InputError(f"Its estimate is not symmetric: mirrored entries differ by {gap:.3g}.")
    return (matrix + matrix.T) / 2


def _score(loss: Any, estimate: Floats, target: Floats) -> float:
    if np.isnan(value := float(_load(loss)(estimate, target))):
        raise InputError("It gave NaN.")
    return value
