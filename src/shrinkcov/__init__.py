"""Covariance and network estimation for many genes and few samples."""

from typing import TYPE_CHECKING

from shrinkcov import moved
from shrinkcov.covariance.registry import ESTIMATORS, make_estimator
from shrinkcov.errors import InputError
from shrinkcov.lazy import lazy_exports

__all__ = [
    "MSG",
    "NECM",
    "NERCOME",
    "OAS",
    "PDSCE",
    "POET",
    "QIS",
    "AdaptiveThreshold",
    "Borrowed",
    "CorShrink",
    "Corpcor",
    "Glasso",
    "GridMSG",
    "Hadamard",
    "InputError",
    "LinearShrinkage",
    "SampleCovariance",
    "Stacked",
    "compare",
    "flash_impute",
    "load_example",
    "make_estimator",
    "shrink_correlations",
    "shrink_tissue_pairs",
    "soft_impute",
    "workflow_root",
]

if TYPE_CHECKING:
    from shrinkcov.covariance.adap import AdaptiveThreshold
    from shrinkcov.covariance.borrowed import Borrowed
    from shrinkcov.covariance.corpcor import Corpcor
    from shrinkcov.covariance.corshrink import CorShrink
    from shrinkcov.covariance.corshrink.tissues import shrink_tissue_pairs
    from shrinkcov.covariance.corshrink.values import shrink_correlations
    from shrinkcov.covariance.flash import flash_impute
    from shrinkcov.covariance.glasso import Glasso
    from shrinkcov.covariance.hadamard import Hadamard
    from shrinkcov.covariance.linear import LinearShrinkage
    from shrinkcov.covariance.msg import MSG, GridMSG
    from shrinkcov.covariance.necm import NECM
    from shrinkcov.covariance.nercome import NERCOME
    from shrinkcov.covariance.oas import OAS
    from shrinkcov.covariance.pdsce import PDSCE
    from shrinkcov.covariance.poet import POET
    from shrinkcov.covariance.qis import QIS
    from shrinkcov.covariance.sample import SampleCovariance
    from shrinkcov.covariance.soft_impute import soft_impute
    from shrinkcov.covariance.stacked import Stacked
    from shrinkcov.data.examples import load_example
    from shrinkcov.packaged import workflow_root
    from shrinkcov.pipeline.in_memory import compare

    __version__: str
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            **{entry.class_name: f"covariance.{entry.module}" for entry in ESTIMATORS.values()},
            "compare": "pipeline.in_memory",
            "flash_impute": "covariance.flash",
            "load_example": "data.examples",
            "shrink_correlations": "covariance.corshrink.values",
            "shrink_tissue_pairs": "covariance.corshrink.tissues",
            "soft_impute": "covariance.soft_impute",
            "workflow_root": "packaged",
        },
    )

moved.install()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
