"""What a heading says: that its column describes genes, is a statistic, or holds which quantity."""

import re
from collections.abc import Collection, Mapping

from shrinkcov.reading.labels import words

# No sample is called so.
_ANNOTATION = re.compile(
    r"(gene )?(chr|chrom|chromosome|strand)( name)?|seqnames?|width|"
    r"(gene|transcript|tx|cds|chrom) ?(start|end|stop)( position| bp)?|"
    r"(start|end|stop) ?(position|pos|bp)|"
    r"(gene|transcript|exon|exonic|eff|effective|protein|sequence)? ?(length|len)( k?bp?)?|"
    r"(entrez|ncbi|hgnc|mgi|tax|locus ?link)? ?(gene)? ?id|entrez( ?gene)?|ncbi gene .* id|"
    r"(gene )?(symbol|name|description|biotype|type|gc( content)?)|notes?|comments?|"
    r".*\bgc (content|percent)|(percent|pct) gc|cyto(genetic ?loc(ation)?|band)|omim|base ?pairs|"
    r"exon ?count|(#|n|num|number of) ?(exons|aas)|calc pi|(row )?(m z|retention time)|rt (min|sec)"
)
_TEST_RESULT = re.compile(
    r"\b((adj ?)?[pq] ?val(ue)?s?|p ?adj(ust(ed)?)?|log ?(2|10)? ?(fc|fold ?change)|fold ?change|"
    r"lfcse|base ?mean[ab]?|aveexpr)\b|^(fdr|logcpm)$|\b(log(2|10)?|l2)fc"
)
# Statistics, most of the time. But SD is also a strain of rat, FC the frontal cortex, and `Total`
# the RNA before fractionation.
_SUMMARY = re.compile(
    r"\b(mean|average|avg|median)\b|^((grand|row) ?(total|sums?|means?)|total (counts?|reads)|"
    r"total|sum|sd|st ?dev?|sem|variance|stat|fc|start|end|stop)$"
)
_POSSIBLE_STATISTIC = re.compile(
    r"\b(means?|ave|total|sum|sd|std|st ?dev|sem?|var|variance|cv|(?<!\d )min|max|ratio|fdr|lfc|"
    r"fc(?! \d+[a-z]* [a-z]+\d)|"  # but not a library such as FC_30_CK1
    r"diff|difference|stat|statistic|score|rank|cluster|module|index|id|position|pos|start|end|"
    r"length|size|mass|weight|mw|kda|coverage|peptides|psms?|probability|percent|number|dispersion|"
    r"(^|adj |raw |log |log10 )[pq]$|iqr|avg ?expr?|(?<=\w )vs(?= \w)|^(bp|tss|from|to|fc\d)$)\b"
)
# In a table with limma's or edgeR's results, these letters are test statistics, unless
# the samples are lettered too.
_TEST_STATISTICS = {"t", "B", "F", "LR"}
_CHANGE = re.compile("logFC|log2FoldChange")
# Not inside a word, and not a numbered gene: Normoxia, unnormalized, CPMV and TPM1 are no units.
SCALED_UNIT = re.compile(r"(?i)(?<![a-z])([fr]pkm|tpm|cpm|rpm)s?(?![a-z0-9])")
_COUNTED = r"raw|(raw|read|expected|est|spectral|ms ms)? ?counts?|(num)? ?reads"
_DERIVED = (
    r"(log ?(2|10)? ?)?([fr]pkm|tpm|cpm|rpm)s?|log ?(2|10)|tmm|vst|rlog|scaled|z ?scores?|"
    r"norm(ali[sz]ed)? ?(counts?)?|(max ?)?lfq|ibaq|intensity|abundances?|(avg )?signal|"
    r"reporter|corrected|razor|ratio h l"
)
_WORD = f"(?:{_COUNTED}|{_DERIVED})"
_QUANTITY = f"{_WORD}(?: {_WORD})*"
_BEFORE = re.compile(f"(?P<quantity>{_QUANTITY}) (?P<sample>.+)")
_AFTER = re.compile(f"(?P<sample>.+?) (?P<quantity>{_QUANTITY})")
UNNAMED = "no unit"


def is_annotation(heading: str) -> bool:
    """Whether a heading names a property of genes, such as their length."""
    return _ANNOTATION.fullmatch(words(heading)) is not None


def tested(headings: Mapping[int, str]) -> dict[int, str]:
    """The columns that a test of differential expression made, each with the word that says so."""
    found = _search(_TEST_RESULT, headings)
    letters = {name for name in headings.values() if len(name) == 1 and name.isupper()}
    if "logfc" in found.values():
        statistics = _TEST_STATISTICS - (set() if letters <= _TEST_STATISTICS else letters)
        found |= {index: name for index, name in headings.items() if name in statistics}
    # With several contrasts, `t.drug` stands beside `logFC.drug`.
    changes = (_CHANGE.split(headings[index], 1) for index in found)
    contrasts = [parts for parts in changes if len(parts) == 2 and any(parts)]
    beside = {word.join(parts): word for parts in contrasts for word in (*_TEST_STATISTICS, "stat")}
    return found | {index: beside[name] for index, name in headings.items() if name in beside}


def summaries(headings: Mapping[int, str]) -> dict[int, str]:
    """The columns that are more likely statistics than samples, each with the word that says so."""
    return _search(_SUMMARY, headings)


def possible_statistics(headings: Mapping[int, str]) -> dict[int, str]:
    """The columns that may be anything but samples, each with the word that says so."""
    return _search(_POSSIBLE_STATISTIC, headings) | summaries(headings)


def numbered_like(heading: str) -> str | None:
    """What the headings of a numbered series, such as WT_1 and WT_2, have in common."""
    shape = re.sub(r"\d+|[ACGT]{6,}", "#", heading)  # a library's barcode is a kind of number
    return shape if shape != heading else None


def lettered_like(heading: str, headings: Collection[str], samples: Collection[str]) -> bool:
    """Whether a heading such as Median_a has a Median_b, and a Low_a among the `samples`."""
    stem, _, letter = words(heading).rpartition(" ")
    if not stem or len(letter) != 1:
        return False
    siblings = sum(words(other)[:-2] == stem for other in headings)
    return siblings > 1 and any(words(other).endswith(f" {letter}") for other in samples)


def _search(pattern: re.Pattern[str], headings: Mapping[int, str]) -> dict[int, str]:
    apart = {i: re.sub(r"(?<=[a-z]{2})(?=[A-Z].)", " ", name) for i, name in headings.items()}
    return {
        index: match[0]
        for index, name in headings.items()
        if (match := pattern.search(words(name)) or pattern.search(words(apart[index])))
    }


def split_heading(heading: str) -> tuple[str, str]:
    """The sample and the quantity in a heading such as `liver_1_FPKM`, both as `words`."""
    text = words(heading)
    match = _AFTER.fullmatch(text) or _BEFORE.fullmatch(text)
    return (match["sample"], match["quantity"]) if match else (text, UNNAMED)


def sample_in_heading(heading: str) -> str:
    """The sample of a heading that also names a quantity, and otherwise nothing."""
    sample, quantity = split_heading(heading)
    return "" if quantity == UNNAMED else sample


def is_counted(quantity: str) -> bool:
    """Whether a quantity's name says that it is a raw count."""
    return re.fullmatch(f"({_COUNTED})( ({_COUNTED}))*", quantity) is not None


def named_quantities(headings: Mapping[int, str]) -> dict[str, list[int]]:
    """The columns of each quantity, if there are several quantities for the same samples."""
    found: dict[str, dict[int, str]] = {}
    for index, heading in headings.items():
        sample, quantity = split_heading(heading)
        found.setdefault(quantity, {})[index] = sample
    paired = {
        quantity: list(own)
        for quantity, own in found.items()
        for other in found.values()
        if other is not own and len(set(own.values()) & set(other.values())) >= max(2, len(own) / 3)
    }
    return paired if len(paired) > 1 else {}
