"""MSG with its atoms on a grid (Xin and Zhao 2021)."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from shrinkcov.covariance.msg.base import BaseMSG
from shrinkcov.covariance.msg.prior import Prior
from shrinkcov.covariance.msg.triples import Genes, Triples
from shrinkcov.errors import InputError
from shrinkcov.parameters import require_count, require_flag

_FEW_GENES = 50
_MANY_SAMPLES = 64


@dataclass(eq=False, repr=False)
class GridMSG(BaseMSG):
    """MSG on equally spaced standard deviations and correlations.

    The standard deviations run from the sample's smallest to its largest, so one gene in much
    larger units leaves a single point for the rest.

    Parameters
    ----------
    n_points : int, default 20
        The paper's d, the points along each of the three axes. Correlations of -1 and 1 are left
        out, and an even number has none at zero.
    mirror : bool, default True
        False gives the authors' grid, which has only atoms with a < b, so that the result depends
        on the order of the genes. It always uses every pair.
    max_iter : int, default 1000
        The most EM updates.
    tol : float, optional
        As for `MSG`; by default 1e-3.
    exact : bool, optional
        As for `MSG`; by default exact for up to 50 genes.
    positive_definite, assume_centered : bool, default False
        As for `MSG`.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    support_ : ndarray of shape (n_atoms, 3)
        The prior's atoms (a, b, gamma). The last `n_points`, (a, a, 1), are the variances' prior.
    weights_ : ndarray of shape (n_atoms,)
        Their masses.
    n_iter_ : int
        The EM updates made.

    References
    ----------
    Xin and Zhao (2021), "A nonparametric empirical Bayes approach to covariance matrix estimation".

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(50, 20))
    >>> X[:, :5] += 2 * X[:, [5]]  # a module
    >>> (GridMSG(9).fit(X).correlation_[0, [1, 10]] > 0.5).tolist()
    [True, False]
    """

    n_points: int = 20
    _: KW_ONLY
    mirror: bool = True

    def _check_parameters(self) -> None:
        super()._check_parameters()
        require_count("n_points", self.n_points, least=3)
        require_flag("mirror", self.mirror)
        if not self.mirror and self.exact is not None and not self.exact:
            raise InputError("GridMSG with mirror=False needs every pair: leave exact unset.")

    def _exact_by_default(self, n_genes: int) -> bool:
        return n_genes <= _FEW_GENES or not self.mirror

    def _default_tol(self, n_genes: int) -> float:
        return 1e-3

    def _starts_coarse(self, genes: Genes) -> bool:
        # Many samples rule out most atoms within a few updates. Far-apart sds exceed float32.
        sd = genes.sd
        return genes.df >= _MANY_SAMPLES and len(sd) > _FEW_GENES and sd.max() < 1e3 * sd.min()

    def _start(self, genes: Genes, pairs: Triples) -> Prior:
        sd = genes.sd if len(genes.sd) else np.ones(1)
        deviations = np.linspace(sd.min(), sd.max(), self.n_points)
        # Counting from the middle makes the central point of an odd grid exactly zero.
        steps = np.arange(1, self.n_points - 1) - (self.n_points - 1) / 2
        correlations = steps * 2 / (self.n_points - 1)
        a, b = deviations[np.array(np.triu_indices(self.n_points, 0 if self.mirror else 1))]
        atoms = np.broadcast_arrays(a[:, None], b[:, None], correlations)
        return Prior.uniform(np.stack(atoms, axis=-1).reshape(-1, 3), deviations, bool(self.mirror))
