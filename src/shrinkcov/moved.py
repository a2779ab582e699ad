"""Module paths that released programs and pickles name, and where their contents are."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_COVARIANCE = {
    "borrowed.agreement": "borrowed.prior",
    "borrowed.loan": "borrowed.prior",
    "corshrink_mixtures": "corshrink.mixtures",
    "corshrink_pairs": "linalg.correlations",
    "corshrink_scores": "corshrink.scores",
    "corshrink_tissues": "corshrink.tissues",
    "corshrink_values": "corshrink.values",
    "msg_grid": "msg.grid",
    "msg_likelihood": "msg.likelihood",
    "msg_pairs": "msg.triples",
    "msg_posterior": "msg.posterior",
    "msg_prior": "msg.prior",
}
_MODULES = {f"shrinkcov.covariance.{old}": f"covariance.{new}" for old, new in _COVARIANCE.items()}
_MODULES |= {
    "shrinkcov.data.gene_sets": "reading.gene_sets",
    "shrinkcov.data.genes": "preparing.genes",
    "shrinkcov.models.gaussian_classifier": "models.discriminant",
    "shrinkcov.reading.table": "reading.spec",
}
_RENAMED = {"AtomPosterior": "Posterior", "ZPosterior": "Posterior", "ReferencePrior": "Loan"}


class _Importer:
    """Makes a former module on demand, from the names of the present one."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        present = import_module(f"shrinkcov.{_MODULES[module.__name__]}")
        names = {name: value for name, value in vars(present).items() if name[:2] != "__"}
        vars(module).update(names | {_RENAMED[new]: names[new] for new in _RENAMED.keys() & names})


def install() -> None:
    """Let the former paths be imported."""
    sys.meta_path.append(_Importer())
