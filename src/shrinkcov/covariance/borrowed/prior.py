"""A prior centred on a reference's correlations, and each pair's posterior under it.

The data's correlation matrix has an inverse Wishart prior with the mean
`share * reference + (1 - share) * identity`, which is worth `strength` samples. The marginal
likelihood chooses both, and weighs all axes alike. A regression of one set of correlations on the
other would be ruled by the leading axis, whose size a small sample gets badly wrong.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln, ndtr, softmax

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.corshrink.scores import MIN_SAMPLES, clipped_z, standard_error
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.floors import raise_small_eigenvalues
from shrinkcov.covariance.linalg.matrices import to_correlation, to_covariance
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.pairwise import EdgePosterior
from shrinkcov.steps import Step, StepKind

SHARES = np.arange(50) / 50
STRENGTHS = np.geomspace(0.1, 1e4, 121)
# With more genes the reference's own noise fills the likelihood, and the share falls for no reason.
_BLOCK = 200
_MAX_BLOCKS = 10
# The prior chance that a pair departs from the reference altogether, and the variance of such a
# departure in Fisher's z. Fitting the chance instead mistakes single odd samples for departures.
_DEPARTING = 0.005
_DEPARTURE = 1.0

_BORROW = StepKind(
    "borrow",
    "Borrowed from a reference of {n_samples:,} samples and {n_shared:,} of the {n_genes:,} "
    "genes, whose weight in an ordinary pair was {weight:.0%}",
)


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


class NearReference(NamedTuple):
    """Per pair: the weight of the posterior around the reference, and its moments in Fisher's z."""

    share: Floats
    z_mean: Floats
    z_variance: Floats

    def posterior(self) -> EdgePosterior:
        """The correlation's posterior around the reference alone."""
        sd = np.sqrt(self.z_variance)
        spread = (np.tanh(self.z_mean + sd) - np.tanh(self.z_mean - sd)) / 2
        return EdgePosterior(np.tanh(self.z_mean), spread, ndtr(-np.abs(self.z_mean) / sd))


def mix(first: EdgePosterior, share: Floats, second: EdgePosterior) -> EdgePosterior:
    """The mixture of two posteriors. A part with the other sign counts as a false sign."""
    parts = (share, first), (1 - share, second)
    mean = share * first.mean + (1 - share) * second.mean
    variance = sum(weight * (part.sd**2 + (part.mean - mean) ** 2) for weight, part in parts)
    wrong = [weight * np.where(part.mean * mean < 0, 1, part.lfsr) for weight, part in parts]
    return EdgePosterior(mean, np.sqrt(variance), wrong[0] + wrong[1])


class ReferencePrior:
    """A prior for `data` from `reference`. Both are samples by the same genes, and NaN is missing.

    `lost` is the number of covariates that were regressed out of `data`.
    """

    def __init__(self, data: Floats, reference: Floats, lost: int = 0) -> None:
        self._data, self._reference = PairwiseCorrelations(data), PairwiseCorrelations(reference)
        self._lost, self.n_samples = lost, len(reference)
        self.shared = self._reference.varies & (self._reference.counts >= MIN_SAMPLES)
        self.agreement, self._excess = Agreement(0.0, 1.0), 0.0
        usable = np.flatnonzero(self.shared & self._data.varies)
        if len(usable) < 2:
            return
        count = -(-len(usable) // _BLOCK)
        blocks = [usable[start::count] for start in range(min(count, _MAX_BLOCKS))]
        columns = [(_unit(data[:, genes]), _unit(reference[:, genes])) for genes in blocks]
        with thread_map():  # LAPACK's round-off depends on its number of threads.
            self.agreement = fit_agreement(columns, self.df)
            gaps = np.mean([_mean_square_gap(*block) for block in columns])
        # What the usual gap's variance has beyond normal noise. Departures must stand out from it.
        noise = float(standard_error(np.array(self.df + 1))) ** 2
        self._excess = max(gaps - noise, noise * self.df / self.agreement.strength)

    @property
    def df(self) -> int:
        """The data's degrees of freedom."""
        return self._data.unit.shape[1] - 1 - self._lost

    @property
    def weight(self) -> float:
        """The reference's weight in an ordinary pair's estimate."""
        share, strength = self.agreement
        return share * strength / (strength + self.df)

    def step(self) -> Step:
        """How much was borrowed."""
        sizes = {"n_samples": self.n_samples, "n_shared": int(self.shared.sum())}
        return _BORROW(**sizes, n_genes=len(self.shared), weight=float(self.weight))

    def covariance(self, alone: Floats) -> Floats:
        """The positive-definite blend with such an estimate from the data `alone`."""
        if not self.weight:
            return alone
        own = to_correlation(alone)
        with thread_map():
            near = self.block(slice(None), slice(None))
            blend = own + near.share * (np.tanh(near.z_mean) - own)
            np.fill_diagonal(blend, 1)
            # A blend with any correlation matrix would keep the least eigenvalue above this.
            floor = (1 - self.agreement.share) * np.linalg.eigvalsh(own)[0]
            repaired = to_correlation(raise_small_eigenvalues(blend, floor))
        return to_covariance((repaired + repaired.T) / 2, np.sqrt(np.diag(alone)))

    def block(self, rows: slice, columns: slice) -> NearReference:
        """Rows by columns."""
        return self._posterior(
            *self._data.block(rows, columns), *self._reference.block(rows, columns)
        )

    def pairs(self, rows: Ints, columns: Ints) -> NearReference:
        """The pairs `(rows[i], columns[i])`."""
        return self._posterior(
            *self._data.pairs(rows, columns), *self._reference.pairs(rows, columns)
        )

    def _posterior(
        self, own: Floats, sizes: Ints, theirs: Floats, their_sizes: Ints
    ) -> NearReference:
        sizes = np.maximum(sizes - self._lost, 0)
        centre, noise = clipped_z(theirs), standard_error(sizes) ** 2
        gap = clipped_z(own) - centre
        usual = noise + self._excess
        wide = usual + _DEPARTURE
        odds = np.log(_DEPARTING / (1 - _DEPARTING) * np.sqrt(usual / wide))
        departs = expit(odds + gap**2 * (1 / usual - 1 / wide) / 2)
        # The share of the gap that is kept: the conjugate update's, or nearly all in a departure.
        df = np.maximum(sizes - 1, 1)
        kept, kept_wide = df / (df + self.agreement.strength), 1 - noise / wide
        further = kept_wide - kept
        kept = kept + departs * further
        variance = kept * noise + departs * (1 - departs) * (further * gap) ** 2
        # A pair that only some of the reference's samples hold gets that part of the share.
        known = (sizes >= MIN_SAMPLES) & (their_sizes >= MIN_SAMPLES)
        share = self.agreement.share * known * (their_sizes - 1) / (self.n_samples - 1)
        return NearReference(np.broadcast_to(share, gap.shape), centre + kept * gap, variance)


def _unit(values: Floats) -> Floats:
    """Centred columns of length one, with gaps at the mean."""
    centred = np.nan_to_num(values - np.nanmean(values, axis=0))
    return centred / np.linalg.norm(centred, axis=0)


def _mean_square_gap(data: Floats, reference: Floats) -> float:
    gaps = clipped_z(data.T @ data) - clipped_z(reference.T @ reference)
    return float(np.vdot(gaps, gaps)) / (len(gaps) * (len(gaps) - 1))
