"""The table of edges: the pairs' ranks and expected values, and how far down to trust them."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.damping import MIN_TO_DAMP, with_neighbours
from shrinkcov.coexpression.expectation import Expectation, Posterior
from shrinkcov.coexpression.flags import flag_edges, near_copies
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.covariance.borrowed.matching import matched_reference
from shrinkcov.covariance.borrowed.prior import ReferencePrior, mix
from shrinkcov.covariance.corpcor import identity_intensity
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.pairwise import EdgePosterior
from shrinkcov.errors import InputError
from shrinkcov.pairs.confidence import longest_within, running_mean
from shrinkcov.pairs.search import Block, Pairs, SampleStatistics, scored_pairs
from shrinkcov.preparing.impute import LSIMPUTE
from shrinkcov.preparing.inputs import as_table
from shrinkcov.steps import Step, StepKind

# One strong axis makes millions of signs certain, and none of them informative.
EDGES_PER_GENE = 10

_routine = partial(StepKind, routine=True)
_RANK = {
    "damped": _routine(
        "rank_damped",
        "Ranked pairs of genes by damped correlation: the leading principal axes are shrunk to the "
        "size of the median axis, each gene is blended with its ten nearest genes, and a pair is "
        "weighted by the certainty of its sign",
        "Parsana et al. 2019. Addressing confounding artifacts in reconstruction of gene "
        "co-expression networks. Genome Biology 20:94.",
    ),
    "pearson": _routine("rank_pearson", "Ranked pairs of genes by Pearson's correlation"),
    "spearman": _routine("rank_spearman", "Ranked pairs of genes by Spearman's correlation"),
    "partial": _routine(
        "rank_partial",
        "Ranked pairs of genes by shrunk partial correlation",
        "Schäfer and Strimmer 2005. A shrinkage approach to large-scale covariance matrix "
        "estimation and implications for functional genomics. Statistical Applications in "
        "Genetics and Molecular Biology 4:32.",
    ),
}
_RANK_UNDAMPED = StepKind(
    "rank_undamped",
    "Ranked pairs of genes by Pearson's correlation, since damping needs {least} genes or more",
)
_IMPUTE_RESIDUALS = _routine(
    "impute_residuals",
    "Filled gaps from similar samples only to rank pairs and find modules; correlations and tests "
    "used measured values",
    LSIMPUTE,
)
_EXPECT = _routine(
    "expect",
    "Estimated the correlation to expect in new samples, its 90% interval and the chance of a "
    "false sign by empirical Bayes shrinkage, allowing for heavy tails",
    "Dey and Stephens 2018. CorShrink: empirical Bayes shrinkage estimation of correlations, with "
    "applications. bioRxiv 368316.",
)
_EDGES_BY_COUNT = _routine(
    "edges_by_count", "Kept the best {n_edges:,} pairs as edges, whatever their false sign rate"
)
_EDGES_BY_RATE = _routine(
    "edges_by_rate",
    "Kept the best {n_edges:,} {pairs} as edges, within a false sign rate of {percent:g}%",
)
_EDGES_CAPPED = StepKind(
    "edges_capped",
    "Kept the best {n_edges:,} {pairs} as edges: the limit of {per_gene} edges per gene, though "
    "more were within a false sign rate of {percent:g}%",
)
_NO_EDGES = StepKind(
    "no_edges",
    "Found no edge within a false sign rate of {percent:g}%; the best pair had {best:.3g}%",
)
RANKINGS = tuple(_RANK)
_MIN_TRUST = 0.01  # Pairs that are all in doubt keep their order.


def edge_table(
    profiles: Profiles,
    count: int | None,
    rate: float,
    ranking: str,
    negative: bool,
    seed: int,
    reference: Any,
) -> tuple[pd.DataFrame, list[Step]]:
    """The `count` best edges, or else those within the false sign `rate`; and the steps."""
    prior = None if reference is None else _reference_prior(profiles, reference)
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
        ranking, method = "pearson", _RANK_UNDAMPED(least=MIN_TO_DAMP)
    steps += [method, _EXPECT(), *([prior.step()] if prior else [])]
    expectation = Expectation(profiles, seed)
    most = min(EDGES_PER_GENE * len(genes), n_pairs) if count is None else count
    block = _scorer(profiles, expectation, ranking)
    spare = len(genes) if count and ranking == "damped" else 0  # to replace near copies
    sample = SampleStatistics(profiles.values)
    pairs, scores = scored_pairs(block, sample, most + spare, signed=not negative)
    posterior = expectation.posterior(pairs)
    false_sign_probability = np.where(
        scores * posterior.pearson > 0, posterior.false_sign_probability, 1
    )
    if ranking == "damped":
        # Near copies say nothing new, so they score no higher than the last other trusted edge.
        copies = near_copies(profiles, pairs, posterior.pearson) & (scores > 0)
        others = ~copies & (negative | (scores > 0))
        if trusted := longest_within(_list_rates(false_sign_probability[others], rising), rate):
            scores = np.where(copies, scores.clip(max=abs(scores[others][trusted - 1])), scores)
        order = np.lexsort((copies, -np.abs(scores) if negative else -scores))[:most]
        pairs, posterior = pairs.take(order), Posterior._make(part[order] for part in posterior)
        scores, false_sign_probability = scores[order], false_sign_probability[order]
    rates = np.maximum(_list_rates(false_sign_probability, rising), expectation.null_p_value)
    expected, low, high = (_borrow(posterior, pairs, prior) if prior else posterior).correlations()
    table = pd.DataFrame(
        {
            "gene_a": genes[pairs.rows],
            "gene_b": genes[pairs.columns],
            "pearson": posterior.pearson,
            "expected": expected,
            "low": low,
            "high": high,
            "score": scores.clip(-1, 1),
            "false_sign_rate": rates,
            "n_samples": posterior.n_samples,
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


def _list_rates(false_sign_probability: Floats, rising: bool) -> Floats:
    """The expected share of false signs down to each edge, whatever follows it.

    If `rising`, it is that of a shorter list where that is higher. This suits only a ranking that
    moves doubtful pairs down: under another, one of them at the top would exclude all the rest.
    """
    rates = running_mean(false_sign_probability)
    return np.maximum.accumulate(rates) if rising else rates


def _reference_prior(profiles: Profiles, reference: Any) -> ReferencePrior:
    genes, lost = profiles.genes, profiles.design.shape[1] - 1
    matched = matched_reference(as_table(reference), profiles.given[genes].to_numpy(), genes)
    return ReferencePrior(profiles.residuals[genes].to_numpy(), matched, lost)


def _borrow(posterior: Posterior, pairs: Pairs, prior: ReferencePrior) -> Posterior:
    """The posterior, mixed with the posterior around the reference's correlations.

    Which pairs are listed, their order and their false sign rates never borrow. So tests of
    differences between groups, which start from that list, do not either.
    """
    lent = prior.pairs(*pairs)
    # As in `Expectation.posterior`, a strong pair's z errs by more than normal theory says.
    sd = np.sqrt(lent.z_variance * (1 + np.tanh(lent.z_mean) ** 2))
    theirs = EdgePosterior(lent.z_mean, sd, posterior.false_sign_probability)
    mixed = mix(
        theirs,
        lent.share,
        EdgePosterior(posterior.z_mean, posterior.z_sd, posterior.false_sign_probability),
    )
    return posterior._replace(z_mean=mixed.mean, z_sd=mixed.sd)


def _scorer(profiles: Profiles, expectation: Expectation, ranking: str) -> Block:
    """A function that gives blocks of the matrix of scores, which lie between -1 and 1."""
    if ranking == "damped":
        blended = with_neighbours(profiles.all_damped, profiles.positions)

        def damped(rows: slice, columns: slice) -> Floats:
            cosines = blended[rows] @ blended[columns].T
            trust = expectation.trust(rows, columns) * np.sign(cosines)
            return cosines * np.maximum(trust, _MIN_TRUST)

        return damped
    if ranking == "partial":
        factors = _partial_factors(profiles.plain)
        return lambda rows, columns: factors[rows] @ factors[columns].T
    pairs = PairwiseCorrelations(profiles.residuals[profiles.genes].to_numpy(), ranking)
    return lambda rows, columns: pairs.block(rows, columns)[0]


def _partial_factors(unit: Floats) -> Floats:
    """Rows whose products are Schäfer and Strimmer's shrunk partial correlations.

    With `unit` = U S V', the inverse of (1 - w) U S² U' + w I is proportional to I - U D U', where
    D = (1 - w) S² / ((1 - w) S² + w). So no matrix of genes by genes is needed.
    """
    with thread_map():
        # At either end of the intensity's range the inverse would not exist, or hold no order.
        intensity = np.clip(identity_intensity(unit.T), 1e-8, 1 - 1e-8)
        scores, sizes, _ = np.linalg.svd(unit, full_matrices=False)
    kept = (1 - intensity) * sizes**2
    factors = scores * np.sqrt(kept / (kept + intensity))
    return factors / np.sqrt(1 - (factors**2).sum(axis=1, keepdims=True))
