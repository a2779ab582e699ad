"""Shrinkage estimates of the mean vector of many genes from few samples.

Each function takes samples by genes and returns one value per gene: an array, or a Series with
the genes' names for a DataFrame.
"""

from shrinkcov.mean.estimators import berger_bock, chetelat_wells, james_stein, tong, wang

__all__ = ["berger_bock", "chetelat_wells", "james_stein", "tong", "wang"]
