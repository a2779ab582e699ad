"""An atomic prior on (sd, sd, correlation), and fitting its weights."""

from typing import NamedTuple

import numpy as np
import psutil

from shrinkcov.arrays import Floats
from shrinkcov.covariance.mixture import MixtureFit, fit_weights
from shrinkcov.covariance.msg_likelihood import PairLikelihood, gene_table, mirrored
from shrinkcov.covariance.msg_pairs import Observations
from shrinkcov.covariance.threads import Mapper
from shrinkcov.errors import InputError


class Atoms(NamedTuple):
    """The support, with one weight per row of `pairs` and then one per entry of `genes`.

    With `mirror`, a row of `pairs` shares its weight with its mirror image. Without `genes`, a
    gene's prior is the margin of the pairs'.
    """

    pairs: Floats
    genes: Floats
    mirror: bool

    def expand(self, weights: Floats) -> tuple[Floats, Floats]:
        """All atoms as rows (a, b, gamma), and their weights. A gene's atom is (a, a, 1)."""
        support, shares = self.pairs, weights[: len(self.pairs)]
        if self.mirror:
            support, shares = mirrored(support), np.tile(shares / 2, 2)
        diagonal = np.column_stack([self.genes, self.genes, np.ones(len(self.genes))])
        return np.vstack([support, diagonal]), np.append(shares, weights[len(self.pairs) :])

    def uniform(self) -> Floats:
        """The weights that put the same mass on every atom."""
        mass = np.append(np.full(len(self.pairs), 1 + self.mirror), np.ones(len(self.genes)))
        return mass / mass.sum()


def fit_atom_weights(
    atoms: Atoms,
    seen: Observations,
    df: int,
    start: Floats,
    max_iter: int,
    tol: float,
    mapper: Mapper,
) -> MixtureFit:
    """Maximise the composite likelihood of pairs and genes (Xin and Zhao 2024, equation 12)."""
    if max_iter == 0:
        return MixtureFit(start, 0, True)
    counts = np.append(seen.pair_counts, seen.gene_counts)
    return fit_weights(_table(atoms, seen, df, mapper), counts, start, max_iter, tol, mapper)


def _table(atoms: Atoms, seen: Observations, df: int, mapper: Mapper) -> Floats:
    """Likelihoods, a column per weight: mirror images are added up beforehand."""
    n_pairs, n_atoms = len(seen.triples), len(atoms.pairs)
    shape = n_pairs + len(seen.sd), n_atoms + len(atoms.genes)
    _require_memory(*shape)
    table = np.zeros(shape)
    likelihood = PairLikelihood(mirrored(atoms.pairs) if atoms.mirror else atoms.pairs, df)

    def fill(first: int) -> None:
        part = likelihood.table(seen.triples[first : first + likelihood.rows_at_once])
        table[first : first + len(part), :n_atoms] = _fold(part) if atoms.mirror else part

    list(mapper(fill, range(0, n_pairs, likelihood.rows_at_once)))
    if len(atoms.genes):
        table[n_pairs:, n_atoms:] = gene_table(seen.sd, atoms.genes, df)
    else:
        table[n_pairs:] = _fold(gene_table(seen.sd, mirrored(atoms.pairs)[:, 0], df))
    return table


def _fold(table: Floats) -> Floats:
    half = table.shape[1] // 2
    return table[:, :half] + table[:, half:]


def _require_memory(n_rows: int, n_columns: int) -> None:
    needed, present = 8 * n_rows * n_columns, psutil.virtual_memory().total
    if needed > 0.8 * present:
        raise InputError(
            f"A likelihood table of {n_rows:,} rows by {n_columns:,} atoms needs about "
            f"{needed / 1e9:,.0f} GB of memory, and this machine has {present / 1e9:,.0f} GB. "
            "Use exact=False, fewer atoms or fewer genes."
        )
