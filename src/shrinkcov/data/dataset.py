"""The prepared data set under its public name."""

from shrinkcov.preparing.dataset import Dataset
from shrinkcov.reading.spec import SourceFile

__all__ = ["Dataset", "SourceFile"]
