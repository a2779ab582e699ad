"""Dey and Stephens' section 3.3: cosine similarities with a bootstrap over documents."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from tqdm import trange

from shrinkcov.arrays import Floats
from shrinkcov.covariance.corshrink.priors import check_prior
from shrinkcov.covariance.corshrink.values import shrink_correlations
from shrinkcov.errors import InputError, suggest
from shrinkcov.parameters import random_generator, require_count
from shrinkcov.reading.integrity import decode_text

_WORD = re.compile(r"\w+(?:'\w+)*")
_MIN_DOCUMENTS = 3
_LONGEST_SENTENCE = 10_000  # gensim silently drops what follows.


def _gensim(module: str) -> ModuleType:
    """A module of gensim, which is optional."""
    try:
        return import_module(f"gensim.{module}")
    except ImportError as error:
        raise InputError(
            f"Word similarities need gensim ({error}). Install it with `pip install gensim`, or "
            "install shrinkcov with its `words` extra."
        ) from None


def read_documents(folder: str | Path) -> list[str]:
    """The text of each `.txt` file in or below `folder`, in the order of their names."""
    folder = Path(folder).expanduser()
    files = [
        path
        for path in folder.rglob("*")
        if path.suffix.lower() == ".txt" and path.is_file() and not path.name.startswith(".")
    ]
    if not files:
        found = "holds no .txt file" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {found}. Put each document in a .txt file of one folder.")
    return [decode_text(path) for path in sorted(files, key=Path.as_posix)]


def example_documents() -> list[str]:
    """The 300 news articles of the Lee background corpus, which comes with gensim."""
    path = Path(_gensim("test.utils").datapath("lee_background.cor"))
    return path.read_text(encoding="utf-8").splitlines()


def split_words(text: str, phrases: Iterable[str] = ()) -> list[str]:
    """The words of `text` in lower case. Each of the `phrases` counts as one word."""
    plain = (
        unicodedata.normalize("NFKC", text).lower().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    )
    spaced = " ".join(_WORD.findall(plain))
    longest_first = sorted(phrases, key=len, reverse=True)
    patterns = [rf"{re.escape(phrase)}(?!\S)" for phrase in longest_first]
    return re.findall("|".join([*patterns, r"\S+"]), spaced)


def similar_words(
    documents: Iterable[str],
    focus: str | Sequence[str],
    *,
    resamples: int = 100,
    prior: str = "halfuniform",
    dimensions: int = 50,
    window: int = 5,
    min_count: int = 5,
    epochs: int = 30,
    random_state: Any = None,
) -> pd.DataFrame:
    """Every word's similarity to each focal word or phrase, before and after shrinkage.

    word2vec is trained on the documents, then on bootstrap samples of them, always on one thread.
    A word that a bootstrap sample lacks has similarity zero in it, and a sample that lacks the
    focal word is skipped for that word. It needs gensim.

    Parameters
    ----------
    documents
        The texts, at least three.
    focus
        Words or phrases. A phrase counts as one word, and letter case is ignored.
    resamples
        Bootstrap samples, each a training run.
    prior
        CorShrink's family. Each focal word gets a prior of its own.
    dimensions, window, min_count, epochs
        Settings of the continuous bag-of-words model. Words rarer than `min_count` are left out.
    random_state
        The seed.

    Returns
    -------
    DataFrame
        `focus`, `word`, `documents` (how many hold the word), `before`, `after`, `sd`,
        `rank_before` and `rank_after`.

    References
    ----------
    Dey and Stephens, "CorShrink: Empirical Bayes shrinkage estimation of correlations, with
    applications", section 3.3.

    Examples
    --------
    >>> texts = ["cats chase mice", "dogs chase cats", "mice fear cats", "cats fear dogs"]
    >>> table = similar_words(texts, "cats", min_count=1, resamples=5, random_state=0)
    >>> sorted(table["word"])
    ['chase', 'dogs', 'fear', 'mice']
    """
    check_prior(prior, 0)
    require_count("resamples", resamples, least=2)
    settings = {
        "vector_size": require_count("dimensions", dimensions, least=2),
        "window": require_count("window", window),
        "epochs": require_count("epochs", epochs),
    }
    phrases = [focus] if isinstance(focus, str) else focus
    focal = list(dict.fromkeys(" ".join(split_words(str(phrase))) for phrase in phrases))
    corpus = _corpus(documents, focal, require_count("min_count", min_count))
    spread = Counter(word for document in corpus for word in set(document))
    words, rng = sorted(spread), random_generator(random_state)
    observed = _similarities(corpus, focal, words, settings, rng)
    replicates = np.empty((resamples, *observed.shape))
    for index in trange(resamples, desc="Resampling documents", disable=None, leave=False):
        drawn = [corpus[choice] for choice in rng.integers(len(corpus), size=len(corpus))]
        replicates[index] = _similarities(drawn, focal, words, settings, rng)
    table = pd.DataFrame({"word": words, "documents": [spread[word] for word in words]})
    ranked = [
        _ranked(phrase, table.assign(before=observed[row]), replicates[:, row], prior)
        for row, phrase in enumerate(focal)
    ]
    return pd.concat(ranked, ignore_index=True)


def _corpus(documents: Iterable[str], focal: list[str], min_count: int) -> list[list[str]]:
    """The documents as lists of words, without the rare ones."""
    if not focal or not all(focal):
        raise InputError("`focus` must name one or more words or phrases.")
    texts = [documents] if isinstance(documents, str) else documents
    corpus = [words for text in texts if (words := split_words(text, focal))]
    if len(corpus) < _MIN_DOCUMENTS:
        raise InputError(
            f"Resampling needs at least {_MIN_DOCUMENTS} documents with words in them, but got "
            f"{len(corpus)}. Split the text into articles or chapters."
        )
    counts = Counter(word for document in corpus for word in document)
    common = {word for word, count in counts.most_common() if count >= min_count}
    for phrase in focal:
        if phrase not in common:
            hint = suggest(phrase, sorted(common)) if common and not counts[phrase] else ""
            raise InputError(
                f"{phrase!r} occurs {counts[phrase]} times in the documents, and `min_count` is "
                f"{min_count}. {hint or 'Choose another `focus`, or lower `min_count`.'}"
            )
    if len(common) < 2:
        raise InputError(f"Only one word occurs {min_count} times or more. Lower `min_count`.")
    return [[word for word in document if word in common] for document in corpus]


def _similarities(
    corpus: list[list[str]],
    focal: list[str],
    words: list[str],
    settings: dict[str, int],
    rng: np.random.Generator,
) -> Floats:
    """Cosines, focal words by words: NaN if the corpus lacks the former, zero if the latter."""
    sentences = [
        document[start : start + _LONGEST_SENTENCE]
        for document in corpus
        for start in range(0, len(document), _LONGEST_SENTENCE)
    ]
    seed, cosines = int(rng.integers(2**31)), np.full((len(focal), len(words)), np.nan)
    if not sentences:
        return cosines
    # More workers would make the order of updates, and so the vectors, differ between runs.
    model = _gensim("models").Word2Vec(sentences, min_count=1, workers=1, seed=seed, **settings)
    present = np.array([word in model.wv for word in words])
    vectors = np.zeros((len(words), settings["vector_size"]))
    vectors[present] = model.wv[[word for word in words if word in model.wv]]
    vectors[present] /= np.linalg.norm(vectors[present], axis=1, keepdims=True)
    for row, phrase in enumerate(focal):
        if phrase in model.wv:
            cosines[row] = (vectors * vectors[words.index(phrase)]).sum(axis=1)
    return cosines


def _ranked(phrase: str, table: pd.DataFrame, replicates: Floats, prior: str) -> pd.DataFrame:
    others = (table["word"] != phrase).to_numpy()
    table = table[others].copy()
    shrunk = shrink_correlations(table["before"], replicates=replicates[:, others], prior=prior)
    table.insert(0, "focus", phrase)
    table["after"], table["sd"] = shrunk.estimate, shrunk.sd
    for stage in ("before", "after"):
        table[f"rank_{stage}"] = table[stage].rank(method="first", ascending=False).astype(int)
    return table.sort_values("rank_after")
