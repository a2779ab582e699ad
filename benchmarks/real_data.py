"""Built-in data sets. The package index holds `DATASETS`, so those need no other host."""

import os
from functools import cache
from pathlib import Path

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.manifest import CACHE

DATASETS = {"srbct": "SRBCT", "precise": "E. coli"}


@cache
def built_in(name: str, **include: str) -> Floats:
    """The prepared values, samples by genes. `include` chooses samples by their sheet's columns."""
    spec = Config({"run": ["srbct"], "seed": 1}, Path(__file__).resolve().parents[1]).dataset(name)
    if include:
        spec = {**spec, "include": include}
    mirror = os.environ.get("SHRINKCOV_MIRROR")
    files = fetch_dataset(name, spec, CACHE, Path(mirror) if mirror else None)
    return prepare_dataset(name, spec, files).values.to_numpy()


def split(values: Floats, n: int, p: int, seed: int) -> tuple[Floats, Floats]:
    """The `p` most variable genes in `n` random samples, and in all the others."""
    genes = np.argsort(-values.var(axis=0), kind="stable")[:p]
    shuffled = np.random.default_rng(seed).permutation(values[:, genes])
    return shuffled[:n], shuffled[n:]
