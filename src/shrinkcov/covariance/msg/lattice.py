"""Posterior means read from a lattice of triples, for when pairs far outnumber its nodes.

A pair's posterior mean is a smooth function of its two standard deviations and its correlation.
Where the function bends too sharply to be read off, and beyond the lattice, the answer is NaN.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.matrices import bounded_z
from shrinkcov.covariance.linalg.threads import Mapper
from shrinkcov.covariance.msg.likelihood import PairLikelihood
from shrinkcov.covariance.pairwise import Scale

_SD_STEP = 0.45  # in standard errors of a log standard deviation
_Z_STEP = 0.55  # in standard errors of Fisher's z
_MAX_Z = 3.0
_BEYOND = 0.999999  # a correlation past the last node
_OUTSIDE = 0.003  # the share of genes beyond each end, so that an outlier adds no nodes
_TOLERANCE = 0.05  # of interpolation along one axis, in standard errors of the sample's value
_PAIRS_PER_NODE = 3  # with fewer, the lattice saves too little
_MAX_NODES = 2**21
_CHUNK = 2**13


class Axis(NamedTuple):
    """Equally spaced nodes."""

    first: float
    step: float
    size: int

    @classmethod
    def over(cls, low: float, high: float, step: float) -> "Axis":
        """Nodes around the middle of an interval, at least three, that reach past its ends."""
        size = max(int((high - low) / step) + 2, 3)
        return cls((low + high - step * (size - 1)) / 2, step, size)

    def nodes(self) -> Floats:
        """Their values."""
        return self.first + self.step * np.arange(self.size)

    def place(self, values: Floats) -> Floats:
        """Where the values lie, counted in nodes."""
        return (values - self.first) / self.step


class Lattice(NamedTuple):
    """Posterior means by log sd, log sd and z. Covariances are in units of the two sample sds."""

    log_sd: Axis
    z: Axis
    means: dict[Scale, Floats]

    def read(self, triples: Floats, scale: Scale) -> Floats:
        """The posterior means of these pairs, by linear interpolation."""
        first, second, correlation = triples.T
        z = bounded_z(correlation, _BEYOND)
        places = [*self.log_sd.place(np.log([first, second])), self.z.place(z)]
        means = map_coordinates(self.means[scale], places, order=1, cval=np.nan)
        return means * (first * second) if scale == "covariance" else means


def make_lattice(likelihood: PairLikelihood, sd: Floats, df: int, mapper: Mapper) -> Lattice | None:
    """The lattice for these genes under a mirrored prior, if it would save time."""
    if len(sd) < 2:
        return None
    low, high = np.quantile(np.log(sd), [_OUTSIDE, 1 - _OUTSIDE])
    log_sd = Axis.over(low, high, _SD_STEP / np.sqrt(2 * df))
    reach = bounded_z(likelihood.atoms[:, 2], _BEYOND)
    ends = np.clip([reach.min() - 3 / np.sqrt(df), reach.max() + 3 / np.sqrt(df)], -_MAX_Z, _MAX_Z)
    z = Axis.over(ends[0], ends[1], _Z_STEP / np.sqrt(df))
    n_nodes = log_sd.size * (log_sd.size + 1) // 2 * z.size
    if n_nodes > min(len(sd) ** 2 / 2 / _PAIRS_PER_NODE, _MAX_NODES):
        return None
    rows, columns = np.tril_indices(log_sd.size)
    deviations = np.exp(log_sd.nodes())
    parts = np.broadcast_arrays(
        deviations[rows, None], deviations[columns, None], np.tanh(z.nodes())
    )
    nodes = np.stack(parts, axis=-1).reshape(-1, 3)
    values = np.array([likelihood.atoms.prod(axis=1), likelihood.atoms[:, 2]])
    chunks = (nodes[first : first + _CHUNK] for first in range(0, n_nodes, _CHUNK))
    flat = np.hstack(list(mapper(lambda chunk: likelihood.means(chunk, values, True), chunks)))
    flat[0] /= nodes[:, 0] * nodes[:, 1]
    means = np.empty((2, log_sd.size, log_sd.size, z.size))
    means[:, rows, columns] = means[:, columns, rows] = flat.reshape(2, len(rows), z.size)
    tolerance = _TOLERANCE / np.sqrt(df)
    covariance = _where_smooth(means[0], tolerance)
    correlation = _where_smooth(means[1], tolerance * (1 - means[1] ** 2))
    return Lattice(log_sd, z, {"covariance": covariance, "correlation": correlation})


def _where_smooth(means: Floats, tolerance: float | Floats) -> Floats:
    """Linear interpolation errs by up to an eighth of the second difference."""
    rough = np.zeros(means.shape, dtype=bool)
    for axis in range(3):
        margins = [(int(other == axis),) * 2 for other in range(3)]
        rough |= np.pad(np.abs(np.diff(means, 2, axis)), margins, mode="edge") > 8 * tolerance
    return np.where(rough, np.nan, means)
