"""Array types shared across the package, and the centring that means and models share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]


def centre(data: Floats) -> tuple[Floats, Floats]:
    """The columns' means, and the residuals from them."""
    # Measured from the first sample, a constant gene is exactly zero and not round-off.
    residuals = data - data[0]
    offset = residuals.sum(axis=0) / len(data)
    residuals -= offset
    return data[0] + offset, residuals
