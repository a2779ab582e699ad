"""The correlation matrix nearest to a symmetric matrix in the Frobenius norm.

The problem is Higham's, "Computing the nearest correlation matrix". Its solution is the positive
part of the matrix after a shift of the diagonal. Newton's method on the dual (Qi and Sun, "A
quadratically convergent Newton method for computing the nearest correlation matrix") finds that
shift in about five eigendecompositions.
"""

import warnings

import numpy as np
from scipy.linalg import eigh, lapack
from scipy.sparse.linalg import LinearOperator, cg
from sklearn.exceptions import ConvergenceWarning

from shrinkcov.arrays import Floats

_RIDGE = 1e-9
_SINGLE_TOL = 1e-3  # float32 can reach this, and takes half the time
_SINGLE_STEPS = 10


def nearest_correlation(
    matrix: Floats, *, floor: float = 1e-8, tol: float = 1e-7, max_iter: int = 50
) -> Floats:
    """The nearest correlation matrix, with eigenvalues raised to `floor` times the largest.

    `tol` bounds the error of the diagonal, before a last rescaling makes it exactly one.
    """
    target = (matrix + matrix.T) / 2
    np.fill_diagonal(target, 1)
    if _exceeds(target, floor * np.linalg.norm(target)):
        return target
    point = None
    if tol >= _SINGLE_TOL:
        point = _solve(target.astype(np.float32), tol, min(max_iter, _SINGLE_STEPS))
    if point is None or not point.error <= tol:
        point = _solve(target, tol, max_iter)
    if point.error > tol:
        message = f"The nearest correlation matrix did not converge in {max_iter} steps."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    values = point.values.astype(np.float64)
    root = point.vectors * np.sqrt(np.maximum(values, floor * values[-1]))
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    nearest = root @ root.T
    np.fill_diagonal(nearest, 1)
    return nearest.clip(-1, 1, out=nearest)


def _solve(target: Floats, tol: float, max_iter: int) -> "_Dual":
    point = _Dual(target, np.zeros(len(target), target.dtype))
    point.match_trace()
    for _ in range(max_iter):
        if point.error <= tol:
            break
        point = point.improved()
    return point


def _exceeds(matrix: Floats, bound: float) -> bool:
    """Whether all eigenvalues exceed `bound`."""
    shifted = matrix.copy()
    shifted[np.diag_indices_from(shifted)] -= bound
    return lapack.dpotrf(shifted.T, overwrite_a=True)[1] == 0


class _Dual:
    """The dual loss ||(target + diag(shift))_+||^2 / 2 - sum(shift) at one shift."""

    def __init__(self, target: Floats, shift: Floats) -> None:
        self.target, self.shift = target, shift
        shifted = target.copy()
        shifted[np.diag_indices_from(shifted)] += shift
        self.values, self.vectors = eigh(
            shifted.T, overwrite_a=True, check_finite=False, driver="evd"
        )
        self._evaluate()

    def match_trace(self) -> None:
        """Move to the best shift of the whole diagonal, which needs no new eigenvectors."""
        size = len(self.values)
        common = ((size - np.cumsum(self.values[::-1], dtype=float)) / np.arange(1, size + 1)).min()
        self.shift, self.values = self.shift + float(common), self.values + float(common)
        self._evaluate()

    def _evaluate(self) -> None:
        positive = np.maximum(self.values, 0)
        self.loss = positive @ positive / 2 - self.shift.sum()
        self.gradient = self.vectors**2 @ positive - 1
        self.error = np.abs(self.gradient).max()

    def improved(self) -> "_Dual":
        """The point after one damped Newton step."""
        step = self._newton_step()
        round_off = 500 * np.finfo(step.dtype).eps * (abs(self.loss) + np.abs(self.shift).sum())
        for _ in range(20):
            trial = _Dual(self.target, self.shift + step)
            if trial.loss <= self.loss + 1e-4 * (self.gradient @ step) + round_off:
                break
            step /= 2
        return trial

    def _newton_step(self) -> Floats:
        # The Jacobians of the positive and the negative part add up to the identity, so the one
        # with fewer eigenvectors serves.
        size, positive = len(self.values), self.values > 0
        direct = 2 * positive.sum() <= size
        few = positive if direct else ~positive
        vectors, thin = self.vectors, self.vectors[:, few]
        own, others = self.values[few], self.values[~few, None]
        ratios = np.ones((size, len(own)), own.dtype)
        ratios[~few] = 2 * own / (own - others)

        def hessian_times(change: Floats) -> Floats:
            rotated = ratios * (vectors.T @ (change[:, None] * thin))
            part = np.einsum("ij,ij->i", vectors @ rotated, thin)
            return (part if direct else change - part) + _RIDGE * change

        part = np.einsum("ij,ij->i", vectors**2 @ ratios, thin**2)
        diagonal = np.maximum(part if direct else 1 - part, 1e-8)
        step, _ = cg(
            LinearOperator((size, size), hessian_times, dtype=own.dtype),
            -self.gradient,
            rtol=0.05 if own.dtype == np.float32 else float(np.clip(self.error / 10, 1e-4, 1e-2)),
            maxiter=200,
            M=LinearOperator((size, size), lambda residual: residual / diagonal, dtype=own.dtype),
        )
        return step
