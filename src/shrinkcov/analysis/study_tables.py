"""The tables that a study has once, however many networks it has."""

import pandas as pd

from shrinkcov.analysis.record import Record
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.effects.gene_sets import set_effects
from shrinkcov.effects.presence import presence
from shrinkcov.files import join_ids
from shrinkcov.preparing.cohort import POOLED


def effect_tables(fit: StudyFit) -> Tables:
    """The expressed and the analysed genes, and the responses of genes and of gene sets."""
    analysed = sorted({gene for network in fit.networks for gene in network.result.profiles.genes})
    return {
        "expressed": _with_symbols(fit, pd.DataFrame({"gene": fit.samples.dataset.values.columns})),
        "genes": _with_symbols(fit, pd.DataFrame({"gene": analysed}, dtype=object)),
        "effects": _with_symbols(fit, fit.effects),
        "set_effects": _set_effects(fit),
        "presence": _with_symbols(fit, presence(fit.samples.given.measured, fit.samples.design)),
    }


def sample_tables(fit: StudyFit) -> Tables:
    """The samples' quality, their sheet and their principal components."""
    samples, dataset, overview = fit.samples, fit.samples.dataset, fit.overview
    members = {network.name: network.result.profiles.sample_ids for network in fit.networks}
    rows = [(name, one) for name, ids in (members or {POOLED: samples.ids}).items() for one in ids]
    quality = overview.quality.drop(columns="hidden_batch").assign(
        library_size=dataset.library_sizes,
        sample_group=dataset.groups,
        hidden_batch=overview.quality["hidden_batch"],
    )
    # Numbers are written as they were understood, so that no reader has to parse units again.
    typed = {name: cells for name, cells in samples.columns.items() if name in dataset.samples}
    sheet = dataset.samples.loc[samples.ids].assign(**typed)
    return {
        "samples": pd.DataFrame(rows, columns=["group", "sample"]).join(quality, on="sample"),
        "sheet": sheet.rename_axis("sample").reset_index(allow_duplicates=True),
        "components": overview.components.scores,
        "explained": overview.components.explained,
    }


def dropped_genes(steps: Record) -> pd.DataFrame:
    """Each gene that a step left out."""
    rows = [(group or "", gene, step.name) for group, step in steps for gene in step.dropped]
    return pd.DataFrame(rows, columns=["group", "gene", "step"])


def _with_symbols(fit: StudyFit, table: pd.DataFrame) -> pd.DataFrame:
    symbols = table["gene"].map(fit.symbols)
    return table.assign(symbol=symbols)[["gene", "symbol", *table.columns.drop("gene")]]


def _set_effects(fit: StudyFit) -> pd.DataFrame:
    """All sources together, so that the false discovery rate counts every set."""
    samples, sources = fit.samples, fit.gene_sets
    keys = [(source, name) for source in sources for name in source.sets]
    # Probes of one gene count once.
    genes = min((set(s.representative.values()) for s in sources), key=len, default=set[str]())
    values = samples.given.measured.loc[samples.sheet.index]
    sets = {str(number): source.sets[name] for number, (source, name) in enumerate(keys)}
    table = set_effects(values.loc[:, values.columns.isin(genes)], samples.design, sets)
    found = [keys[int(number)] for number in table["set"]]
    return table.rename(columns={"set": "gene_set"}).assign(
        gene_set=[name for _, name in found],
        genes=table["genes"].map(join_ids),
        leading_genes=[join_ids(map(fit.name, ids)) for ids in table["leading_genes"]],
        title=[source.titles[name] for source, name in found],
        source=[source.source for source, _ in found],
        kind=[source.kind for source, _ in found],
    )
