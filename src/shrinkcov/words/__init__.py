"""Word similarities from word2vec, shrunk by how much they vary between resampled documents."""

from shrinkcov.words.similarity import example_documents, read_documents, similar_words

__all__ = ["example_documents", "read_documents", "similar_words"]
