"""Filtering counts and turning them into log-CPM, and transforming expression values."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing
from shrinkcov.preparing.dataset import MIN_CPM
from shrinkcov.preparing.tmm import tmm_factors
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.quantities import SCALED_UNIT
from shrinkcov.steps import Step, StepKind, left_out

# No logarithm of a count reaches this, and no sequenced library has all its counts below it.
LARGEST_LOG = 50
# A typical gene has far fewer reads, whereas mass spectrometers report millions, often whole.
_LARGEST_USUAL_COUNT = 100_000
_INTENSITY = re.compile(r"(?i)intensity|lfq|ibaq")
_SURELY_UNLOGGED = 1000  # Counts and intensities run into the thousands; percentages do not.

VOOM = (
    "Law et al. 2014. voom: precision weights unlock linear model analysis tools for RNA-seq read "
    "counts. Genome Biology 15:R29."
)
_TMM = StepKind(
    "tmm",
    "Scaled library sizes by TMM factors of {least:.2f} to {most:.2f}, computed from all "
    "{n_genes:,} genes before filtering",
    "Robinson and Oshlack 2010. A scaling normalization method for differential expression "
    "analysis of RNA-seq data. Genome Biology 11:R25.",
)
_LOG_CPM = StepKind("log_cpm", "Converted counts to log2 counts per million (CPM)", VOOM)
_CPM_FILTER = StepKind(
    "cpm_filter",
    "Kept the {n_kept:,} of {n_genes:,} genes with at least {min_cpm:g} CPM in {min_samples} "
    "samples",
)
_NONZERO_FILTER = left_out("nonzero_filter", "lacking reads in some sample")
_FLOOR = StepKind("floor", "Raised values to at least {value:g}")
_CEILING = StepKind("ceiling", "Capped values at {value:g}")
_MIN_FOLD = left_out("min_fold", "varying {value:g}-fold or less")
_MIN_RANGE = left_out("min_range", "having a range of {value:g} or less")
_OFFSET = StepKind("offset", "Added {value:g} to all values")
_LOG = StepKind("log", "Took logarithms to base {value:g}")
_SCALE_SAMPLES = StepKind("scale_samples", "Scaled each sample to unit variance")


def seems_unlogged(data: Floats) -> bool:
    """Whether no value is negative, and some are huge, or all whole and some too large for logs."""
    top = np.nanmax(data)
    if np.nanmin(data) < 0 or top <= LARGEST_LOG:
        return False
    return bool(top > _SURELY_UNLOGGED or not _fractional(data))


def normalise(
    values: pd.DataFrame, spec: Spec, source: str, notes: list[str], steps: list[Step]
) -> pd.DataFrame:
    """The values that studies use, from samples by genes as the file has them."""
    if spec.get("values") == "counts":
        _check_counts(values, source, notes)
        values = _log_cpm(values, spec, source, steps)
    elif key := next((key for key in ("filter", "normalise") if spec.get(key)), None):
        raise InputError(
            f"`{key}` applies to counts. Set `values: counts`, or remove `{key}`.",
            remedy={"values": "counts"},
        )
    elif "values" not in spec and not spec.get("transform"):
        if _look_like_intensities(values):
            notes.append(
                f"The values of {source} look like intensities that are not logged, so the largest "
                "would decide every correlation. Set `transform: {log: 2}`, with `zeros: missing` "
                "if 0 means not measured."
            )
        elif _look_like_counts(values):
            notes.append(
                f"The values of {source} look like raw counts, but are used as they are. "
                "Set `values: counts` (--counts) to filter them and take log-CPM."
            )
    return _transform(values, spec.get("transform") or {}, source, steps)


def library_sizes(counts: pd.DataFrame) -> pd.Series:
    """Each sample's total, summed in one order whatever the file's layout."""
    totals = [np.nansum(np.ascontiguousarray(sample)) for sample in counts.to_numpy()]
    return pd.Series(totals, list(counts.index), dtype=float)


def min_cpm_of(spec: Spec) -> float:
    """The counts per million that a data set's filter asks of a gene."""
    return (spec.get("filter") or {}).get("min_cpm", MIN_CPM)


def _look_like_intensities(values: pd.DataFrame) -> bool:
    some = values.to_numpy()[:, :: values.shape[1] // 200 + 1]
    if (some < 0).any() or not (some > 1000).any():
        return False
    is_named = all(_INTENSITY.search(str(sample)) for sample in values.index)
    return is_named or bool(np.median(some[some > 0]) > _LARGEST_USUAL_COUNT)


def _look_like_counts(values: pd.DataFrame) -> bool:
    data = values.to_numpy()
    return bool((data >= 0).all() and data.max(initial=0) > 1000 and not _fractional(data))


def _fractional(data: np.ndarray) -> bool:
    return any((sample % 1 > 0).any() for sample in data)


def _cell(values: pd.DataFrame, where: np.ndarray) -> str:
    sample, gene = np.unravel_index(where.argmax(), where.shape)
    value = values.iat[sample, gene]
    return f"{value:g} for gene {values.columns[gene]!r} in sample {values.index[sample]!r}"


def _check_counts(values: pd.DataFrame, source: str, notes: list[str]) -> None:
    data = values.to_numpy()
    if (data < 0).any():
        fault = f"{source} has {_cell(values, data < 0)}, but counts are never negative."
    elif not _fractional(data):
        return
    else:
        example = _cell(values, data % 1 > 0)
        if np.nanmax(data) < LARGEST_LOG:
            fault = (
                f"{source} looks already logged, not like counts: it has {example}, and no value "
                f"above {np.nanmax(data):g}."
            )
        elif np.allclose(np.nansum(data, axis=1), 1e6, rtol=1e-4):
            fault = (
                f"{source} holds TPM or CPM, not counts: it has {example}, and every sample sums "
                "to a million."
            )
        elif all(SCALED_UNIT.search(str(sample)) for sample in values.index):
            fault = (
                f"The columns of {source}, such as {values.index[0]!r}, are named as normalised "
                "and are not whole, so they are not counts."
            )
        else:
            notes.append(
                f"Not all counts are whole ({example}); they were taken as estimated counts."
            )
            return
    raise InputError(
        f"{fault} Give the raw counts, or set `values: expression` (leave out --counts) to use "
        "these values as they are."
    )


def _log_cpm(counts: pd.DataFrame, spec: Spec, source: str, steps: list[Step]) -> pd.DataFrame:
    """log2((count + 0.5) / (library + 1) * 1e6), as in voom (Law et al. 2014)."""
    data = np.ascontiguousarray(counts.to_numpy())  # sums must not depend on the file's layout
    library = library_sizes(counts).to_numpy()[:, None]
    if empty := list(counts.index[library[:, 0] == 0]):
        raise InputError(
            f"{source} has no counts at all for {listing(empty)}. Drop them with `exclude`.",
            remedy={"exclude": empty},
        )
    rule, genes = spec.get("filter") or {}, counts.columns
    min_cpm, min_samples = min_cpm_of(spec), rule.get("min_samples", min(3, len(data)))
    enough = (data >= min_cpm * library / 1e6).sum(axis=0) >= min_samples
    keep = enough & ~(data == 0).any(axis=0) if rule.get("nonzero") else enough
    if not keep.any():
        raise InputError(
            f"No gene of {source} has at least {min_cpm:g} CPM in {min_samples} samples"
            f"{' and a count in every sample' * bool(rule.get('nonzero'))}. Loosen `filter`."
        )
    if spec.get("normalise") == "tmm":
        factors = tmm_factors(data)
        library = library * factors[:, None]
        least, most = float(factors.min()), float(factors.max())
        steps.append(_TMM(n_genes=len(genes), least=least, most=most))
    sizes = {"n_genes": len(genes), "n_kept": int(enough.sum())}
    limits = {"min_cpm": min_cpm, "min_samples": min_samples}
    steps += [_LOG_CPM(), _CPM_FILTER(genes[~enough], **sizes, **limits)]
    steps += _NONZERO_FILTER.dropping(genes[enough & ~keep], sizes["n_kept"])
    data = data[:, keep]
    data += 0.5
    data *= 1e6 / (library + 1)
    return pd.DataFrame(np.log2(data, out=data), counts.index, genes[keep], copy=False)


def _transform(values: pd.DataFrame, asked: Spec, source: str, steps: list[Step]) -> pd.DataFrame:
    for kind, transform in _TRANSFORMS.items():
        if (setting := asked.get(kind.name, False)) is not False:
            before, values = values.columns, transform(values, setting, source)
            dropped = before.difference(values.columns, sort=False)
            steps.append(kind(dropped, value=setting, n_genes=len(before)))
    return values


def _log(values: pd.DataFrame, base: float, source: str) -> pd.DataFrame:
    if (unfit := values.to_numpy() <= 0).any():
        advice = "Set"
        if not (values.to_numpy() < 0).any():
            advice = (
                "If 0 means not measured, as in proteomics, set `zeros: missing`. Otherwise set"
            )
        raise InputError(
            f"{source} has {_cell(values, unfit)}, which has no logarithm. "
            f"{advice} a `floor` or an `offset` under `transform`."
        )
    return np.log(values) / np.log(base)


def _scale_samples(values: pd.DataFrame, _: bool, source: str) -> pd.DataFrame:
    spread = values.std(axis=1)
    if flat := list(values.index[~(spread > 0)]):
        raise InputError(
            f"In {source}, {listing(flat)} cannot be scaled: all values are equal. Use `exclude`.",
            remedy={"exclude": flat},
        )
    return values.div(spread, axis=0)


# In the order in which they apply. Each takes the values, its setting and their source.
_TRANSFORMS: dict[StepKind, Callable[[pd.DataFrame, Any, str], pd.DataFrame]] = {
    _FLOOR: lambda values, least, _: values.clip(lower=least),
    _CEILING: lambda values, most, _: values.clip(upper=most),
    _MIN_FOLD: lambda values, fold, _: values.loc[:, values.max() > fold * values.min()],
    _MIN_RANGE: lambda values, span, _: values.loc[:, values.max() - values.min() > span],
    _OFFSET: lambda values, offset, _: values + offset,
    _LOG: _log,
    _SCALE_SAMPLES: _scale_samples,
}
