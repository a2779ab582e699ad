"""What every reader takes and gives."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

# A job that only fetches files needs no pandas.
if TYPE_CHECKING:
    import pandas as pd


class SourceFile(NamedTuple):
    """A file that a data set is made from, and where it came from."""

    name: str
    path: Path
    sha256: str
    origin: str


@dataclass(frozen=True)
class Table:
    """Samples by genes as the files have them, with the sheet, its group column and symbols.

    `sheet_order` has the samples' ids in the order of the user's first sheet. Without a sheet,
    that is the order of the rows.
    """

    values: "pd.DataFrame"
    samples: "pd.DataFrame"
    group: str | None = None
    symbols: dict[str, str] = field(default_factory=dict)
    sheet_order: tuple[str, ...] = ()
