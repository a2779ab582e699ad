"""The table of edges: the best pairs, their forecasts and how far down the list can be trusted."""

from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.damping import LEAST_TO_DAMP
from shrinkcov.coexpression.expectation import Expectation, Forecast
from shrinkcov.coexpression.flags import flag_edges, near_copies
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.coexpression.ranking import scorer
from shrinkcov.covariance.borrowed.matching import matched_reference
from shrinkcov.covariance.borrowed.prior import ReferencePrior, mix
from shrinkcov.covariance.pairwise import EdgePosterior
from shrinkcov.errors import InputError
from shrinkcov.pairs.confidence import longest_within, running_mean
from shrinkcov.pairs.search import Pairs, SampleStatistics, scored_pairs
from shrinkcov.preparing.impute import LSIMPUTE
from shrinkcov.preparing.inputs import as_table
from shrinkcov.steps import Step, StepKind

# One strong axis makes millions of signs certain, and none of them informative.
EDGES_PER_GENE = 10

_RANK = {
    "damped": StepKind(
        "rank_damped",
        "Ranked pairs of genes by damped correlation: the leading principal axes are shrunk to the "
        "size of the median axis, each gene is blended with its ten nearest genes, and a pair is "
        "weighted by the certainty of its sign",
        "Parsana et al. 2019. Addressing confounding artifacts in reconstruction of gene "
        "co-expression networks. Genome Biology 20:94.",
        routine=True,
    ),
    "pearson": StepKind(
        "rank_pearson", "Ranked pairs of genes by Pearson's correlation", routine=True
    ),
    "spearman": StepKind(
        "rank_spearman", "Ranked pairs of genes by Spearman's correlation", routine=True
    ),
    "partial": StepKind(
        "rank_partial",
        "Ranked pairs of genes by shrunk partial correlation",
        "Schäfer and Strimmer 2005. A shrinkage approach to large-scale covariance matrix "
        "estimation and implications for functional genomics. Statistical Applications in "
        "Genetics and Molecular Biology 4:32.",
        routine=True,
    ),
}
_RANK_UNDAMPED = StepKind(
    "rank_undamped",
    "Ranked pairs of genes by Pearson's correlation, since damping needs {least} genes or more",
)
_IMPUTE_RESIDUALS = StepKind(
    "impute_residuals",
    "Filled gaps from similar samples only to rank pairs and find modules; correlations and tests "
    "used measured values",
    LSIMPUTE,
    routine=True,
)
_EXPECT = StepKind(
    "expect",
    "Estimated the correlation to expect in new samples, its 90% interval and the chance of a "
    "false sign by empirical Bayes shrinkage, allowing for heavy tails",
    "Dey and Stephens 2018. CorShrink: empirical Bayes shrinkage estimation of correlations, with "
    "applications. bioRxiv 368316.",
    routine=True,
)
_EDGES_BY_COUNT = StepKind(
    "edges_by_count",
    "Kept the best {n_edges:,} pairs as edges, whatever their false sign rate",
    routine=True,
)
_EDGES_BY_RATE = StepKind(
    "edges_by_rate",
    "Kept the best {n_edges:,} {pairs} as edges, within a false sign rate of {percent:g}%",
    routine=True,
)
_EDGES_CAPPED = StepKind(
    "edges_capped",
    "Kept the best {n_edges:,} {pairs} as edges: the limit of {per_gene} edges per gene, though "
    "more were within a false sign rate of {percent:g}%",
)
_NO_EDGES = StepKind(
    "no_edges",
    "Found no edge within a false sign rate of {percent:g}%; the best pair had {best:.2g}%",
)


def edge_table(
    profiles: Profiles,
    count: int | None,
    rate: float,
    ranking: str,
    negative: bool,
    seed: int,
    prior: ReferencePrior | None = None,
) -> tuple[pd.DataFrame, list[Step]]:
    """The `count` best edges, or else those within the false sign `rate`; and the steps."""
    genes = profiles.genes
    n_pairs = len(genes) * (len(genes) - 1) // 2
    if count is not None and count > n_pairs:
        raise InputError(
            f"`edges` is {count:,}, but the {len(genes):,} analysed genes have only {n_pairs:,} "
            "pairs. Ask for fewer edges or more genes."
        )
    steps = [] if profiles.adjusted is profiles.residuals else [_IMPUTE_RESIDUALS()]
    rising, method = ranking == "damped", _RANK[ranking]()
    if ranking == "damped" and not profiles.can_damp:
        ranking, method = "pearson", _RANK_UNDAMPED(least=LEAST_TO_DAMP)
    steps += [method, _EXPECT(), *([prior.step()] if prior else [])]
    expectation = Expectation(profiles, seed)
    most = min(EDGES_PER_GENE * len(genes), n_pairs) if count is None else count
    block = scorer(profiles, expectation, ranking)
    spare = len(genes) if count and ranking == "damped" else 0  # to replace near copies
    sample = SampleStatistics(profiles.values)
    pairs, scores = scored_pairs(block, sample, most + spare, signed=not negative)
    forecast = expectation.forecast(pairs)
    false_sign_probability = np.where(
        scores * forecast.pearson > 0, forecast.false_sign_probability, 1
    )
    if ranking == "damped":
        # Near copies say nothing new, so they score no higher than the last other trusted edge.
        copies = near_copies(profiles, pairs, forecast.pearson) & (scores > 0)
        others = ~copies & (negative | (scores > 0))
        if trusted := longest_within(list_rates(false_sign_probability[others], rising), rate):
            scores = np.where(copies, scores.clip(max=abs(scores[others][trusted - 1])), scores)
        order = np.lexsort((copies, -np.abs(scores) if negative else -scores))[:most]
        pairs, forecast = pairs.take(order), Forecast._make(part[order] for part in forecast)
        scores, false_sign_probability = scores[order], false_sign_probability[order]
    rates = np.maximum(list_rates(false_sign_probability, rising), expectation.chance)
    expected, low, high = (_borrow(forecast, pairs, prior) if prior else forecast).correlations()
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
    ending = _EDGES_BY_COUNT(n_edges=count)
    if count is None:
        kept = longest_within(np.where(negative | (scores > 0), rates, np.inf), rate)
        table, pairs = table.iloc[:kept], pairs.take(slice(kept))
        kind = _EDGES_CAPPED if kept == most < n_pairs else _EDGES_BY_RATE if kept else _NO_EDGES
        facts = {"n_edges": kept, "percent": 100 * rate, "best": 100 * float(rates.min())}
        which = "pairs" if negative else "positively correlated pairs"
        ending = kind(**facts, pairs=which, per_gene=EDGES_PER_GENE)
    flags = flag_edges(profiles, pairs, table["pearson"].to_numpy())
    return table.join(flags), [*steps, ending]


def list_rates(false_sign_probability: Floats, rising: bool) -> Floats:
    """The expected share of false signs down to each edge, whatever follows it.

    If `rising`, it is that of a shorter list where that is higher. This suits only a ranking that
    moves doubtful pairs down: under another, one of them at the top would exclude all the rest.
    """
    rates = running_mean(false_sign_probability)
    return np.maximum.accumulate(rates) if rising else rates


def reference_prior(profiles: Profiles, reference: Any) -> ReferencePrior:
    """What `reference`, samples by genes, lends to the analysed genes."""
    genes: pd.Index = profiles.genes
    matched = matched_reference(as_table(reference), profiles.given[genes].to_numpy(), genes)
    return ReferencePrior(
        profiles.residuals[genes].to_numpy(), matched, profiles.design.shape[1] - 1
    )


def _borrow(forecast: Forecast, pairs: Pairs, prior: ReferencePrior) -> Forecast:
    """The forecast, mixed with the posterior around the reference's correlations.

    Which pairs are listed, their order and their false sign rates never borrow. So tests of
    differences between groups, which start from that list, do not either.
    """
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
