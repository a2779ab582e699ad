"""Gene sets: the user's files and those of a species, matched to the genes of a data set."""

from shrinkcov.reading.gene_sets.collection import GeneSetCollection, load_gene_sets, read_gene_sets

__all__ = ["GeneSetCollection", "load_gene_sets", "read_gene_sets"]
