"""The sentence for each step. It starts with a verb, and so reads after "We" in a paper too."""

LEFT_OUT = "Left out {n_dropped:,} of {n_genes:,} genes for "
_TESTED = "Tested {trait} in {n_samples} samples{given}"
# By name: the sentence, then the works that it cites, whose titles are in
# report/coexpression/methods.py.
WORDS: dict[str, tuple[str, ...]] = {
    # A data set
    "read": ("Read {n_samples:,} samples and {n_genes:,} genes from {source}",),
    "choose_samples": ("Chose these samples by the rule {rule}",),
    "merge_genes": ("Merged the rows of each repeated gene id, by the rule '{rule}'",),
    "drop_incomplete": (LEFT_OUT + "lacking a value in some sample",),
    "drop_empty": (LEFT_OUT + "having no value at all",),
    "tmm": (
        "Scaled library sizes by TMM factors of {least:.2f} to {most:.2f}, computed from all "
        "{n_genes:,} genes before filtering",
        "Robinson and Oshlack 2010",
    ),
    "cpm_filter": (
        "Kept the {n_kept:,} of {n_genes:,} genes with at least {min_cpm:g} CPM in {min_samples} "
        "samples",
    ),
    "nonzero_filter": (LEFT_OUT + "lacking reads in some sample",),
    "log_cpm": ("Converted counts to log2 counts per million (CPM)", "Law et al. 2014"),
    "floor": ("Raised values to at least {value:g}",),
    "ceiling": ("Capped values at {value:g}",),
    "min_range": (LEFT_OUT + "having a range of {value:g} or less",),
    "min_fold": (LEFT_OUT + "varying {value:g}-fold or less",),
    "offset": ("Added {value:g} to all values",),
    "log": ("Took logarithms to base {value:g}",),
    "scale_samples": ("Scaled each sample to unit variance",),
    "impute": (
        "Imputed {n_cells:,} values ({percent:.2g}%), in {n_genes:,} genes, from the same gene in "
        "similar samples",
        "Bø et al. 2004",
    ),
    # A cohort
    "adjust": (
        "Adjusted for {terms}, which leaves {n_effective} effective samples of {n_samples}",
    ),
    "constant_covariates": ("Did not adjust for {columns}, being constant here",),
    "few_measured": (LEFT_OUT + "being measured in under half of these samples",),
    "few_reads": (LEFT_OUT + "having almost no reads here (not {level} in {n_samples} samples)",),
    "at_floor": (
        LEFT_OUT + "having the lowest value of nearly every sample, as genes without reads do",
    ),
    "silent": (LEFT_OUT + "having no reads in most samples of one {column}",),
    "few_values": (LEFT_OUT + "having too few values",),
    "constant": (LEFT_OUT + "having no variation",),
    "explained": (LEFT_OUT + "having no variation but the covariates'",),
    # A study
    "symbols": ("Took gene symbols for the species {species} from {source}",),
    "average_repeats": (
        "Averaged the repeats of each {subject} in one condition, which made {n_samples} samples "
        "of {n_given}",
    ),
    "outliers": ("Flagged {samples} as outlying, but kept all samples",),
    "test_plain": (_TESTED,),
    "test_block": (_TESTED + ", with {subject} as a block",),
    "test_unit": (_TESTED + ", with each {subject} as one unit",),
    "samples_without_value": ("Tested {trait} without {names}, for lack of its value",),
    "mixed_subjects": ("Tested {trait} without {names}, the few subjects in which it varies",),
    "lost_levels": ("Could not estimate {names} of {trait}",),
    "between_levels": ("Compared {names} of {trait} with the baseline between subjects",),
    "group_not_given": ("Tested {trait} without {group}, which determines it",),
    "moderate": (
        "Fitted these linear models to all {n_genes:,} expressed genes, and moderated their "
        "variances with a trend on the mean, as limma-trend does",
        *("Smyth 2004", "Law et al. 2014"),
    ),
    "shrink_effects": ("Shrank the effects with an adaptive prior", "Stephens 2017"),
    "set_effects": (
        "Tested whether the gene sets of {sources} respond more than other genes, allowing for "
        "the correlation between genes",
        "Wu and Smyth 2012",
    ),
    "pool_groups": ("Pooled the {n_groups} groups for one network, after removing their means",),
    "separate_groups": ("Built a network for each of the groups {groups}",),
    "named_genes": ("Chose {n_named:,} genes for the network by name",),
    "top_genes": ("Chose {n_top:,} genes for the network by {rank}",),
    "all_genes": ("Used all {n_top:,} eligible genes for the network",),
    "responding_genes": ("Replaced the last {n_genes:,} of them by genes that respond strongly",),
    "nothing_borrowed": (
        "Borrowed nothing: too few samples are left for the reference once those with the ids or "
        "values of the analysed ones are left out",
    ),
    "modules": (
        "Sought modules as Louvain communities in the graph of each gene's ten nearest neighbours, "
        "kept those that were tighter than clusters in shuffled data, and summarised each by its "
        "first principal component, the eigengene",
        *("Blondel et al. 2008", "Langfelder and Horvath 2008"),
    ),
    "families": ("Grouped modules with similar eigengenes into families",),
    "enrichment": (
        "Tested the modules for the gene sets of {sources} by one-sided Fisher's exact tests, with "
        "the analysed genes as the background",
    ),
    "module_traits": ("Tested the eigengenes by the genes' linear models, without moderation",),
    "preservation": (
        "Tested whether each module is preserved in {against}, against random sets of its size",
        "Langfelder et al. 2011",
    ),
    "differences": (
        "Compared correlations between groups on Fisher's z scale, allowing for the search among "
        "all pairs, and checked the rates by permutation{within}",
    ),
    "not_compared": (
        "Compared the edges of {groups} with no other group's, which needs two groups that each "
        "have {least} effective samples after adjusting",
    ),
    "false_discovery_rate": (
        "Converted p values to false discovery rates",
        "Benjamini and Hochberg 1995",
    ),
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
        "Kept {samples}, although each has the same values as another sample; copies are taken as "
        "new evidence, so the false sign rates are too low",
    ),
}
# Only the methods paragraph states these: they are usual, or are among the findings.
ROUTINE = {
    *("rank_damped", "rank_pearson", "rank_spearman", "rank_partial", "impute_residuals"),
    *("expect", "edges_by_count", "edges_by_rate", "modules", "families", "enrichment"),
    *("outliers", "test_plain", "test_block", "test_unit", "moderate", "shrink_effects"),
    *("set_effects", "module_traits", "preservation", "differences", "false_discovery_rate"),
    *("symbols", "separate_groups", "all_genes"),
}
