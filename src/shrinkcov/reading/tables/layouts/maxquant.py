"""MaxQuant's tables of protein groups or peptides, also after a trip through R or Perseus."""

import re

import numpy as np

from shrinkcov.reading.labels import words
from shrinkcov.reading.tables.number_table import Layout, NumberTable

# Best first. A bare `Intensity` or `iBAQ` is the total of the samples.
_QUANTITIES = (
    "reporter intensity corrected",
    "reporter intensity",
    "lfq intensity",
    "ratio h l normalized",
    "intensity",
    "ibaq",
    "ms ms count",
)
_HEADING = re.compile(rf"({'|'.join(_QUANTITIES)}) (?!count |peptides$).+")
_FLAGS = ("reverse", "decoy", "potential contaminant", "contaminant", "only identified by site")


def recognise(table: NumberTable) -> Layout | None:
    """Protein groups without decoys, contaminants and those known only by a modified site."""
    names = [re.sub(r"^[tcn] ", "", words(name)) for name in table.columns]
    ids = [names.index(name) for name in ("protein ids", "majority protein ids") if name in names]
    if not ids and "potential contaminant" in names:
        ids = [index for index in sorted(table.text) if table.is_text(index)]
    if not ids or "protein group" in names:
        return None
    found: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        is_part = re.search(r"___\d$", table.columns[index])  # a site's singly modified peptides
        if (match := _HEADING.fullmatch(name)) and not is_part:
            found.setdefault(match[1], []).append(index)
    for quantity, columns in found.items():
        # With several TMT experiments, a channel without one is their total.
        in_experiment = [
            i for i in columns if not names[i].removeprefix(quantity).strip().isdigit()
        ]
        if quantity.startswith("reporter") and in_experiment:
            found[quantity] = in_experiment
    flagged = {
        row
        for index, name in enumerate(names)
        if name in _FLAGS
        for row, cell in enumerate(table.labels(index))
        if cell == "+"
    }
    proteins = table.labels(ids[0])
    flagged |= {row for row, name in enumerate(proteins) if name.startswith(("REV__", "CON__"))}
    # Excel breaks a row whose list of spectra is too long for a cell. The rest is no protein.
    measured = [index for columns in found.values() for index in columns]
    empty = np.flatnonzero(np.isnan(table.numbers[:, measured]).all(axis=1)).tolist()
    flagged |= {row for row in empty if found and re.fullmatch(r"[\d;]*", proteins[row])}
    if not found and not flagged:
        return None
    quantities = {name: found[name] for name in _QUANTITIES if name in found}
    flags = {index for index, name in enumerate(names) if name in _FLAGS}
    return Layout("MaxQuant", ids[0], quantities, flags, flagged)
