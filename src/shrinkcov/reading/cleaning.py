"""Rows that are not genes, and ids that repeat or were turned into dates."""

import re

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing, note
from shrinkcov.reading.labels import numbered, repeated
from shrinkcov.reading.spec import Spec

# The tallies that HTSeq and STAR add to their counts, and a spreadsheet's lines of totals.
_SUMMARY = re.compile(
    r"(?i)_{0,2}(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)|"
    r"N_(unmapped|multimapping|noFeature|ambiguous)|"
    r"((grand )?totals?|total[ _](counts?|reads)|lib(rary)?[ _.]?size|sum|mean|average|median):?"
)
# These could be variables that the user wants, so they are pointed out and kept.
_SAMPLE_TRAIT = re.compile(
    r"(?i)group|class|label|condition|treatment|batch|replicate|age|sex|gender|time|dose|rin"
)
_MONTH = "(jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}"
_DATE = re.compile(
    rf"(?i)\d\d?[-./ ]+{_MONTH}\.?([-./ ]\d+)?|{_MONTH}[-/ ]\d\d|"
    r"\d{4}-\d\d-\d\d( .*)?|\d\d?([./])\d\d?\5(\d\d){1,2}"
)


def is_summary(name: str) -> bool:
    """Whether a row's id says that it sums up the other rows."""
    return _SUMMARY.fullmatch(name) is not None


def clean_genes(values: pd.DataFrame, spec: Spec, source: str) -> pd.DataFrame:
    """Leave one column for each gene of `values`, which is samples by genes."""
    tallies = np.array([is_summary(gene) for gene in values.columns])
    if tallies.any():
        note(f"Dropped summary rows that are not genes: {listing(values.columns[tallies])}.")
        values = values.loc[:, ~tallies]
    if traits := [gene for gene in values.columns if _SAMPLE_TRAIT.fullmatch(gene)]:
        note(
            f"{source} has {listing(traits)} among its genes. Move whatever describes the samples "
            "to the sample sheet, or it is analysed as a gene."
        )
    if dates := _dates(list(values.columns)):
        note(
            f"These gene ids look like dates, which a spreadsheet makes of names such as MARCH1: "
            f"{listing(dates)}. They are kept as they are, and numbered where they repeat. Export "
            "the table again from its source to get the names back."
        )
        distinct = np.array(numbered(values.columns, "{} ({})"), dtype=object)
        genes = values.columns.where(~values.columns.isin(dates), distinct)
        values = values.set_axis(genes, axis=1)
    return merge_duplicates(values.T, "gene", spec, source).T


def _dates(genes: list[str]) -> list[str]:
    """Dates as text, and as a spreadsheet's day numbers where few other ids are numbers."""
    numbers = [gene for gene in genes if gene.isdecimal()]
    days = [gene for gene in numbers if re.fullmatch(r"3[6-9]\d{3}|4\d{4}", gene)]
    are_few = len(days) == len(numbers) < len(genes) / 2
    return [gene for gene in genes if _DATE.fullmatch(gene)] + (days if are_few else [])


def merge_duplicates(values: pd.DataFrame, kind: str, spec: Spec, source: str) -> pd.DataFrame:
    """Merge rows with one id by the rule in `duplicate_genes` or `duplicate_samples`."""
    twice, key = repeated(values.index), f"duplicate_{kind}s"
    if not twice:
        return values
    rule = spec.get(key, "error")
    if rule == "error":
        raise InputError(
            f"{source} has these {kind} ids more than once: {listing(twice)}. Make them distinct, "
            f"or set `{key}` to sum, mean or first. If they are not ids at all, set `ids`.",
            remedy={key: "sum" if spec.get("values") == "counts" else "mean"},
        )
    note(f"Merged repeated {kind} ids ({rule}): {listing(twice)}.")
    if rule == "first":
        return values.loc[~values.index.duplicated()]
    incomplete = values.isna().groupby(level=0, sort=False).any()
    return values.groupby(level=0, sort=False).agg(rule).mask(incomplete)
