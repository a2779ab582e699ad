"""Figures: a module per kind of study, each with a `draw` function."""
