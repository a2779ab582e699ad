"""Reading the result files of a co-expression study."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.files import read_json, read_table
from shrinkcov.report.colours import GREY, MANY_COLOURS, PLAIN, shade

_DRAWN_PER_GENE = 4  # More only darken a module, and hide which of its genes belong together.
_NAMED = 7  # genes per direction in a volcano plot
_TEXT = (
    *(f"{name}{end}" for name in ("group", "gene", "symbol") for end in ("", "_a", "_b")),
    *("sample", "sample_group", "reason", "flags", "flag_text", "hubs", "genes", "gene_set"),
    *("source", "trait", "kind", "higher_in", "stage", "column", "found_in"),
    *("level", "baseline", "direction", "title", "name", "regulator", "against", "flag_samples"),
    *("hub_symbols", "leading_genes", "verdict", "contrast", "measured_in"),
)


class Colouring(NamedTuple):
    """How a column of the sheet colours the samples, in every figure and plot."""

    title: str
    key: dict[str, str]  # colours, by a level or a number
    shades: pd.Series  # each sample's colour


@dataclass
class Contrast:
    """One level of a trait, with its tested genes' rows of `effects.tsv`."""

    response: Mapping[str, Any]
    level: str
    name: str
    effects: pd.DataFrame
    rate: float

    @cached_property
    def moving(self) -> dict[str, pd.Index]:
        """The genes that respond, by direction, the largest expected effect first."""
        best = self.effects[self.effects["q_value"] <= self.rate]
        best = best.assign(size=-best["expected"].abs()).sort_values(["size", "p_value"])
        return {"up": best.index[best["effect"] > 0], "down": best.index[best["effect"] < 0]}

    @property
    def title(self) -> str:
        """The name, for a place where the trait is not in sight."""
        column = self.response["columns"][-1]
        return self.name if column in self.name else f"{column}: {self.name}"

    @property
    def named(self) -> list[str]:
        """The genes to label in a volcano plot. If none responds, the closest to it."""
        best = [gene for genes in self.moving.values() for gene in genes[:_NAMED]]
        sizes = self.effects.loc[best, "expected"].abs().sort_values(ascending=False, kind="stable")
        return list(sizes.index) or [self.effects["p_value"].idxmin()]

    def effect_label(self, scale: str) -> str:
        """The title of an axis of effects."""
        per = " per unit" if self.response["kind"] == "numeric" else ""
        return f"Effect ({scale}{per})"


class CoexpressionResults:
    """The tables in `results/<study>/` by name, as in `results["edges"]`, each read once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary: dict[str, Any] = read_json(folder / "coexpression/summary.json")
        self.rate: float = self.summary["settings"]["false_discovery_rate"]
        self.networks = [NetworkResults(self, name) for name in self.summary["groups"]]
        roles = {item["name"]: item["role"] for item in self.summary["columns_in_use"]}
        # The columns that the study asks about: the traits, then the group.
        self.design = [name for role in ("trait", "group") for name in roles if roles[name] == role]
        self.factors = [name for name in self.design if name in self.summary["levels"]]
        # The logarithm that values and effects are in. One that we did not take may be any.
        logs = [step["parameters"] for step in self.summary["steps"] if step["name"] == "log"]
        unstated = "log2" if self.summary["counts"] else "log scale"
        self.scale = f"log{logs[0]['value']:.3g}" if logs else unstated
        self._tables: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            path = self.folder.parent / self.link(name)
            self._tables[name] = read_table(path, _TEXT, exact=False)
        return self._tables[name]

    def link(self, name: str) -> str:
        """A table's path from the page."""
        inner = "" if (self.folder / f"{name}.tsv").exists() else "coexpression/"
        return f"{self.folder.name}/{inner}{name}.tsv"

    @cached_property
    def symbols(self) -> dict[str, str]:
        """Each expressed gene's symbol by id, empty if it has none."""
        return dict(zip(self["expressed"]["gene"], self["expressed"]["symbol"], strict=True))

    def places(self, genes: Iterable[str]) -> list[int]:
        """The genes' positions in `symbols`, by which the page's script knows them."""
        return [self._places[gene] for gene in genes]

    @cached_property
    def _places(self) -> dict[str, int]:
        return {gene: place for place, gene in enumerate(self.symbols)}

    @cached_property
    def values(self) -> pd.DataFrame:
        """The expressed genes by `samples`, not adjusted."""
        stored = np.load(self.folder / "coexpression/values.npy")
        table = pd.DataFrame(stored, list(self.symbols), self["samples"]["sample"])
        return table[self.samples.index]

    @cached_property
    def contrasts(self) -> list[Contrast]:
        """Those in which a gene was tested, with the ones of the first screen first."""
        every = [
            (response, contrast)
            for response in self.summary["responses"]
            for contrast in sorted(response["contrasts"], key=itemgetter("rank"))
        ]
        tested = self["effects"].dropna(subset="p_value").set_index("gene")
        tables = dict(list(tested.groupby(["trait", "level"])))
        return [
            Contrast(response, item["level"], item["name"], tables[key], self.rate)
            for response, item in sorted(every, key=lambda pair: not pair[1]["detailed"])
            if (key := (response["trait"], item["level"])) in tables
        ]

    def levels(self, column: str) -> list[str]:
        """A column's categories: by their numbers if they are like day 3, else as in the sheet."""
        if column not in self.summary["levels"]:
            return []
        present = list(self.sheet[column].dropna().unique())
        known = [level for level in self.summary["levels"][column] if level in present]
        levels = list(dict.fromkeys([*known, *present]))
        parts = [re.fullmatch(r"(\D*?)(-?\d+\.?\d*)(\D*)", level) for level in levels]
        numbers = {part[0]: float(part[2]) for part in parts if part}
        alike = all(parts) and len({(part[1], part[3]) for part in parts if part}) == 1
        return sorted(levels, key=numbers.__getitem__) if alike else levels

    def colours(self, column: str) -> dict[str, str]:
        """Each level's colour. Columns that share a figure have different ones, while they last."""
        order = list(dict.fromkeys([*self.factors, *self.design_columns, column]))
        start = sum(len(self.levels(name)) for name in order[: order.index(column)])
        levels = enumerate(self.levels(column), start)
        return {level: MANY_COLOURS[place % len(MANY_COLOURS)] for place, level in levels}

    def colouring(self, column: str | None) -> Colouring:
        """Without a column, all samples look alike. Those without a value are grey."""
        if column is None:
            return Colouring("", {}, pd.Series(PLAIN, self.samples.index))
        values = self.sheet[column]
        key = colours = self.colours(column)
        if column not in self.summary["levels"] and values.count():
            ends = values.min(), values.max()
            colours = {value: shade(value, *ends) for value in values.dropna()}
            key = {_spelt(value): shade(value, *ends) for value in np.linspace(*ends, 3)}
        if len(key) > len(MANY_COLOURS):
            column, key = f"{column} ({len(key)} levels, so colours repeat)", {}
        return Colouring(column, key, values.map(lambda value: colours.get(value, GREY)))

    @cached_property
    def design_columns(self) -> list[str]:
        """The first three of the group, the traits, and the categories that were adjusted for."""
        adjusted = filter(self.summary["levels"].get, self.summary["settings"]["adjust"])
        columns = dict.fromkeys([self.summary["group_column"], *self.design, *adjusted])
        return [name for name in columns if name in self.sheet][:3]

    @cached_property
    def design_order(self) -> pd.Index:
        """The samples, sorted by `design_columns`."""
        keys = self.sheet[self.design_columns]
        types = {name: pd.CategoricalDtype(self.levels(name)) for name in keys if self.levels(name)}
        return keys.astype(types).sort_values(list(keys), kind="stable").index

    def axes_of(self, response: Mapping[str, Any]) -> tuple[str, str | None]:
        """The column to plot a trait's response along, and another to colour it by."""
        *first, second = response["columns"]
        others = [*first, *response["within"], *response["given"][::-1]]
        return second, next((name for name in others if name in self.factors), None)

    def names(self, genes: Iterable[str]) -> list[str]:
        """What readers call these genes."""
        return [self.symbols.get(gene) or gene for gene in genes if gene]

    @cached_property
    def samples(self) -> pd.DataFrame:
        """The figures on each sample, indexed by id and ordered by the sheet's group."""
        samples = self["samples"].drop_duplicates("sample").set_index("sample")
        return samples.sort_values("sample_group", kind="stable")

    @cached_property
    def sheet(self) -> pd.DataFrame:
        """The columns worth colouring by, numeric or text, for `samples`. Gaps are missing."""
        cells = _read_text(self.folder / "coexpression/sheet.tsv").reindex(self.samples.index)
        columns = {
            name: pd.to_numeric(cells[name], errors="coerce") if kind == "numeric" else cells[name]
            for name, kind in self.summary["columns"].items()
            if name in cells
        }
        if self.samples["library_size"].notna().any():
            columns.setdefault("library size", self.samples["library_size"].astype(float))
        # Plots take the first: the design, then what explains most beyond chance, the subject last.
        explained = self["explained"].query("stage == 'before'")
        gain = dict(zip(explained["column"], explained["share"] - explained["chance"], strict=True))
        gain[self.summary["settings"]["subject"]] = -2
        others = sorted(columns, key=lambda name: -gain.get(name, -1))
        order = [name for name in dict.fromkeys([*self.design, *others]) if name in columns]
        return pd.DataFrame(columns, self.samples.index)[order]


class NetworkResults:
    """One group's rows of the study's tables. A study without groups has one, with no `title`."""

    def __init__(self, study: CoexpressionResults, name: str) -> None:
        self.study, self.name = study, name
        self.facts: dict[str, Any] = study.summary["groups"][name]
        self.title = "" if list(study.summary["groups"]) == ["all"] else name
        self.folder = study.folder / "coexpression" / self.facts["folder"]

    def __getitem__(self, name: str) -> pd.DataFrame:
        table = self.study[name]
        return table if len(self.study.networks) == 1 else table[table["group"] == self.name]

    def figure(self, kind: str) -> str:
        """The name of this network's figure of a kind."""
        return f"{kind}_{self.facts['folder']}" if self.title else kind

    @cached_property
    def modules(self) -> pd.DataFrame:
        """The modules' summary by number, with a list of `tests` in other studies or groups."""
        modules = self["module_summary"].set_index("module")
        tests = list(self["preservation"].dropna(subset="q_value").itertuples())
        own = [[test for test in tests if test.module == number] for number in modules.index]
        return modules.assign(tests=pd.Series(own, modules.index, dtype=object))

    @cached_property
    def eigengenes(self) -> pd.DataFrame:
        """The study's samples by modules, in standard deviations."""
        table = self["eigengenes"].pivot(index="sample", columns="module", values="eigengene")
        table = table.reindex(self.study.samples.index, columns=self.modules.index).astype(float)
        return (table - table.mean()) / table.std()

    @cached_property
    def elsewhere(self) -> dict[str, str]:
        """By the name of another study or group, the column with the edges' correlations there."""
        columns = {name: f"correlation_in_{name}" for name in self["preservation"]["against"]}
        if name := self.study.summary["settings"]["validate"]:
            columns[name] = "correlation_there"
        return {name: column for name, column in columns.items() if column in self["edges"]}

    @cached_property
    def responding(self) -> pd.DataFrame:
        """The rows of `traits.tsv` that are beyond chance, the best first."""
        tests = self["traits"].sort_values("p_value", kind="stable")
        return tests[tests["q_value"] <= self.study.rate]

    @cached_property
    def notable(self) -> pd.DataFrame:
        """`modules`, those that are enriched or follow a trait first, and flagged ones last.

        To follow a column of the sheet may well be biology, so that flag counts for less.
        """
        keys = self.modules.assign(
            questionable=self.modules["flags"].str.contains(r"(?:^|;)(?!sheet:)."),
            unexplained=self.modules[["gene_set_q", "trait_q"]].isna().all(axis=1),
            flagged=self.modules["flags"] != "",
        )
        order = ["questionable", "unexplained", "flagged", "gene_set_q", "trait_q", "module"]
        return self.modules.loc[keys.sort_values(order).index]

    @cached_property
    def drawn_edges(self) -> pd.DataFrame:
        """The edges in the picture of the whole network: each placed gene's best few."""
        edges, placed = self["edges"], self["layout"]["gene"]
        edges = edges[edges["gene_a"].isin(placed) & edges["gene_b"].isin(placed)]
        return edges[places_among_partners(edges) < _DRAWN_PER_GENE]

    def by_gene(self, name: str) -> pd.DataFrame:
        """A table of numbers in the network's folder, whose header holds users' names."""
        return _read_text(self.folder / f"{name}.tsv").astype(float)


def places_among_partners(edges: pd.DataFrame) -> np.ndarray:
    """For each edge, 0 if it is the best of one of its genes, 1 if the second best, and so on."""
    ends = pd.Series(edges[["gene_a", "gene_b"]].to_numpy().ravel())
    return ends.groupby(ends).cumcount().to_numpy().reshape(-1, 2).min(axis=1)


def _read_text(path: Path) -> pd.DataFrame:
    """By position, since a user's column may have the name of ours. Empty cells are missing."""
    cells = pd.read_csv(path, sep="\t", header=None, dtype=object, na_filter=False)
    table = cells.iloc[1:].set_index(0).set_axis(list(cells.iloc[0, 1:]), axis=1)
    return table.where(table != "")


def _spelt(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
