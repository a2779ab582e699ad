"""The page that sums up the table of published results."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from shrinkcov.report.formats import markdown, markdown_text, plain_table
from shrinkcov.report.reproduction import (
    AGREES,
    AS_STATED,
    CONTRARY,
    DIFFERS,
    NOT_RUN,
    NOT_TRIED,
    OUTCOMES,
    REDRAWN,
    TIMED,
    UNEXPLAINED,
)

Row = dict[str, object]

_LEGEND = """\
# What reproduces

A value **agrees as stated** if the paper's protocol gives it within three standard errors of the
difference, plus its rounding. A single split must lie within the central 95% of ours. A **reading**
is another protocol, searched for until it gave the printed values. That is weaker evidence, and no
author has confirmed any. `reproduction.tsv` has every tolerance.

**Swaps** counts how often another estimator's value would pass too; many swaps make agreement weak
evidence. A **rerun** is our run of others' code.
"""
_ALLOWANCES = """\
Both allowances are our inferences. An unstated number of replicates follows from the scatter of a
column whose truth is known, so that column is no test. Values that seem to rest on one draw of a
random truth get the variance between draws added.
"""


def page(table: pd.DataFrame) -> str:
    """The Markdown page: counts for each table, what differs, and what was not compared."""
    table = table.assign(
        item=table["item"].str.replace(r"( with others' code)? \(.*\)$", "", regex=True),
        note=table["note"].str.replace(r"^\d+% of our splits lie below it\. ?", "", regex=True),
    )
    compared = table[table["verdict"].isin([AGREES, DIFFERS])]
    compared = compared.assign(source=compared["paper"] + ", " + compared["item"])
    sections = [_LEGEND, _table("Overview", _counts(compared))]
    if widened := _table("Wider tolerances", _widened(compared)):
        sections += [widened, _ALLOWANCES]
    sections.append(_table("Readings found by search", _readings(compared)))
    if lines := _noted(table[table["verdict"].isin([DIFFERS, CONTRARY])]):
        sections.append(f"### What differs\n\n{lines}")
    if lines := _not_compared(table):
        sections.append(f"### Not compared\n\n{lines}")
    return "\n".join(filter(None, sections))


def _table(title: str, rows: Iterator[Row]) -> str:
    table = plain_table(title, pd.DataFrame(rows))._replace(keys=1)
    return markdown(table) if table.rows else ""


def _counts(compared: pd.DataFrame) -> Iterator[Row]:
    outcomes = [name for name in OUTCOMES if name != NOT_TRIED or name in {*compared["outcome"]}]
    for (source, origin), part in compared.groupby(["source", "origin"], sort=False):
        counts = {outcome: (part["outcome"] == outcome).sum() for outcome in outcomes}
        yield {"Source": source, "origin": origin, **counts, **_power(part)}


def _widened(compared: pd.DataFrame) -> Iterator[Row]:
    """What the allowances change, for each table that has any."""
    for source, part in compared.groupby("source", sort=False):
        allowances = [f"{n:,.0f} replicates" for n in part["implied_replicates"].dropna().unique()]
        if part["draw_sd"].notna().any():
            allowances.append("draw of the truth")
        if allowances:
            for prefix, name in (("narrow_", "none"), ("", ", ".join(allowances))):
                agreeing = {AS_STATED: f"{(part[f'{prefix}verdict'] == AGREES).sum()}/{len(part)}"}
                yield {"Source": source, "allowances": name, **agreeing, **_power(part, prefix)}


def _readings(compared: pd.DataFrame) -> Iterator[Row]:
    """Every value that a reading changes, so that those which stop agreeing count too."""
    for name, part in compared.dropna(subset="reading_ours").groupby("reading", sort=False):
        stated, under = (part[["verdict", "reading_verdict"]] == AGREES).sum()
        counts = {"values": len(part), "agree as stated": stated, "agree under it": under}
        yield {"Study": name, **counts, **_power(part, "reading_")}


def _power(rows: pd.DataFrame, prefix: str = "") -> Row:
    passing, swaps = (rows[prefix + key].sum() for key in ("swaps_passing", "swaps"))
    tolerance = (rows[f"{prefix}tolerance"] / rows["published"].abs()).median()
    shown = f"{passing:.0f}/{swaps:.0f}" if swaps else ""
    return {"median tolerance": f"{tolerance:.1%}", "swaps": shown}


def _noted(rows: pd.DataFrame) -> str:
    """A line for the tables or figures of a paper that share their notes."""
    item_notes = rows.groupby(["paper", "item"])["note"].transform(
        lambda notes: " ".join(dict.fromkeys(filter(None, notes)))
    )
    lines = []
    for (paper, notes), part in rows.groupby(["paper", item_notes], sort=False):
        left = Counter(part.loc[part["outcome"] == UNEXPLAINED, "estimator"])
        counts = ", ".join(f"{name} ({count})" for name, count in left.items())
        text = f"{notes} Unexplained: {counts}.".strip() if left else notes
        source = f"{paper}, {_joined(list(part['item'].unique()))}"
        lines.append(f"- **{markdown_text(source)}.** {markdown_text(text)}\n")
    return "".join(lines)


def _not_compared(table: pd.DataFrame) -> str:
    parts = []
    for verdict, reason in [(REDRAWN, "print no numbers"), (TIMED, "come from other machines")]:
        papers = table[table["verdict"] == verdict].groupby("paper", sort=False)["item"]
        if listed := "; ".join(
            f"{paper}, {_joined(list(items.unique()))}" for paper, items in papers
        ):
            parts.append(f"These {reason}, and are only {verdict}: {markdown_text(listed)}.\n")
    if lines := _noted(table[table["verdict"] == NOT_RUN]):
        parts.append(f"These were {NOT_RUN}:\n\n{lines}")
    return "\n".join(parts)


def _joined(items: list[str]) -> str:
    """`Figures 1, 2, S1`, then whatever else there is."""
    numbers = [item.removeprefix("Figure ") for item in items if item.startswith("Figure ")]
    figures = [f"Figure{'s' * (len(numbers) > 1)} {', '.join(numbers)}"] if numbers else []
    return ", ".join([*figures, *(item for item in items if not item.startswith("Figure "))])
