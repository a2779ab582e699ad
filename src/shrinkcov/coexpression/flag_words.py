"""The flags of an edge or a module in words, for its table and for the page."""

from shrinkcov.errors import listing
from shrinkcov.files import split_ids

_PHRASES = {
    "one_sample": "stands out in {}",
    "few_samples": "stands out in {}",
    "low_counts": "low counts",
    "near_copy": "near copies, which may share reads",
}


def flag_words(flags: str, samples: str) -> str:
    """A row's `flags` and `flag_samples` as a phrase."""
    named = listing(split_ids(samples), 4) if samples else "a few samples"
    return "; ".join(
        _PHRASES[flag].format(named) if flag in _PHRASES else f"follows {flag.partition(':')[2]}"
        for flag in split_ids(flags)
    )


def flag_sentence(flags: str, samples: str) -> str:
    """The same as a sentence, with the causes that a few samples may have."""
    causes = " This can be a subtype or a contamination." if samples else ""
    return flags and f"Flagged: {flag_words(flags, samples)}.{causes}"
