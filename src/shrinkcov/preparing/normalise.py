"""Filtering counts and turning them into log-CPM, and transforming expression values."""

import re

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.preparing.dataset import MIN_CPM
from shrinkcov.preparing.tmm import tmm_factors
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.quantities import SCALED_UNIT

# No logarithm of a count reaches this, and no sequenced library has all its counts below it.
LARGEST_LOG = 50
# A typical gene has far fewer reads, whereas mass spectrometers report millions, often whole.
_LARGEST_USUAL_COUNT = 100_000
_INTENSITY = re.compile(r"(?i)intensity|lfq|ibaq")


def normalise(values: pd.DataFrame, spec: Spec, source: str, notes: list[str]) -> pd.DataFrame:
    """The values that studies use, from samples by genes as the file has them."""
    if spec.get("values") == "counts":
        _check_counts(values, source, notes)
        values = _log_cpm(values, spec, source, notes)
    elif key := next((key for key in ("filter", "normalise") if spec.get(key)), None):
        raise InputError(f"`{key}` applies to counts. Set `values: counts`, or remove `{key}`.")
    elif "values" not in spec and not spec.get("transform"):
        if _look_like_intensities(values):
            notes.append(
                f"The values of {source} look like intensities that are not logged, so the largest "
                "would rule every correlation. Set `transform: {log: 2}`, with `zeros: missing` if "
                "0 means not measured."
            )
        elif _look_like_counts(values):
            notes.append(
                f"The values of {source} look like raw counts, but are used as they are. "
                "Set `values: counts` to filter them and take log-CPM."
            )
    return _transform(values, spec.get("transform") or {}, source, notes)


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
    remedy = "Give the raw counts, or set `values: expression` to use these values as they are."
    if (data < 0).any():
        raise InputError(
            f"{source} has {_cell(values, data < 0)}, but counts are never negative. {remedy}"
        )
    if _fractional(data):
        example = _cell(values, data % 1 > 0)
        if np.nanmax(data) < LARGEST_LOG:
            raise InputError(
                f"{source} looks already logged, not like counts: it has {example}, and no value "
                f"above {np.nanmax(data):g}. {remedy}"
            )
        if np.allclose(np.nansum(data, axis=1), 1e6, rtol=1e-4):
            raise InputError(
                f"{source} holds TPM or CPM, not counts: it has {example}, and every sample sums "
                f"to a million. {remedy}"
            )
        if all(SCALED_UNIT.search(str(sample)) for sample in values.index):
            raise InputError(
                f"The columns of {source}, such as {values.index[0]!r}, are named as normalised "
                f"and are not whole, so they are not counts. {remedy}"
            )
        notes.append(f"Not all counts are whole ({example}); they were taken as estimated counts.")


def _log_cpm(counts: pd.DataFrame, spec: Spec, source: str, notes: list[str]) -> pd.DataFrame:
    """log2((count + 0.5) / (library + 1) * 1e6), as in voom (Law et al. 2014)."""
    data = np.ascontiguousarray(counts.to_numpy())  # sums must not depend on the file's layout
    library = library_sizes(counts).to_numpy()[:, None]
    if not library.all():
        empty = listing(counts.index[library[:, 0] == 0])
        raise InputError(f"{source} has no counts at all for {empty}. Drop them with `exclude`.")
    rule = spec.get("filter") or {}
    min_cpm, min_samples = min_cpm_of(spec), rule.get("min_samples", min(3, len(data)))
    keep = (data >= min_cpm * library / 1e6).sum(axis=0) >= min_samples
    wording = f"at least {min_cpm:g} CPM in {min_samples} samples"
    if rule.get("nonzero"):
        keep &= ~(data == 0).any(axis=0)
        wording += " and a count in every sample"
    if not keep.any():
        raise InputError(f"No gene of {source} has {wording}. Loosen `filter`.")
    notes.append(f"Kept the {keep.sum():,} of {len(keep):,} genes with {wording}; took log-CPM.")
    if spec.get("normalise") == "tmm":
        factors = tmm_factors(data)
        library = library * factors[:, None]
        notes.append(
            f"Library sizes were scaled by TMM factors, from {factors.min():.2f} to "
            f"{factors.max():.2f}."
        )
    data = data[:, keep]
    data += 0.5
    data *= 1e6 / (library + 1)
    return pd.DataFrame(np.log2(data, out=data), counts.index, counts.columns[keep], copy=False)


def _transform(values: pd.DataFrame, steps: Spec, source: str, notes: list[str]) -> pd.DataFrame:
    if "floor" in steps or "ceiling" in steps:
        values = values.clip(steps.get("floor"), steps.get("ceiling"))
    if "min_fold" in steps or "min_range" in steps:
        high, low = values.max(), values.min()
        keep = high - low > steps.get("min_range", -1)
        if "min_fold" in steps:
            keep &= high > steps["min_fold"] * low
        notes.append(f"Kept the {keep.sum():,} of {len(keep):,} genes that vary enough.")
        values = values.loc[:, keep]
    if "offset" in steps:
        values = values + steps["offset"]
    if "log" in steps:
        if (unfit := values.to_numpy() <= 0).any():
            remedy = "Set"
            if not (values.to_numpy() < 0).any():
                remedy = "If 0 means not measured, as in proteomics, set `zeros: missing`. "
                remedy += "Otherwise set"
            raise InputError(
                f"{source} has {_cell(values, unfit)}, which has no logarithm. "
                f"{remedy} a `floor` or an `offset` under `transform`."
            )
        values = np.log(values) / np.log(steps["log"])
    if steps.get("scale_samples"):
        spread = values.std(axis=1)
        if not (spread > 0).all():
            flat = listing(values.index[~(spread > 0)])
            raise InputError(
                f"In {source}, {flat} cannot be scaled: all values are equal. Use `exclude`."
            )
        values = values.div(spread, axis=0)
    return values
