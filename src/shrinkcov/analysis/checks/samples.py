"""Warnings about samples that stand out, or whose labels look swapped. Nothing is changed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import orth
from scipy.special import betainc

from shrinkcov.analysis.checks.check import Check
from shrinkcov.analysis.study import StudyFit
from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.quality import share_resting_on
from shrinkcov.effects.terms import nested, regressors
from shrinkcov.errors import joined, listing

IF_TECHNICAL = "Nothing was dropped. If the cause is technical, leave {} out."

_GENES, _MIN_GENES = 2000, 50
_MIN_F, _MIN_GAIN = 3.5, 1.6  # the F after the best swap, and its ratio to that before
_CLEAR, _MIN_CLEAR, _CLEAR_GAIN = 0.001, 0.05, 5  # a p value, and the same for the share below it
_MIN_LEVEL = 3  # In smaller levels, several swaps fit equally well.
_MAX_LEVELS = 12
_WORSE = 1.25  # times a sample's residual variance


def outliers(fit: StudyFit) -> Iterator[Check]:
    """Samples that are far from all others, and what rests on them."""
    if (far := fit.overview.outliers).empty:
        return
    batches = fit.overview.quality.loc[far, "hidden_batch"]
    parts = [
        f"{listing(part.index)} differ from all other samples in the same way, as a hidden batch "
        "does."
        for number, part in batches.groupby(batches)
        if number
    ]
    if len(alone := far[batches == 0]):
        verb = "is" if len(alone) == 1 else "are"
        parts.append(f"{listing(alone)} {verb} far from all other samples.")
    shares, them = [], "it" if len(far) == 1 else "them"
    for name, result, _ in fit.networks:
        if result.profiles.sample_ids.isin(far).any() and len(result.edges):
            share = share_resting_on(result.profiles, result.edges, far)
            place = f" of {name}" if fit.networks[1:] else ""
            shares.append(f"{'under 1%' if share < 0.01 else f'{share:.0%}'} of the edges{place}")
    if shares:
        parts.append(f"Without {them}, {joined(shares)} lose their support.")
    keys = {"exclude": fit.samples.as_given(far)}
    yield Check("outliers", "outlying samples", " ".join(parts), IF_TECHNICAL.format(them), keys)


def swapped_labels(fit: StudyFit) -> Iterator[Check]:
    """The two samples whose exchange would make a trait explain far more."""
    samples, found = fit.samples, []
    for record in (comparison.record for comparison in samples.design.main):
        if record["kind"] != "categorical" or len(record["levels"]) >= _MAX_LEVELS:
            continue
        labels = samples.design.columns[record["trait"]].dropna()
        others = [*samples.design.adjust, *samples.design.columns.values()]
        given = [column for column in others if not nested(column, labels)]
        blocks = [samples.typed[samples.subject]] if record["subject_use"] == "block" else []
        if swap := best_swap(samples.given.measured, labels, [*given, *blocks]):
            found.append((*swap, labels))
    if found:
        gain, pair, labels = max(found, key=lambda item: item[0])
        a, b = (f"{sample!r} ({labels[sample]})" for sample in pair)
        yield Check(
            "swapped",
            "two labels look swapped",
            f"{a} and {b} each look like the other's {labels.name!r}: exchanged, they would give "
            f"it {gain:.1f} times the F statistic. Nothing was relabelled.",
            "Check your records, and correct the sheet if it is wrong. Or leave both out.",
            {"exclude": sorted(pair)},
        )


def best_swap(
    values: pd.DataFrame, labels: pd.Series, given: list[pd.Series]
) -> tuple[float, list[str]] | None:
    """The gain in F and the two samples, if one exchange of labels stands out.

    F is pooled over the most variable genes, standardised, after removing the `given` columns.
    Genes that do not respond dilute it, so the best exchange also counts if it makes many clear.
    """
    n, levels = len(labels), regressors(labels)
    basis = orth(np.hstack([np.ones((n, 1)), *(regressors(c[labels.index]) for c in given)]), 1e-9)
    rest, own = np.eye(n) - basis @ basis.T, values.loc[labels.index]
    residuals = rest @ (own - own.mean()).fillna(0.0).to_numpy(dtype=float)
    lengths = np.linalg.norm(residuals, axis=0)
    genes = np.argsort(-lengths, kind="stable")[: min(_GENES, np.count_nonzero(lengths > 1e-9))]
    n_terms = np.linalg.matrix_rank(rest @ levels, 1e-9)
    df, sizes = n - basis.shape[1] - n_terms, levels @ levels.sum(axis=0)
    if len(genes) < _MIN_GENES or not n_terms or df < _MIN_LEVEL:
        return None
    unit = residuals[:, genes] / lengths[genes]
    allowed = (levels @ levels.T == 0) & (np.minimum.outer(sizes, sizes) >= _MIN_LEVEL)
    allowed[0, 0] = True  # The first pair exchanges nothing, and stands for the labels as they are.
    i, j = np.nonzero(np.triu(allowed))
    inner, outer = (_after_swaps(matrix, levels, i, j) for matrix in (rest, unit @ unit.T))
    ridge = 1e-6 * np.eye(levels.shape[1])  # The levels add up to the intercept.
    explained = np.linalg.solve(inner + ridge, outer).trace(axis1=1, axis2=2)
    f = explained / n_terms / ((len(genes) - explained).clip(1e-9) / df)
    best, order = f.argmax(), np.arange(n)
    pair = [i[best], j[best]]
    order[pair] = pair[::-1]
    bases = [orth(rest @ terms, 1e-9) for terms in (levels, levels[order])]
    shares = (np.square(fitted.T @ unit).sum(axis=0) for fitted in bases)
    before, after = (
        np.mean(betainc(df / 2, n_terms / 2, (1 - s).clip(0)) < _CLEAR) for s in shares
    )
    if f[best] <= max(_MIN_F, _MIN_GAIN * f[0]) and after <= max(_MIN_CLEAR, _CLEAR_GAIN * before):
        return None
    # F also rises if the exchange frees a confounded level, or moves an outlier into a small level.
    # The outlier's partner then fits far worse.
    now, then = (_misfits((rest - fitted @ fitted.T)[pair], unit) for fitted in bases)
    if bases[1].shape[1] > n_terms or not (then < _WORSE * now).all():
        return None
    return float(f[best] / max(f[0], 1e-9)), list(labels.index[pair])


def _misfits(weights: Floats, unit: Floats) -> Floats:
    """The size of the residuals that rows of `weights` give; NaN if the fit is always exact."""
    expected = np.square(weights).sum(axis=1)
    return np.square(weights @ unit).sum(axis=1) / np.where(expected > 1e-9, expected, np.nan)


def _after_swaps(matrix: Floats, levels: Floats, i: Ints, j: Ints) -> Floats:
    """`levels.T @ matrix @ levels` after each exchange of rows i and j, as a rank-two update."""
    change, product = (levels[j] - levels[i])[:, :, None], matrix @ levels
    cross = change * (product[i] - product[j])[:, None, :]
    distance = (matrix[i, i] + matrix[j, j] - 2 * matrix[i, j])[:, None, None]
    square = distance * change * change.swapaxes(1, 2)
    return levels.T @ product + cross + cross.swapaxes(1, 2) + square
