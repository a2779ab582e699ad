"""Sharpening the edges' expected correlations with those of other samples.

Which pairs are listed, their order and their false sign rates never borrow. So tests of differences
between groups, which start from that list, do not either.
"""

from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.coexpression.expectation import Forecast
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.covariance.borrowed.matching import matched_reference
from shrinkcov.covariance.borrowed.prior import ReferencePrior, mix
from shrinkcov.covariance.pairwise import EdgePosterior
from shrinkcov.pairs.search import Pairs
from shrinkcov.preparing.inputs import as_table


def reference_prior(profiles: Profiles, reference: Any) -> ReferencePrior:
    """What `reference`, samples by genes, lends to the analysed genes."""
    genes: pd.Index = profiles.genes
    matched = matched_reference(as_table(reference), profiles.given[genes].to_numpy(), genes)
    return ReferencePrior(
        profiles.residuals[genes].to_numpy(), matched, profiles.design.shape[1] - 1
    )


def borrow(forecast: Forecast, pairs: Pairs, prior: ReferencePrior) -> Forecast:
    """The forecast, mixed with the posterior around the reference's correlations."""
    lent = prior.pairs(*pairs)
    # As in `Expectation.forecast`, a strong pair's z errs by more than normal theory says.
    sd = np.sqrt(lent.z_variance * (1 + np.tanh(lent.z_mean) ** 2))
    theirs = EdgePosterior(lent.z_mean, sd, forecast.false_sign_probability)
    mixed = mix(
        theirs,
        lent.share,
        EdgePosterior(forecast.z_mean, forecast.z_sd, forecast.false_sign_probability),
    )
    return forecast._replace(z_mean=mixed.mean, z_sd=mixed.sd)
