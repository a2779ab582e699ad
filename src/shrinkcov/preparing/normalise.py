"""Filtering counts and turning them into log-CPM, and transforming expression values."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing, note, suggest
from shrinkcov.packaged import dataset_schema
from shrinkcov.preparing.dataset import MIN_CPM
from shrinkcov.preparing.tmm import tmm_factors
from shrinkcov.reading.spec import Spec, excluding
from shrinkcov.reading.tables.columns.headings import SCALED_UNIT
from shrinkcov.steps import Step, StepKind, left_out

# No logarithm of a count reaches this, and no sequenced library has all its counts below it.
_MAX_LOG = 50
# A typical gene has far fewer reads, whereas mass spectrometers report millions, often whole.
_MAX_USUAL_COUNT = 100_000
_MAX_SMALLEST_COUNT = 100  # Where some genes have no reads, others have a few.
_MAX_LIBRARY = 1e10  # reads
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
    top = np.fmax.reduce(data, axis=None)
    if np.fmin.reduce(data, axis=None) < 0 or not top > _MAX_LOG:
        return False
    return bool(top > _SURELY_UNLOGGED or not _fractional(data))


def seems_logged(data: Floats) -> bool:
    """Whether the values are as small as logarithms, and not whole."""
    return bool(np.fmax.reduce(data, axis=None) < _MAX_LOG and _fractional(data))


def require_logged(values: pd.DataFrame, dataset: str | None = None) -> None:
    """Refuse values that seem unlogged. `dataset` names them, unless they are the study's own."""
    if seems_unlogged(values.to_numpy(dtype=float)):
        advice, remedy = _how_to_log(values)
        raise InputError(
            f"the values{f' of {dataset!r}' if dataset else ''} reach "
            f"{values.max(axis=None):,.0f}, so they are not on a log scale, and a few samples "
            f"would decide every result. {advice}",
            remedy=remedy,
            dataset=dataset,
        )


def normalise(values: pd.DataFrame, spec: Spec, source: str, steps: list[Step]) -> pd.DataFrame:
    """The values that studies use, from samples by genes as the file has them."""
    _check_settings(spec)
    if spec.get("values") == "counts":
        _check_counts(values, source)
        values = _log_cpm(values, spec, source, steps)
        if "log" in (spec.get("transform") or {}):
            note(f"{source} is logged twice: as counts, and by `transform`. Remove one of the two.")
    elif key := next((key for key in ("filter", "normalise") if spec.get(key)), None):
        raise InputError(
            f"`{key}` applies to counts. Set `values: counts`, or remove `{key}`.",
            remedy={"values": "counts"},
        )
    elif "values" not in spec and not spec.get("transform") and seems_unlogged(values.to_numpy()):
        advice = _how_to_log(values)[0]
        note(f"The values of {source} are not logged, but are used as they are. {advice}")
    return _transform(values, spec.get("transform") or {}, source, steps)


def library_sizes(counts: pd.DataFrame) -> pd.Series:
    """Each sample's total, summed in one order whatever the file's layout."""
    totals = [np.nansum(np.ascontiguousarray(sample)) for sample in counts.to_numpy()]
    return pd.Series(totals, list(counts.index), dtype=float)


def min_cpm_of(spec: Spec) -> float:
    """The counts per million that a data set's filter asks of a gene."""
    return (spec.get("filter") or {}).get("min_cpm", MIN_CPM)


def _check_settings(spec: Spec) -> None:
    """A caller of the library has no schema, and a misspelt key must not pass unused."""
    for key in ("filter", "transform"):
        given, known = spec.get(key) or {}, dataset_schema()["properties"][key]["properties"]
        if not isinstance(given, Mapping):
            raise InputError(f"`{key}` takes values for {listing(known)}, but is {given!r}.")
        for name in given.keys() - known.keys():
            raise InputError(f"`{key}` has no key {name!r}. {suggest(name, known)}")


def _how_to_log(values: pd.DataFrame) -> tuple[str, dict[str, Any]]:
    """The advice for unlogged values, and its keys."""
    data = values.to_numpy()
    if _look_like_intensities(values):
        return (
            "They look like intensities: set `transform: {log: 2}`, with `zeros: missing` if 0 "
            "means not measured.",
            {"transform": {"log": 2}} | ({"zeros": "missing"} if (data == 0).any() else {}),
        )
    if _fractional(data):
        return (
            "Set `values: counts` if they are estimated read counts, or `transform: {offset: 1, "
            "log: 2}` for TPM or intensities.",
            {"transform": {"offset": 1, "log": 2}},
        )
    return (
        "They look like raw counts: set `values: counts` (--counts) to filter them and take "
        "log-CPM. For intensities, set `transform: {offset: 1, log: 2}`.",
        {"values": "counts"},
    )


def _named_as(unit: re.Pattern[str], values: pd.DataFrame) -> bool:
    return all(unit.search(str(sample)) for sample in values.index)


def _look_like_intensities(values: pd.DataFrame) -> bool:
    """Enough for advice. Counts are refused only if they `_lack_low_values` beyond doubt."""
    return _named_as(_INTENSITY, values) or _lack_low_values(values, _MAX_USUAL_COUNT / 10)


def _lack_low_values(values: pd.DataFrame, suspect: float = np.inf) -> bool:
    """Whether counts' small numbers are absent, despite zeros or with a median above `suspect`."""
    some = values.to_numpy()[:, :: values.shape[1] // 2000 + 1]
    if not len(positive := some[some > 0]):
        return False
    typical = np.median(positive)
    is_suspect = (some == 0).any() or _named_as(_INTENSITY, values) or typical > suspect
    return bool(typical > _MAX_USUAL_COUNT or (is_suspect and positive.min() > _MAX_SMALLEST_COUNT))


def _fractional(data: np.ndarray) -> bool:
    return any((sample % 1 > 0).any() for sample in data)


def _cell(values: pd.DataFrame, where: np.ndarray) -> str:
    sample, gene = np.unravel_index(where.argmax(), where.shape)
    value = values.iat[sample, gene]
    return f"{value:g} for gene {values.columns[gene]!r} in sample {values.index[sample]!r}"


def _check_counts(values: pd.DataFrame, source: str) -> None:
    """Refuse what cannot be counts. Estimated and scaled counts pass."""
    data = values.to_numpy()
    if fault := _why_not_counts(values, source):
        keys = _how_to_log(values)[1] if seems_unlogged(data) else {}
        raise InputError(
            f"{fault} Give the raw counts, or set `values: expression` (leave out --counts)"
            f"{' and take logarithms with `transform`' if keys else ''}.",
            remedy={"values": "expression", **keys},
        )
    if _fractional(data):
        example = _cell(values, data % 1 > 0)
        note(f"Not all counts are whole ({example}); they were taken as estimated counts.")
    elif _look_like_intensities(values):
        note(f"The values of {source} may not be counts. {_how_to_log(values)[0]}")


def _why_not_counts(values: pd.DataFrame, source: str) -> str | None:
    data = values.to_numpy()
    totals, is_whole = np.nansum(data, axis=1), not _fractional(data)
    if (data < 0).any():
        return f"{source} has {_cell(values, data < 0)}, but counts are never negative."
    if seems_logged(data):
        return (
            f"{source} looks already logged, not like counts: it has "
            f"{_cell(values, data % 1 > 0)}, and no value above {np.nanmax(data):g}."
        )
    if not is_whole and np.allclose(totals, 1e6, rtol=1e-4):
        return f"{source} holds TPM or CPM, not counts: every sample sums to a million."
    if not is_whole and (_named_as(SCALED_UNIT, values) or _named_as(_INTENSITY, values)):
        return (
            f"The columns of {source}, such as {values.index[0]!r}, are named as normalised "
            "and are not whole, so they are not counts."
        )
    # Whole numbers that are only high may come from a deeply sequenced panel of genes.
    is_sure = not is_whole or _named_as(_INTENSITY, values) or np.median(totals) > _MAX_LIBRARY
    has_gap = (data == 0).any() and not ((data > 0) & (data < _SURELY_UNLOGGED)).any()
    if (is_sure or has_gap) and _lack_low_values(values):
        return f"{source} has values up to {np.nanmax(data):,.0f}, and too few low ones for counts."
    return None


def _log_cpm(counts: pd.DataFrame, spec: Spec, source: str, steps: list[Step]) -> pd.DataFrame:
    """log2((count + 0.5) / (library + 1) * 1e6), as in voom (Law et al. 2014)."""
    data = np.ascontiguousarray(counts.to_numpy())  # sums must not depend on the file's layout
    library = library_sizes(counts).to_numpy()[:, None]
    if empty := list(counts.index[library[:, 0] == 0]):
        raise InputError(
            f"{source} has no counts at all for {listing(empty)}. Drop them with `exclude`.",
            remedy=excluding(empty, spec),
        )
    rule, genes = spec.get("filter") or {}, counts.columns
    min_cpm, min_samples = min_cpm_of(spec), rule.get("min_samples", min(3, len(data)))
    enough = (data >= min_cpm * library / 1e6).sum(axis=0) >= min_samples
    keep = enough & ~(data == 0).any(axis=0) if rule.get("nonzero") else enough
    if not keep.any():
        raise InputError(
            f"No gene of {source} has at least {min_cpm:g} CPM in {min_samples} samples"
            f"{' and a count in every sample' if rule.get('nonzero') else ''}. Loosen `filter`."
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
    if base in (None, 1):  # True is 1
        raise InputError(f"`log` is the base of the logarithm, such as 2, but is {base!r}.")
    if (unfit := values.to_numpy() <= 0).any():
        zeros = "If 0 means not measured, as in proteomics, set `zeros: missing`. Otherwise set"
        advice = "Set" if (values.to_numpy() < 0).any() else zeros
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
