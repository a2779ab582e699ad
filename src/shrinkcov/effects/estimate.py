"""The effects of traits on genes, without the workflow."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from shrinkcov.effects.design import Design
from shrinkcov.effects.genes import gene_effects, ids_reused
from shrinkcov.effects.presence import beyond_chance, presence
from shrinkcov.errors import InputError, counted, listing, warn
from shrinkcov.preparing.covariates import is_categorical, typed_column
from shrinkcov.preparing.inputs import expression_table, sample_table


def estimate_effects(
    X: pd.DataFrame,
    sheet: pd.DataFrame,
    traits: str | Sequence[str] = (),
    *,
    adjust: str | Sequence[str] = (),
    group: str | None = None,
    subject: str | Sequence[str] | None = None,
    baseline: Mapping[str, Any] | None = None,
    contrasts: Sequence[Sequence[Any]] = (),
) -> pd.DataFrame:
    """Test every gene against each trait, and estimate the effects that new samples will show.

    Parameters
    ----------
    X : DataFrame
        Samples by genes, on a log scale, with NaN for missing values.
    sheet : DataFrame
        A row for each sample of `X`, under the same ids.
    traits : str or list of str
        Columns of `sheet`. `"a*b"` gives `a`, `b`, their interaction, and each within each level
        of the other, as the trait `a|b=level`. Write `"day:categorical"` if numbers are labels.
    adjust : str or list of str
        Columns that every test allows for.
    group : str, optional
        A column of labels that is tested, and that the traits' tests allow for.
    subject : str or list of str, optional
        The column, or the columns together, that name the individual who gave several samples.
    baseline : dict, optional
        The reference level of a column. By default, the one that comes first in `sheet`.
    contrasts : list, optional
        Each is a column, a level, and the level to compare with. A list of levels stands for their
        mean: `[["stim", "Fib", "PDL"], ["stim", ["Fib", "PDL"], "Con"]]`.

    Returns
    -------
    DataFrame
        A row per `gene`, `trait` and `level`: the `effect`; the shrunk effect, `expected`, with
        its 90% interval from `low` to `high`; `p_value`, `q_value`, `t`, `F` and `mean`.
        `attrs["tests"]` describes each test, with its baseline, and `attrs["presence"]` has the
        columns of `presence.tsv`: genes that are measured on one side only.

    Warns
    -----
    UserWarning
        For whatever cannot be estimated, with its cause.

    References
    ----------
    Smyth, "Linear models and empirical Bayes methods for assessing differential expression in
    microarray experiments". Stephens, "False discovery rates: a new deal".

    Examples
    --------
    >>> sheet = pd.DataFrame({"mouse": list("aabbccdd"), "visit": ["before", "after"] * 4})
    >>> X = pd.DataFrame(np.random.default_rng(0).normal(8, 0.2, (8, 500))).add_prefix("g")
    >>> X.loc[sheet["visit"] == "after", ["g0", "g1"]] += 2
    >>> effects = estimate_effects(X, sheet, "visit", subject="mouse")
    >>> effects.query("q_value < 0.01")[["gene", "level", "expected"]].round()
      gene  level  expected
    0   g0  after       2.0
    1   g1  after       2.0
    """
    values = expression_table(X, keep_ids=True)
    rows = sample_table(sheet, values.index, "sheet")
    sheet = rows.loc[sheet.index[sheet.index.isin(rows.index)]] if rows.shape[1] else rows
    traits, adjust = (
        [names] if isinstance(names, str) else names or () for names in (traits, adjust)
    )
    if not traits and not contrasts and group is None:
        raise InputError("There is nothing to test. Name a column of `sheet` in `traits`.")
    design = Design(sheet, traits, adjust, group, subject, baseline, contrasts or ())
    one_sided = presence(values, design)
    for message in (*_slopes_of_labels(design, str([traits, adjust])), *_losses(design, one_sided)):
        warn(message)
    for name in ids_reused(values, design):
        warn(
            f"The subjects seem to be numbered anew in each level of {name!r}, which would give "
            f"false findings. If so, add {name!r} to `subject`."
        )
    table = gene_effects(values, design)
    table.attrs = {"tests": design.records, "presence": one_sided.to_dict("list")}
    return table


def _slopes_of_labels(design: Design, written: str) -> Iterator[str]:
    """A DataFrame's numbers are a quantity, even where those of a sheet's file would be labels."""
    for column in (*design.columns.values(), *design.adjust):
        if is_categorical(column) or re.search(
            rf"(?i){re.escape(str(column.name))}\W+numeric", written
        ):
            continue
        as_text = column.map("{:.15g}".format, na_action="ignore").astype(object)
        if column.max() - column.min() > 1 and is_categorical(typed_column(as_text)):
            yield (
                f"The {column.nunique()} whole numbers of {column.name!r} are fitted as one slope. "
                f"Write '{column.name}:categorical' if they are levels, or '{column.name}:numeric'."
            )


def _losses(design: Design, one_sided: pd.DataFrame) -> Iterator[str]:
    """What the table of effects does not show."""
    yield from (item["text"] for item in design.untested)
    for record in design.records:
        for name, level in record["absent_baseline"].items():
            used = record["baseline"][name]
            yield f"{record['trait']!r} has no samples of {level!r}, so its baseline is {used!r}."
        if record["mixed_subjects"]:
            yield (
                f"{record['trait']!r} is tested without {listing(record['mixed_subjects'])}, the "
                "few subjects in which it varies."
            )
    if len(genes := beyond_chance(one_sided)["gene"].unique()):
        yield (
            f"The table may show no effect for {counted(len(genes), 'gene')} measured on one side "
            f"of a comparison only: {listing(genes)}. See `attrs['presence']`."
        )
