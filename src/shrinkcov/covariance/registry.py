"""The estimators by name. Importing this module loads no numerical library."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from math import prod
from os.path import expanduser, isfile
from typing import Any

from shrinkcov.errors import InputError, suggest

SCIKIT_LEARN = "sklearn.covariance."
TIMEOUT = 600  # seconds for one fit of a user's own estimator, unless its `timeout` says otherwise
FOLDS = 5  # of the cross-validation behind `tune`
_SCRIPT = re.compile(r"[^\s=]+\.(r|py|jl|m|sh|pl|js|rb|jar)", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """Where an estimator's class lives, and the parameters that its name implies."""

    label: str
    module: str
    class_name: str
    params: Mapping[str, Any] = field(default_factory=dict)
    ours: bool = False  # this package's own method, which no paper describes


ESTIMATORS = {
    "sample": Entry("Sample", "sample", "SampleCovariance"),
    "linear": Entry("Linear", "linear", "LinearShrinkage"),
    "oas": Entry("OAS", "oas", "OAS"),
    "qis": Entry("QIS", "qis", "QIS"),
    "nercome": Entry("NERCOME", "nercome", "NERCOME"),
    "necm": Entry("NECM", "necm", "NECM"),
    "adap": Entry("Adap", "adap", "AdaptiveThreshold"),
    "corpcor": Entry("corpcor", "corpcor", "Corpcor"),
    "pdsce": Entry("PDSCE", "pdsce", "PDSCE"),
    "glasso": Entry("Glasso", "glasso", "Glasso"),
    "poet": Entry("POET", "poet", "POET"),
    "corshrink": Entry("CorShrink", "corshrink", "CorShrink"),
    "msg": Entry("MSG", "msg", "MSG"),
    "msgcor": Entry("MSGCor", "msg", "MSG", {"positive_definite": True}),
    "msg_grid": Entry("MSG grid", "msg", "GridMSG"),
    "msgcor_grid": Entry("MSGCor grid", "msg", "GridMSG", {"positive_definite": True}),
    "stacked": Entry("Stacked", "stacked", "Stacked", ours=True),
    "hadamard": Entry("Hadamard", "hadamard", "Hadamard", ours=True),
    "borrowed": Entry("Borrowed", "borrowed", "Borrowed", ours=True),
}

# The default: the least mean squared error in the simulations of docs/choosing.md.
RECOMMENDED = "stacked"
# A study's `reference` is this, or the name of a data set.
OTHER_GROUPS = "other_groups"


def make_estimator(name: str, /, random_state: Any = None, **params: Any) -> Any:
    """Make an unfitted estimator from a registry name or `sklearn.covariance.<Class>`.

    Further keywords are the class's parameters. Estimators that draw no random numbers ignore
    `random_state`.
    """
    estimator = _default_estimator(name)
    known = estimator.get_params(deep=False)
    require_parameters(name, params, known)
    if "random_state" in known:
        params["random_state"] = random_state
    return estimator.set_params(**params)


def require_parameters(name: str, given: Iterable[str], known: Collection[str]) -> None:
    """Refuse a parameter that the estimator `name` does not have."""
    for key in given:
        if key not in known:
            hint = suggest(key, known) if known else "It takes none."
            raise InputError(f"Estimator {name!r} has no parameter {key!r}. {hint}")


def _default_estimator(name: str) -> Any:
    if name in ESTIMATORS:
        entry = ESTIMATORS[name]
        module = import_module(f"shrinkcov.covariance.{entry.module}")
        return getattr(module, entry.class_name)(**entry.params)
    if not str(name).startswith(SCIKIT_LEARN):
        raise InputError(f"Unknown estimator {name!r}. {suggest(name, ESTIMATORS)}")
    module = import_module("sklearn.covariance")
    classes = {
        SCIKIT_LEARN + key: value for key, value in vars(module).items() if isinstance(value, type)
    }
    if name not in classes:
        raise InputError(f"Unknown estimator {name!r}. {suggest(name, classes)}")
    return classes[name]()


@dataclass(frozen=True)
class EstimatorSpec:
    """One line of a study's `estimators`: a method and its parameters, under a name.

    `method` is a registry name, `file.py:name`, a dotted path, or "command" for a `command`.
    `instance` is a class, function or estimator that `compare` was given in place of a name.
    """

    name: str
    method: str
    params: Mapping[str, Any] = field(default_factory=dict)
    label: str | None = field(default=None, compare=False)
    command: tuple[str, ...] = ()
    tune: Mapping[str, list[Any]] = field(default_factory=dict)
    timeout: float | None = None
    instance: Any = None

    @classmethod
    def parse(cls, item: str | Mapping[str, Any]) -> "EstimatorSpec":
        """Read `msgcor`, or `{name: ..., method: msgcor, params: {...}}`."""
        keys: dict[str, Any] = {"method": item} if isinstance(item, str) else dict(item)
        keys.setdefault("name", re.split("[.:]", keys.setdefault("method", "command"))[-1])
        keys["command"] = tuple(keys.get("command", ()))
        return cls(**keys)

    @property
    def is_own(self) -> bool:
        """Whether it is the user's code, which `covariance.own` runs."""
        if self.method.startswith(SCIKIT_LEARN):  # whose classes are run like ours
            return self.method.removeprefix(SCIKIT_LEARN).islower()
        return bool(self.command) or self.instance is not None or bool({*".:"} & {*self.method})

    @property
    def source(self) -> Any:
        """The user's object, or else its name."""
        return self.method if self.instance is None else self.instance

    @property
    def files(self) -> list[str]:
        """The user's files that it names: its code, and any argument or parameter that is one."""
        if not self.is_own:
            return []
        words = _texts([self.command, self.params, self.tune])
        words += [word.partition("=")[2] for word in words]  # --prior=prior.tsv
        # Unlike pathlib, these take any word, however long or odd.
        named = [word for word in words if isfile(expanduser(word))]  # noqa: PTH111, PTH113
        code = [source_file(self.method), *filter(_SCRIPT.fullmatch, self.command)]
        return list(dict.fromkeys(filter(None, code + named)))

    @property
    def n_fits(self) -> int:
        """The most fits that one replicate takes."""
        return 1 + FOLDS * prod(map(len, self.tune.values())) if self.tune else 1

    def with_params(self, params: Mapping[str, Any]) -> "EstimatorSpec":
        """The same with further parameters, such as those that tuning chose."""
        return replace(self, params={**self.params, **params})

    @property
    def borrows(self) -> bool:
        """Whether it takes a reference."""
        return self.method == "borrowed"


def _texts(value: Any) -> list[str]:
    if isinstance(value, Mapping | list | tuple):
        items = value.values() if isinstance(value, Mapping) else value
        return [text for item in items for text in _texts(item)]
    return [value] if isinstance(value, str) else []


def name_of(source: Any) -> str:
    """What results call a name, or a function, class or object that stands in its place."""
    return source if isinstance(source, str) else getattr(source, "__name__", type(source).__name__)


def source_file(source: Any) -> str | None:
    """The file of a `file.py:name`."""
    file = name_of(source).rpartition(":")[0]
    return file if file.endswith(".py") else None


def estimators_of(study: Mapping[str, Any]) -> list[EstimatorSpec]:
    """The methods that a study's keys compare."""
    return list(map(EstimatorSpec.parse, study.get("estimators", [])))


def metric_files(study: Mapping[str, Any]) -> list[str]:
    """The files of the user's metrics in a study's keys."""
    return list(filter(None, map(source_file, study.get("metrics", []))))


def estimator_label(name: str) -> str:
    """How tables and figures spell an estimator's name."""
    return ESTIMATORS[name].label if name in ESTIMATORS else name
