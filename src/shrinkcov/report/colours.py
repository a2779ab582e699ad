"""Colours that the figures and the page share."""

import numpy as np

# Okabe and Ito's and Paul Tol's colour-blind-safe colours.
PALETTE = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#882255", "#999933", "#332288"]
# So many cannot all be told apart, so whatever uses them also prints names or numbers.
MANY_COLOURS = [*PALETTE, "#D55E00", "#44AA99", "#AA4499", "#117733", "#B8A038", "#6677CC"]
PLAIN, GREY, NEGATIVE, INK = PALETTE[0], "#9AA0A6", "#C8321E", "#202124"
UP, DOWN, UNCHANGED = "#b2182b", "#2166ac", "#c4c8cc"
# Viridis, darker at its end.
_RAMP = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [227, 210, 27]])


def shade(value: float, low: float, high: float) -> str:
    """The colour of a number, from dark at `low` to light at `high`."""
    stops = np.linspace(low, high, len(_RAMP))
    return "#" + bytes(round(np.interp(value, stops, part)) for part in _RAMP.T).hex()


def module_colour(module: int) -> str:
    """A co-expression module's colour wherever it appears. Module 0 holds the genes without one."""
    return MANY_COLOURS[(module - 1) % len(MANY_COLOURS)] if module else GREY
