"""The page that sums up the table of published results."""

from collections import Counter

import pandas as pd

from shrinkcov.report.formats import Cell, Table, markdown, markdown_text
from shrinkcov.report.published import AGREES, DIFFERS

NOT_RUN, REDRAWN, CONTRARY, TIMED = "not run", "redrawn", "redrawn, unlike the paper", "timed"
OUTCOMES = (
    "agrees as stated",
    "agrees under a reading found by search",
    "unexplained",
    "differs, reading not run",
)

_LEGEND = """\
# What reproduces

A value **agrees as stated** if the paper's protocol gives it within three standard errors of the
difference, plus its rounding; a paper's single split must lie within the central 95% of ours. A
**reading** is another protocol, found by searching for one that gives the printed values. That is
weaker evidence, and no author has confirmed any. What agrees under neither is **unexplained**.
`reproduction.tsv` has every value with its tolerance.

**Swaps** counts how often another estimator's value would pass in the place of ours. Where that is
often, the source is too noisy, or the methods too alike, for agreement to mean much.

"""
_ALLOWANCES = """\
Both allowances are our inferences. Where a table gives no number of replicates, the scatter of a
column whose true value is known implies one, so that column is no test. Where values seem to rest
on one draw of a random truth, the variance between draws is added.
"""
_POWER = ("median tolerance", "swaps")
_ORIGINS = {
    "paper": "The papers' own values",
    "authors' files": "Results that the authors stored with their code",
    "rerun": "Reruns of others' code, not the papers' values",
}


def page(table: pd.DataFrame) -> str:
    """The Markdown page: counts for each table, what differs, and what was not compared."""
    table = table.assign(
        item=table["item"].str.replace(r"( with others' code)? \(.*\)$", "", regex=True),
        note=table["note"].str.replace(r"^\d+% of our splits lie below it\. ?", "", regex=True),
    )
    compared = table[table["verdict"].isin([AGREES, DIFFERS])]
    sections = [f"{_LEGEND}### Overview\n"]
    for origin, title in _ORIGINS.items():
        if len(rows := compared[compared["origin"] == origin]):
            sections.append("#" + markdown(_counts(title, rows)))
    if (widened := _widened(compared)).rows:
        sections.append(f"{markdown(widened)}\n{_ALLOWANCES}")
    if len(rows := compared[compared["reading_ours"].notna()]):
        sections.append(markdown(_readings(rows)))
    if lines := _noted(table[table["verdict"].isin([DIFFERS, CONTRARY])]):
        sections.append(f"### What differs\n\n{lines}")
    if lines := _not_compared(table):
        sections.append(f"### Not compared\n\n{lines}")
    return "\n".join(sections)


def _counts(title: str, compared: pd.DataFrame) -> Table:
    outcomes = OUTCOMES if (compared["outcome"] == OUTCOMES[-1]).any() else OUTCOMES[:-1]
    rows = []
    for (paper, item), part in compared.groupby(["paper", "item"], sort=False):
        counts = [(part["outcome"] == outcome).sum() for outcome in outcomes]
        rows.append([Cell(str(cell)) for cell in (f"{paper}, {item}", *counts, *_power(part))])
    return Table(title, ["Source", *outcomes, *_POWER], rows)


def _widened(compared: pd.DataFrame) -> Table:
    """What the allowances change, for each table that has any."""
    rows = []
    for (paper, item), part in compared.groupby(["paper", "item"], sort=False):
        implied = part["implied_replicates"].dropna().unique()
        allowances = [f"{count:,.0f} replicates" for count in implied]
        allowances += ["draw of the truth"] * bool(part["draw_sd"].notna().any())
        for prefix, name in (
            [("narrow_", "none"), ("", ", ".join(allowances))] if allowances else []
        ):
            agreeing = f"{(part[f'{prefix}verdict'] == AGREES).sum()}/{len(part)}"
            cells = (f"{paper}, {item}", name, agreeing, *_power(part, prefix))
            rows.append([Cell(cell) for cell in cells])
    return Table("Wider tolerances", ["Source", "allowances", OUTCOMES[0], *_POWER], rows)


def _readings(compared: pd.DataFrame) -> Table:
    """Every value that a reading changes, so that those which stop agreeing count too."""
    rows = []
    for name, part in compared.groupby("reading", sort=False):
        counts = [
            len(part),
            *((part[key] == AGREES).sum() for key in ("verdict", "reading_verdict")),
        ]
        rows.append([Cell(str(cell)) for cell in (name, *counts, *_power(part, "reading_"))])
    header = ["Study", "values", "agree as stated", "agree under it", *_POWER]
    return Table("Readings found by search", header, rows)


def _power(rows: pd.DataFrame, prefix: str = "") -> tuple[str, str]:
    passing, swaps = (rows[prefix + key].sum() for key in ("swaps_passing", "swaps"))
    tolerance = (rows[f"{prefix}tolerance"] / rows["published"].abs()).median()
    return f"{tolerance:.1%}", f"{passing:.0f}/{swaps:.0f}" if swaps else ""


def _noted(rows: pd.DataFrame) -> str:
    """A line for the tables or figures of a paper that share their notes."""
    item_notes = rows.groupby(["paper", "item"])["note"].transform(
        lambda notes: " ".join(dict.fromkeys(filter(None, notes)))
    )
    lines = []
    for (paper, notes), part in rows.groupby(["paper", item_notes], sort=False):
        left = Counter(part.loc[part["outcome"] == OUTCOMES[2], "estimator"])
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
