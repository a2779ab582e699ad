"""Choosing and grouping samples by what their sheet says."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import find_name, folded, tidy
from shrinkcov.reading.labels import is_blank, is_unknown, is_unstated, unify_spelling
from shrinkcov.reading.spec import Spec, as_list, excluding

# Not between two letters, nor between two digits: `male` misses female, `day 1` misses day 10.
_EDGE = r"(?:(?<![^\W\d_])|(?![^\W\d_]))(?:(?<!\d)|(?!\d))"
# Nor at a decimal point: `5` misses 0.5, and `E14` misses E14.5.
_EDGE += r"(?!(?<=\d)\.\d)(?!(?<=\d\.)\d)"
_DENIED_BEFORE = re.compile(
    r"(?i)(?<![a-z0-9])(non|not|no|un|never|without|w/o)[ _.\u2010-\u2013-]$"
)
_DENIED_AFTER = re.compile(r"(?i)-(free|negative|neg)\b|[ _.](free|negative|neg)$")
_LESION = re.compile(r"(?i)tumou?r(al)?|cancer(ous)?|carcinoma|lesion(al)?")
_BESIDE = re.compile(r"(?i)(?<![a-z])(adjacent( to)?|adj|peri|para)[ _.-]$|^[ _.-]adjacent")


def choose_samples(
    sheet: pd.DataFrame, spec: Spec, searched: Sequence[str] | None = None
) -> pd.DataFrame:
    """The rows that `include`, `exclude` and `groups` keep. The first column has their ids.

    A pattern that names no column is looked for in the `searched` columns, by default all.
    """
    finder = _Finder(sheet, list(searched or sheet.columns))
    keep = pd.Series(True, index=sheet.index)
    if spec.get("include") is not None:
        keep &= finder.matches(spec["include"], "include")
    for selector in as_list(spec.get("exclude")):
        dropped = finder.matches(selector, "exclude")
        if not dropped.any():
            note(f"`exclude: {selector}` matches no sample.")
        keep &= ~dropped
    group = group_column(sheet.columns[1:], spec)
    chosen = _grouped(sheet.loc[keep], group, finder, spec) if group else sheet.loc[keep]
    _check_sizes(chosen, group, spec, finder, int(keep.sum()))
    if len(chosen) < len(sheet):
        left_out = listing(sheet.index.difference(chosen.index, sort=False), most=4)
        note(f"Chose {len(chosen)} of {len(sheet)} samples, leaving out {left_out}.")
    return chosen


def group_column(columns: pd.Index, spec: Spec) -> str | None:
    """Which of a sheet's `columns`, apart from that of the ids, has the groups."""
    if spec.get("groups"):
        return tidy(spec.get("group", "group"))
    if spec.get("group") is None:
        return None
    if columns.empty:
        raise InputError(
            f"`group: {spec['group']}` needs a sample sheet with that column: set `samples`."
        )
    # The ids are always the column `sample`, so a sheet's own column of that name was renamed.
    is_renamed = folded(spec["group"]) == "sample" and "sample_2" in columns
    wanted = "sample_2" if is_renamed else spec["group"]
    return find_name(wanted, columns, "group", "the sample sheet's columns")


class _Finder:
    """Finds the samples that a selector of the config means."""

    def __init__(self, sheet: pd.DataFrame, searched: list[str]) -> None:
        self.sheet, self.searched = sheet, searched

    def matches(self, selector: Any, key: str) -> pd.Series:
        if isinstance(selector, Mapping):
            found = pd.Series(True, index=self.sheet.index)
            for name, patterns in selector.items():
                column = find_name(name, self.sheet, key, "the sample sheet's columns")
                found &= self._any([self._find(p, key, column) for p in as_list(patterns)])
            return found
        if isinstance(selector, list | tuple):
            return self._any([self.matches(item, key) for item in selector])
        is_named = self.sheet.iloc[:, 0].map(folded) == folded(selector)
        if key != "groups" and is_named.any():
            return is_named  # `s1` is that sample, not s1_2 as well; `3` is not all of batch 3
        return self._find(selector, key)

    def _any(self, found: list[pd.Series]) -> pd.Series:
        return pd.concat([pd.Series(False, index=self.sheet.index), *found], axis=1).any(axis=1)

    def _find(self, pattern: object, key: str, column: str | None = None) -> pd.Series:
        cells = self.sheet[[column] if column else self.searched]
        texts = {text: (text, folded(text)) for text in cells.to_numpy().ravel()}
        expression = tidy(pattern)
        if any(expression.casefold() in text.casefold() for text in texts):
            expression = re.escape(expression)  # so that CD4+ does not find CD4-
        try:
            whole = re.compile(expression, re.IGNORECASE)
            words = re.compile(f"(?i){_EDGE}(?:{expression.removeprefix('(?i)')}){_EDGE}")
        except re.error as error:
            raise InputError(
                f"`{key}`: {str(pattern)!r} is neither in the sample sheet nor a regular "
                f"expression ({error.msg}). Write `.*` for any text and `|` between choices."
            ) from None
        if hits := [text for text in texts if column and any(map(whole.fullmatch, texts[text]))]:
            return cells.isin(hits).any(axis=1)
        found = {text: [m for form in texts[text] for m in words.finditer(form)] for text in texts}
        hits = [text for text in texts if not all(map(_is_denied, found[text]))]
        said = f"In `{key}`, {str(pattern)!r}"
        if denied := [text for text in texts if found[text] and text not in hits]:
            note(f"{said} does not match {listing(denied)}, which says the opposite.")
        if column and len(hits) > 1 and self.sheet[column].duplicated().any():
            note(f"{said} matches each of {listing(hits)}.")
        return cells.isin(hits).any(axis=1)

    def overview(self) -> str:
        """The values that patterns can find, column by column."""
        lines = []
        for column in self.sheet.columns[:30]:
            counts = self.sheet[column].value_counts(sort=False)
            shown = [f"{v[:50]!r}" + (f" ({n})" if n > 1 else "") for v, n in counts[:8].items()]
            lines.append(f"\n  {column}: {', '.join(shown)}{', ...' if len(counts) > 8 else ''}")
        return f"The {len(self.sheet)} samples have:{''.join(lines)}"


def _is_denied(match: re.Match[str]) -> bool:
    """Whether the words around a match turn it into its opposite, as in `non-tumor`."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    if not match[0][:1].isalpha():
        return False  # as in `mouse no 5`
    is_beside = _LESION.fullmatch(match[0]) and (_BESIDE.search(before) or _BESIDE.search(after))
    return bool(_DENIED_BEFORE.search(before) or _DENIED_AFTER.match(after) or is_beside)


def _grouped(sheet: pd.DataFrame, group: str, finder: _Finder, spec: Spec) -> pd.DataFrame:
    if spec.get("groups"):
        selectors = spec["groups"].items()
        member = pd.DataFrame({str(name): finder.matches(s, "groups") for name, s in selectors})
        member = member.loc[sheet.index]
        for sample, found in member.loc[member.sum(axis=1) > 1].iterrows():
            raise InputError(
                f"Sample {sample!r} matches the `groups` {listing(found.index[found])}. Narrow "
                f"their patterns, or tie them to a column: {{column: pattern}}. {finder.overview()}"
            )
        member = member.loc[member.any(axis=1)]
        sheet = sheet.loc[member.index].rename(columns={group: f"{group}_original"})
        return sheet.assign(**{group: member.columns[member.to_numpy().argmax(axis=1)]})
    if unlabelled := list(sheet.index[sheet[group].map(is_unstated).astype(bool)]):
        said = sorted(set(sheet.loc[unlabelled, group]) - {""}) or ["NA"]
        # Knock-outs are often called `null`, and a pasted remedy must not drop them.
        are_blank = all(map(is_blank, said))
        raise InputError(
            f"The sample sheet has no {group!r} for {listing(unlabelled)}. Fill it in, or drop "
            f"these samples with `exclude`. If {said[0]} is a group's name, spell the groups out "
            "under `groups`.",
            remedy=excluding(sheet.loc[unlabelled].iloc[:, 0], spec) if are_blank else None,
        )
    if unknown := list(filter(is_unknown, sheet[group].unique())):
        note(f"In {group!r}, {listing(unknown)} counts as a group. `exclude` drops it.")
    unified = unify_spelling(sheet[group])
    for usual, spellings in sheet[group][sheet[group] != unified].groupby(unified, sort=False):
        note(f"In column {group!r}, {listing(spellings.unique())} counts as {usual!r}.")
    return sheet.assign(**{group: unified})


def _check_sizes(
    chosen: pd.DataFrame, group: str | None, spec: Spec, finder: _Finder, n_kept: int
) -> None:
    if spec.get("expect") and group is None:
        raise InputError("`expect` gives the sizes of groups. Set `group` or `groups` as well.")
    sizes = dict.fromkeys(map(str, spec.get("groups") or ()), 0)
    sizes |= chosen[group].value_counts(sort=False).to_dict() if group else {}
    known = {folded(name): size for name, size in sizes.items()}
    faults = [
        f"{name} has {found} samples, not the expected {size}"
        for name, size in (spec.get("expect") or {}).items()
        if (found := sizes.get(str(name), known.get(folded(name), 0))) != size
    ]
    faults = faults or [f"no sample is in {name}" for name, size in sizes.items() if not size]
    if faults or chosen.empty:
        found_groups = ", ".join(f"{name} {size}" for name, size in sizes.items()) or "none"
        raise InputError(
            f"The choice of samples does not fit: {'; '.join(faults) or 'none is left'}. "
            f"`include` and `exclude` keep {n_kept}; groups found: {found_groups}. "
            f"{finder.overview()}\n"
            "Set `include`, `exclude` or `groups` to whole words from these values, as in "
            "`include: {column: word}`" + (", or correct `expect`." if spec.get("expect") else ".")
        )
