"""From one group's samples to each estimator's edges, and to the table of all of them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.covariance.pairwise import Scale
from shrinkcov.covariance.registry import EstimatorSpec, estimator_label
from shrinkcov.networks.estimates import (
    Estimate,
    half_size,
    stability,
    strongest_in_halves,
    within_false_sign_rate,
)
from shrinkcov.networks.options import NetworkOptions
from shrinkcov.pairs.confidence import correlation_scores, significant_score
from shrinkcov.pairs.group_data import GroupData, GroupFitter
from shrinkcov.pairs.search import Pairs, strongest_pairs
from shrinkcov.problems import Problem, recording

# Where no number of edges is asked for, a network stops here: more is no use as a table or graph.
EDGE_LIMIT = 100_000
# Past this size, refitting to every resample would take many times longer than all else.
REFIT_GENES = 500

POSTERIOR = ["posterior_mean", "sd", "lfsr"]
EVIDENCE = ["pearson", "n_samples"]

# Takes a step's name, the estimators and numbers that it depends on, and the function that computes
# it. It may answer with the result of an earlier run.
Remember = Callable[[str, Sequence[Any], Callable[[], Any]], Any]


class EdgeFinder:
    """Thresholds estimates of `data` by one rule.

    Edge tables are indexed by `Pairs.codes`. `notes` and `problems` collect what a reader should
    know about them.
    """

    def __init__(
        self,
        data: GroupData,
        estimators: Sequence[EstimatorSpec],
        options: NetworkOptions,
        random_state: int,
        progress: bool = False,
        remember: Remember | None = None,
    ) -> None:
        self.data = data
        self.options = options
        self.random_state = random_state
        self.progress = progress
        self.sample = data.sample
        self.confidence_spec = options.confidence_estimator(estimators)
        self.notes: list[str] = []
        self.problems: list[Problem] = []
        self._estimators = estimators
        self._remember = remember or (lambda step, depends, compute: compute())
        self._fitter = GroupFitter(data, random_state)
        self._confidence_fit: Estimate | None = None
        self._n_pairs = len(data.genes) * (len(data.genes) - 1) // 2

    def fit(self, spec: EstimatorSpec) -> Estimate:
        """The estimate, as a matrix unless edges alone are asked for."""
        if self.options.edges_only:
            estimate = self._prior(spec)
        else:
            estimate = Estimate.of_matrix(self._fitter.fit(spec))
        if spec is self.confidence_spec:
            self._confidence_fit = estimate
        if spec.borrows:
            self.notes.append(estimate.estimator.describe())
        return estimate

    def edges(self, spec: EstimatorSpec, estimate: Estimate) -> pd.DataFrame:
        """The estimate's network, strongest edge first, with its own posterior if it has one."""
        pairs = self._select(spec, estimate)
        genes = np.array(self.data.genes, dtype=object)
        table = pd.DataFrame(
            {
                "gene_a": genes[pairs.rows],
                "gene_b": genes[pairs.columns],
                "covariance": estimate.entries(pairs, "covariance"),
                "correlation": estimate.entries(pairs, "correlation"),
            },
            index=pairs.codes(),
        )
        if estimate.has_posterior:
            table[POSTERIOR] = np.transpose(estimate.posterior(pairs, self.options.rank))
        table = self._with_evidence(table)
        return table.sort_values(self.options.rank, key=np.abs, ascending=False, kind="stable")

    def network(self, spec: EstimatorSpec) -> pd.DataFrame | None:
        """The edges of a new fit or a remembered one; none if the fit failed."""

        def find() -> tuple[pd.DataFrame, Estimate | None]:
            estimate = self.fit(spec)
            edges = self.edges(spec, estimate)
            return edges, estimate.without_matrix() if estimate.has_posterior else None

        depends: list[Any] = [self._count]
        if self.options.false_sign_rate:
            depends += [self.confidence_spec, self.data.tuned.get(self.confidence_spec.name)]
        edges, posterior = self._recorded("edges", spec, depends, find) or (None, None)
        if spec is self.confidence_spec and self._confidence_fit is None:
            self._confidence_fit = posterior
        return edges

    def consensus(self, networks: dict[str, pd.DataFrame]) -> pd.DataFrame:
        """Every edge of `networks`, with who found it, their mean estimate and its confidence."""
        found = pd.concat(
            [table.assign(methods=estimator_label(name)) for name, table in networks.items()]
        )
        by_pair = found.groupby(level=0, sort=False)
        table = by_pair[["gene_a", "gene_b"]].first()
        table["n_methods"] = by_pair.size()
        table["methods"] = (found["methods"] + ", ").groupby(level=0, sort=False).sum().str[:-2]
        table[["covariance", "correlation"]] = by_pair[["covariance", "correlation"]].mean()
        table = table.iloc[np.lexsort((-table[self.options.rank].abs(), -table["n_methods"]))]
        return self._with_evidence(self._with_confidence(table, max(map(len, networks.values()))))

    @cached_property
    def sign_model(self) -> Estimate | None:
        """The estimate whose posterior describes all edges; none if its fit failed."""
        spec = self.confidence_spec
        return self._confidence_fit or self._recorded("prior", spec, [], lambda: self._prior(spec))

    def _recorded(
        self, step: str, spec: EstimatorSpec, depends: list[Any], compute: Callable[[], Any]
    ) -> Any:
        """The step's result, or None if it fails. Its notes and problems are remembered with it."""

        def run() -> tuple[Any, list[str], list[Problem]]:
            result, problems, start = None, list[Problem](), len(self.notes)
            with recording(spec.name, problems):
                result = compute()
            self.notes, notes = self.notes[:start], self.notes[start:]
            return result, notes, problems

        depends = [spec, self.data.tuned.get(spec.name), *depends]
        result, notes, problems = self._remember(f"{step} of {spec.name}", depends, run)
        self.notes += notes
        self.problems += problems
        return result

    def _prior(self, spec: EstimatorSpec) -> Estimate:
        return Estimate.of_prior(
            self.data.table_for(spec), self.data.supplied(spec), self.random_state
        )

    def _with_evidence(self, table: pd.DataFrame) -> pd.DataFrame:
        pairs, shown = Pairs.from_codes(table.index.to_numpy(dtype=np.int64)), self.data.shown
        shared = shown.shared(*pairs).astype(int)
        pearson = np.where(shared > 2, shown.correlations(*pairs).clip(-1, 1), np.nan)
        return table.assign(pearson=pearson, n_samples=shared)

    def _select(self, spec: EstimatorSpec, estimate: Estimate) -> Pairs:
        rate, label = self.options.false_sign_rate, estimator_label(spec.name)
        scale: Scale = self.options.rank
        if rate is not None and estimate.has_posterior and self.options.edges is None:
            scale = "correlation"  # The surest signs belong to the strongest correlations.
        bar = f"Searching with {label}" if self.progress else None
        pairs = strongest_pairs(estimate.blocks(scale), self.sample, self._count, bar)
        if rate is None:
            return pairs
        sign_model = estimate if estimate.has_posterior else self.sign_model
        if sign_model is None:
            raise RuntimeError(f"a false sign rate needs {self.confidence_spec.name}, which failed")
        scores = correlation_scores(self.sample.correlations(*pairs), self.sample.shared(*pairs))
        significant = pairs.take(np.flatnonzero(np.abs(scores) >= self._min_score))
        kept = within_false_sign_rate(significant, estimate, sign_model, rate)
        if kept.size == self._count < self._n_pairs:
            self.notes.append(
                f"{label} stopped at the limit of {self._count:,} edges; more would meet the rate."
            )
        return kept

    @cached_property
    def _min_score(self) -> float:
        rate = self.options.false_sign_rate or 0
        return significant_score(self.sample, rate, self.random_state)

    @cached_property
    def _count(self) -> int:
        """How many pairs each search keeps."""
        asked, rate, rank = self.options.edges, self.options.false_sign_rate, self.options.rank
        if rate is not None:
            count = min(asked or EDGE_LIMIT, self._n_pairs)
            among = f", among the {count:,} strongest pairs" if count < self._n_pairs else ""
            self.notes.append(
                f"Edges were kept up to a false sign rate of {100 * rate:g}%{among}, checked both "
                "by their posteriors and against data with random signs."
            )
            return count
        count, reason = (asked, "as asked") if asked else self._default_count()
        count = min(count, self._n_pairs)
        self.notes.append(f"Each network keeps its strongest {rank}s, up to {count:,}: {reason}.")
        return count

    def _default_count(self) -> tuple[int, str]:
        n_genes = self.sample.n_genes
        if self.options.edges_only:
            return n_genes, "one per gene, since no number was asked for"
        listed = (spec for spec in self._estimators if spec.method == "adap" and not spec.tune)
        spec = next(listed, EstimatorSpec("adap", "adap"))

        def count_edges() -> int | None:
            with recording(spec.name, []):
                matrix = self._fitter.fit(spec).covariance
                return int(np.count_nonzero(matrix) - np.count_nonzero(np.diag(matrix))) // 2
            return None

        found = self._remember("number of edges", [spec], count_edges)
        if not found:
            why = "could not be fitted to these data" if found is None else "found none"
            return n_genes, f"one per gene, since Adap, which usually sets the number, {why}"
        if found > EDGE_LIMIT:
            return EDGE_LIMIT, f"the limit, since Adap found {found:,}"
        return found, "as many as Adap found"

    def _with_confidence(self, table: pd.DataFrame, count: int) -> pd.DataFrame:
        pairs = Pairs.from_codes(table.index.to_numpy(dtype=np.int64))
        label, rank = estimator_label(self.confidence_spec.name), self.options.rank
        table = table.assign(**dict.fromkeys([*POSTERIOR, "stability"], np.nan), posterior_from="")
        if pairs.size == 0:
            return table
        if self.sign_model is not None:
            table[POSTERIOR] = np.transpose(self.sign_model.posterior(pairs, rank))
            table["posterior_from"] = label
            self.notes.append(
                f"The posterior mean and sd of each {rank}, and the chance that its sign is wrong "
                f"(lfsr), are {label}'s."
            )
        if self.options.resamples:
            table["stability"] = self._stability(pairs, count)
        return table

    def _stability(self, pairs: Pairs, count: int) -> np.ndarray | float:
        n_samples, resamples = self.sample.n_samples, self.options.resamples
        if half_size(n_samples) >= n_samples:
            self.notes.append(f"{n_samples} samples are too few to resample for stability.")
            return np.nan
        refit = self.sample.n_genes <= REFIT_GENES and self.sign_model is not None
        scale: Scale = "correlation" if self.options.false_sign_rate else self.options.rank
        spec = self.confidence_spec
        halves = self._recorded(
            "resamples",
            spec,
            [count, refit],
            lambda: strongest_in_halves(
                self.data.table_for(spec) if refit else self.data.rotated_measured,
                self.data.supplied(spec) if refit else None,
                count=count,
                scale=scale,
                resamples=resamples,
                seed=self.random_state,
                progress=self.progress,
            ),
        )
        if halves is None:
            return np.nan
        by = f"{estimator_label(spec.name)}'s" if refit else "the sample"
        self.notes.append(
            f"Stability is the share of {resamples} random sets of {half_size(n_samples)} samples "
            f"in which an edge is among the {count:,} strongest by {by} {scale}."
        )
        return stability(pairs, halves)
