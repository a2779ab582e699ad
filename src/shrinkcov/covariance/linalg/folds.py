"""Cross-validation inside an estimator's own training data."""

from collections.abc import Iterator

import numpy as np

from shrinkcov.arrays import Floats


def centred_folds(
    data: Floats, n_folds: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Training and held-out rows of random folds, both centred on the training rows' mean.

    With fewer rows than folds, each row is a fold.
    """
    for held_out in np.array_split(rng.permutation(len(data)), min(n_folds, len(data))):
        train = np.delete(data, held_out, axis=0)
        # The mean of equal numbers can be off by round-off, which would look like variance.
        mean = np.where((train == train[0]).all(axis=0), train[0], train.mean(axis=0))
        yield train - mean, data[held_out] - mean
