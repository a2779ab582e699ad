"""The record of what was done to the data. Notes, the terminal and the methods paragraph print it.

Code that changes or drops anything records a `Step`. Each step has one sentence, which starts with
a verb so that it reads both as a note and, after "We", in a paper.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from shrinkcov.errors import listing

_LEFT_OUT = "Left out {n_dropped:,} of {n_genes:,} genes for "
# By name: the sentence, then the works that it cites. report/citations.py has their titles.
_WORDS: dict[str, tuple[str, ...]] = {
    # A data set
    "read": ("Read {n_samples:,} samples and {n_genes:,} genes from {source}",),
    "choose_samples": ("Chose these samples by the rule {rule}",),
    "merge_genes": ("Merged the rows of each repeated gene id, by the rule '{rule}'",),
    "drop_incomplete": (_LEFT_OUT + "lacking a value in some sample",),
    "drop_empty": (_LEFT_OUT + "having no value at all",),
    "tmm": (
        "Scaled library sizes by TMM factors of {least:.2f} to {most:.2f}, computed from all "
        "{n_genes:,} genes before filtering",
        "Robinson and Oshlack 2010",
    ),
    "cpm_filter": (
        "Kept the {n_kept:,} of {n_genes:,} genes with at least {min_cpm:g} CPM in {min_samples} "
        "samples",
    ),
    "nonzero_filter": (_LEFT_OUT + "lacking reads in some sample",),
    "log_cpm": ("Converted counts to log2 counts per million (CPM)", "Law et al. 2014"),
    "floor": ("Raised values to at least {value:g}",),
    "ceiling": ("Capped values at {value:g}",),
    "min_range": (_LEFT_OUT + "having a range of {value:g} or less",),
    "min_fold": (_LEFT_OUT + "varying {value:g}-fold or less",),
    "offset": ("Added {value:g} to all values",),
    "log": ("Took logarithms to base {value:g}",),
    "scale_samples": ("Scaled each sample to unit variance",),
    "impute": (
        "Imputed {n_cells:,} values ({percent:.2g}%), in {n_genes:,} genes, from the same gene in "
        "similar samples",
        "Bø et al. 2004",
    ),
    # A cohort
    "adjust": ("Adjusted for {terms}, so the {n_samples} samples count as {n_effective}",),
    "constant_covariates": ("Did not adjust for {columns}, being constant here",),
    "few_measured": (_LEFT_OUT + "being measured in under half of these samples",),
    "few_reads": (_LEFT_OUT + "having almost no reads here (not {level} in {n_samples} samples)",),
    "at_floor": (
        _LEFT_OUT + "having the lowest value of nearly every sample, as genes without reads do",
    ),
    "silent": (_LEFT_OUT + "having no reads in most samples of one {column}",),
    "few_values": (_LEFT_OUT + "having too few values",),
    "constant": (_LEFT_OUT + "having no variation",),
    "explained": (_LEFT_OUT + "having no variation but the covariates'",),
    # A network
    "impute_residuals": (
        "Filled gaps from similar samples only to rank pairs and find modules; correlations and "
        "tests used measured values",
        "Bø et al. 2004",
    ),
    "rank_damped": (
        "Ranked pairs of genes by damped correlation: the leading principal axes are shrunk to the "
        "size of the median axis, each gene is blended with its ten nearest genes, and a pair is "
        "weighted by the certainty of its sign",
        "Parsana et al. 2019",
    ),
    "rank_pearson": ("Ranked pairs of genes by Pearson's correlation",),
    "rank_undamped": (
        "Ranked pairs of genes by Pearson's correlation, since damping needs {least} genes or more",
    ),
    "rank_spearman": ("Ranked pairs of genes by Spearman's correlation",),
    "rank_partial": (
        "Ranked pairs of genes by shrunk partial correlation",
        "Schäfer and Strimmer 2005",
    ),
    "expect": (
        "Estimated the correlation to expect in new samples, its 90% interval and the chance of a "
        "false sign by empirical Bayes shrinkage, allowing for heavy tails",
        "Dey and Stephens 2018",
    ),
    "borrow": (
        "Borrowed from a reference of {n_samples:,} samples and {n_shared:,} of the "
        "{n_genes:,} genes, whose weight in an ordinary pair was {weight:.0%}",
    ),
    "edges_by_count": ("Kept the best {n_edges:,} pairs as edges, whatever their false sign rate",),
    "edges_by_rate": (
        "Kept the best {n_edges:,} {pairs} as edges, within a false sign rate of {percent:g}%",
    ),
    "edges_capped": (
        "Kept the best {n_edges:,} {pairs} as edges: the limit of {per_gene} edges per gene, "
        "though more were within a false sign rate of {percent:g}%",
    ),
    "no_edges": (
        "Found no edge within a false sign rate of {percent:g}%; the best pair had {best:.2g}%",
    ),
    "copies": (
        "Kept {samples}, although each has the very values of another sample; copies count as new "
        "evidence, so the false sign rates are too low",
    ),
}
# Every analysis takes these, so only the methods paragraph tells of them.
_ROUTINE = {
    *("rank_damped", "rank_pearson", "rank_spearman", "rank_partial", "impute_residuals"),
    *("expect", "edges_by_count", "edges_by_rate"),
}


class Step(NamedTuple):
    """One thing that was done, with its parameters and the ids of the genes that it dropped."""

    name: str
    parameters: Mapping[str, Any] = {}
    dropped: tuple[str, ...] = ()

    @property
    def citations(self) -> tuple[str, ...]:
        """The works behind it, by author and year."""
        return _WORDS[self.name][1:]

    @property
    def text(self) -> str:
        """Its sentence, without a full stop."""
        return _WORDS[self.name][0].format(**self.parameters, n_dropped=len(self.dropped))

    def as_data(self) -> dict[str, Any]:
        """For a JSON file."""
        return {
            "name": self.name,
            "parameters": dict(self.parameters),
            "n_dropped": len(self.dropped),
            "citations": self.citations,
            "text": self.text,
        }


def dropping(name: str, genes: Iterable[str], n_genes: int, **parameters: Any) -> list[Step]:
    """The step that dropped `genes` of `n_genes`, if there are any."""
    genes = tuple(genes)
    return [Step(name, {"n_genes": n_genes, **parameters}, genes)] if genes else []


def sentences(steps: Iterable[Step], symbols: Mapping[str, str] | None = None) -> list[str]:
    """The steps that are not routine as notes, each with the first genes that it left out."""
    notes = []
    for step in (step for step in steps if step.name not in _ROUTINE):
        named = _WORDS[step.name][0].startswith(_LEFT_OUT)
        genes = listing((symbols or {}).get(gene, gene) for gene in step.dropped * named)
        notes.append(f"{step.text}: {genes}." if named else f"{step.text}.")
    return notes
