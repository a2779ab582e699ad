"""Stored outputs of other people's implementations; see reference/README.md."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shrinkcov.files import exact_floats

STORED = Path(__file__).parent / "reference"


def path(relative):
    """Simulated cases are in the repository; those on real data lie beside the mirror."""
    folders = [STORED]
    if mirror := os.environ.get("SHRINKCOV_MIRROR"):
        folders.append(Path(mirror).resolve().parent / "reference")
    for folder in folders:
        if (folder / relative).exists():
            return folder / relative
    if "srbct" not in relative and "plin1" not in relative:
        raise FileNotFoundError(STORED / relative)
    pytest.skip(f"needs {relative} in a folder 'reference' beside SHRINKCOV_MIRROR")


def data(case):
    return np.loadtxt(path(f"inputs/{case}.csv"), delimiter=",")


def matrix(case, output):
    return np.loadtxt(path(f"outputs/{case}/{output}.csv"), delimiter=",")


def table(case, output):
    return pd.read_csv(path(f"outputs/{case}/{output}.csv"), **exact_floats())


def scalar(case, output, name):
    scalars = pd.read_csv(STORED / "scalars.csv", index_col=[0, 1, 2], **exact_floats())
    return scalars["value"].to_dict()[case, output, name]


def distance(ours, theirs):
    """The largest difference, relative to the peer's largest entry."""
    assert np.shape(ours) == np.shape(theirs)
    return np.abs(np.asarray(ours) - theirs).max() / np.abs(theirs).max()
