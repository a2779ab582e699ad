"""How far a reference's correlations hold in the data, by marginal likelihood.

The data's correlation matrix has an inverse Wishart prior with the mean
`share * reference + (1 - share) * identity`, which is worth `strength` samples. The likelihood
weighs all axes alike. A regression of one set of correlations on the other would be ruled by the
leading axis, whose size a small sample gets badly wrong.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from shrinkcov.arrays import Floats

SHARES = np.arange(50) / 50
STRENGTHS = np.geomspace(0.1, 1e4, 121)


class Agreement(NamedTuple):
    """The two numbers of the prior."""

    share: float
    strength: float


def fit_agreement(blocks: list[tuple[Floats, Floats]], df: int) -> Agreement:
    """The posterior mean, from blocks of genes: the data's and the reference's unit columns.

    Half of the prior is on a share of zero, so that a few genes add nothing by chance. Blocks
    hold the same samples, so their evidence is averaged rather than added.
    """
    evidence = np.mean([log_evidence(*block, df) for block in blocks], axis=0)
    evidence[0] += np.log(len(SHARES) - 1)
    posterior = softmax(evidence)
    strength = np.exp(posterior.sum(axis=0) @ np.log(STRENGTHS))
    return Agreement(float(posterior.sum(axis=1) @ SHARES), float(strength))


def log_evidence(data: Floats, reference: Floats, df: int) -> Floats:
    """The marginal likelihood of the scatter `df * data' data`: shares by strengths.

    With the prior's scale matrix V and d = strength + genes + 1 degrees of freedom, it is
    Γp((d + df)/2) / Γp(d/2) |V|^(d/2) / |V + scatter|^((d + df)/2), up to a constant.
    """
    n_genes = data.shape[1]
    values, axes = np.linalg.eigh(reference.T @ reference)
    root = np.sqrt(df) * np.linalg.qr(data, mode="r") @ axes
    variances = 1 + np.outer(SHARES, values.clip(0) - 1)
    whitened = np.array([np.linalg.eigvalsh((root / row) @ root.T) for row in variances]).clip(0)
    degrees = STRENGTHS + n_genes + 1
    halves = (degrees[:, None] - np.arange(n_genes)) / 2
    constant = (gammaln(halves + df / 2) - gammaln(halves)).sum(axis=1)
    volume = np.log(variances).sum(axis=1)[:, None] + n_genes * np.log(STRENGTHS)
    misfit = np.log1p(whitened[:, None] / STRENGTHS[:, None]).sum(axis=2)
    return constant - df / 2 * volume - (degrees + df) / 2 * misfit
