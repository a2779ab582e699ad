"""Accuracy over the splits of each data set. The plots are those of the regression study."""

from shrinkcov.report.figures.regression import draw

__all__ = ["draw"]
