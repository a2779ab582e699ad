"""The table of edges: the best pairs, their forecasts and how far down the list can be trusted."""

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.borrowing import borrow
from shrinkcov.coexpression.damping import LEAST_TO_DAMP
from shrinkcov.coexpression.expectation import Expectation
from shrinkcov.coexpression.flags import flag_edges
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.coexpression.ranking import scorer
from shrinkcov.covariance.borrowed.prior import ReferencePrior
from shrinkcov.errors import InputError
from shrinkcov.pairs.confidence import longest_within, running_mean
from shrinkcov.pairs.sample import SampleStatistics
from shrinkcov.pairs.search import scored_pairs

EDGES_PER_GENE = 10  # One strong axis makes millions of signs certain, and none of them news.


def edge_table(
    profiles: Profiles,
    count: int | None,
    rate: float,
    ranking: str,
    negative: bool,
    seed: int,
    prior: ReferencePrior | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The `count` best edges, or else those within the false sign `rate`; and notes on them."""
    genes = profiles.genes
    n_pairs = len(genes) * (len(genes) - 1) // 2
    if count is not None and count > n_pairs:
        raise InputError(
            f"`edges` is {count:,}, but the {len(genes):,} analysed genes have only {n_pairs:,} "
            "pairs. Ask for fewer edges or more genes."
        )
    notes = [prior.describe()] if prior else []
    rising = ranking == "damped"
    if ranking == "damped" and not profiles.can_damp:
        ranking = "pearson"
        notes.append(
            f"The pairs are ranked by Pearson's correlation, since damping needs {LEAST_TO_DAMP} "
            "genes or more. It works best with all expressed genes, even to connect a few."
        )
    expectation = Expectation(profiles, seed)
    most = min(EDGES_PER_GENE * len(genes), n_pairs) if count is None else count
    block = scorer(profiles, expectation, ranking)
    pairs, scores = scored_pairs(
        block, SampleStatistics(profiles.values), most, signed=not negative
    )
    forecast = expectation.forecast(pairs)
    false_sign_probability = np.where(
        scores * forecast.pearson > 0, forecast.false_sign_probability, 1
    )
    rates = np.maximum(list_rates(false_sign_probability, rising), expectation.chance)
    expected, low, high = (borrow(forecast, pairs, prior) if prior else forecast).correlations()
    table = pd.DataFrame(
        {
            "gene_a": genes[pairs.rows],
            "gene_b": genes[pairs.columns],
            "pearson": forecast.pearson,
            "expected": expected,
            "low": low,
            "high": high,
            "score": scores.clip(-1, 1),
            "false_sign_rate": rates,
            "n_samples": forecast.n_samples,
        }
    )
    if count is None:
        kept = longest_within(np.where(negative | (scores > 0), rates, np.inf), rate)
        table, pairs = table.iloc[:kept], pairs.take(slice(kept))
        if len(table) == most < n_pairs:
            notes.append(
                f"The list stops at {EDGES_PER_GENE} edges per gene, though more are within the "
                "false sign rate. Set `edges` for a longer one."
            )
        elif table.empty:
            notes.append(
                f"No edge is within a false sign rate of {rate:g}; the best has {rates.min():.2g}. "
                "Set `edges` to see the best pairs whatever their rate."
            )
    flags = flag_edges(profiles, pairs, table["pearson"].to_numpy())
    return table.assign(flags=pd.Series(flags, table.index, dtype=object)), notes


def list_rates(false_sign_probability: Floats, rising: bool) -> Floats:
    """The expected share of false signs down to each edge, whatever follows it.

    If `rising`, it is that of a shorter list where that is higher. This suits only a ranking that
    moves doubtful pairs down: under another, one of them at the top would condemn all the rest.
    """
    rates = running_mean(false_sign_probability)
    return np.maximum.accumulate(rates) if rising else rates
