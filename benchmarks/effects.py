"""The linear model on real studies: agreement with limma, shrinkage, false findings and speed.

SHRINKCOV_MIRROR=<folder> python benchmarks/effects.py [PART ...] > docs/tables/effects.tsv
The parts `limma` and `camera` need R with limma.
"""

import argparse
import os
import subprocess
import tempfile
import time
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import rdata

from shrinkcov.analysis.traits import module_scores, module_traits
from shrinkcov.effects.design import Design
from shrinkcov.effects.gene_sets import set_effects
from shrinkcov.effects.genes import fit_genes, gene_effects, q_values
from shrinkcov.pipeline.config import Config
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.normalise import normalise
from shrinkcov.reading.gene_sets import read_gene_sets
from shrinkcov.studies.base import make_study

Rows = Iterator[tuple[str, str, float]]
RATE = 0.05
# The folder, matrix and sheet of the studies that do not use the usual names.
FILES = {
    "prostate": ("experiments", "SRP026387_scaledcounts.csv", "SRP026387_metadata.csv"),
    "mammary": ("experiments", "GSE60450_Lactation-GenewiseCounts.txt", "targets.txt"),
    "skin": ("experiments", "matrix.tsv.gz", "samples.csv"),
    "yellow_fever": ("experiments", "matrix.tsv.gz", "samples.csv"),
}
COUNTS = {"prostate", "mammary", "bottomly", "pickrell", "yeast48"}
HUMAN = ("species/h.all.v7.0.symbols.gmt", "species/Pathways_Reactome_Homo_sapiens_GeneSymbol.gmt")
MOUSE = ("species/Pathways_Reactome_Mus_musculus_GeneSymbol.gmt",)
YEAST = ("species/Pathways_Reactome_Saccharomyces_cerevisiae_EnsemblID.gmt",)
# Programs for `in_r`, which gives them the values `y`, the sheet `s` and the arguments `a`.
LIMMA = """
fit <- eBayes(lmFit(y, model.matrix(as.formula(a[1]), s)), trend = TRUE)
fit <- fit[, grep(a[2], colnames(fit))]
out <- data.frame(t = c(fit$t), p_value = c(fit$p.value))
"""
CAMERA = """
lines <- strsplit(grep("^#", unlist(lapply(a, readLines)), value = TRUE, invert = TRUE), "\\t")
sets <- ids2indices(setNames(lapply(lines, tail, -2), sapply(lines, head, 1)), rownames(y))
sets <- sets[lengths(sets) >= 5]
run <- function(labels, correlation) camera(
  y, sets, model.matrix(~ s$replicate + labels), inter.gene.cor = correlation, trend.var = TRUE)
set.seed(1)
out <- t(sapply(c(fixed = 0.01, estimated = NA), function(correlation) c(
  run(s$prepost, correlation)["HALLMARK_ANDROGEN_RESPONSE", "FDR"],
  mean(replicate(20, min(run(ave(s$prepost, s$replicate, FUN = function(x) x[sample(length(x))]),
    correlation)$FDR) < 0.05)))))
"""


@cache
def study(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Samples by genes on a log scale, and the sheet."""
    mirror = Path(os.environ["SHRINKCOV_MIRROR"])
    folder, *files = FILES.get(name, ("expression", "matrix.tsv.gz", "samples.tsv"))
    values, sheet = (
        pd.read_csv(mirror / folder / name / file, sep="," if "csv" in file else "\t", index_col=0)
        for file in files
    )
    values = values.drop(columns="Length", errors="ignore").T.rename(columns=str).astype(float)
    if name == "mammary":
        values.index = values.index.str.replace("-", ".")
    if name in COUNTS:
        values = normalise(values, {"values": "counts"}, name, [], [])
    if name == "prostate":
        with warnings.catch_warnings(action="ignore"):
            genes = rdata.read_rda(mirror / "species/grch38.rda")["grch38"].dropna(subset="symbol")
        genes = genes.drop_duplicates("ensgene").drop_duplicates("symbol")
        values = values.rename(columns=dict(zip(genes["ensgene"], genes["symbol"], strict=True)))
    return values.loc[sheet.index], sheet


@cache
def sets_of(files: tuple[str, ...]) -> dict[str, frozenset[str]]:
    """The gene sets of several files together."""
    mirror = Path(os.environ["SHRINKCOV_MIRROR"])
    return {name: genes for file in files for name, genes in read_gene_sets(mirror / file).items()}


def in_r(program: str, values: pd.DataFrame, sheet: pd.DataFrame, *given: object) -> pd.DataFrame:
    """The table `out` that a program leaves."""
    before = (
        "library(limma); a <- commandArgs(TRUE); y <- as.matrix(read.csv('y', row.names = 1));"
        "s <- read.csv('s'); for (n in setdiff(names(s), c('Age', 'Glucose')))"
        " s[[n]] <- factor(s[[n]], unique(s[[n]]))"
    )
    with tempfile.TemporaryDirectory() as folder:
        values.loc[sheet.index].T.to_csv(Path(folder, "y"))
        sheet.to_csv(Path(folder, "s"))
        Path(folder, "run.R").write_text(f"{before}{program}write.csv(out, 'out')")
        subprocess.run(["Rscript", "run.R", *map(str, given)], check=True, cwd=folder)
        return pd.read_csv(Path(folder, "out"), index_col=0)


def limma() -> Rows:
    """The largest differences in t and p."""
    cases = [
        ("prostate", "prepost", {}, "~ prepost", "prepost"),
        ("prostate", "prepost", {"subject": "replicate"}, "~ replicate + prepost", "prepost"),
        ("mammary", "CellType*Status", {}, "~ CellType * Status", ":"),
        ("yellow_fever", "Class", {"subject": "subject"}, "~ subject + Class", "Class"),
        ("skin", "Age", {"adjust": ["Slide:categorical"]}, "~ Slide + Age", "Age"),
        ("liver_female", "Glucose", {}, "~ Glucose", "Glucose"),  # with gaps
    ]
    for name, trait, options, formula, pattern in cases:
        values, sheet = study(name)
        sheet = sheet.dropna(subset=trait.split("*"))
        ours = gene_effects(values, Design(sheet, [trait], **options))
        ours = ours[(ours["trait"] == trait) & (ours["level"] != "any")]
        theirs = in_r(LIMMA, values, sheet, formula, pattern)
        for column in ("t", "p_value"):
            difference = np.abs(ours[column].to_numpy() - theirs[column].to_numpy()).max()
            yield f"{name}, {formula}", f"largest difference in {column}", difference


def shrinkage(repeats: int = 8, n_genes: int = 2500) -> Rows:
    """Errors against unused samples; and coverage, of known effects added to real residuals."""
    traits = {"skin": "Condition", "yellow_fever": "Class", "bottomly": "strain"}
    traits |= {"pickrell": "sex", "yeast48": "genotype", "plaque_proteomics": "Group"}
    for (name, trait), n in product(traits.items(), (4, 8)):
        rng, (values, sheet) = np.random.default_rng(1), study(name)
        if name == "plaque_proteomics":
            sheet = sheet.drop_duplicates(["Group", "Donor"])
        labels = sheet[trait][sheet[trait] != "g3"]
        values = values.loc[labels.index].dropna(axis=1)
        values = values.sample(min(n_genes, values.shape[1]), axis=1, random_state=rng)
        first, second = labels.unique()[:2]
        truth = values[labels == second].mean() - values[labels == first].mean()
        noise, found = values - values.groupby(labels).transform("mean"), []
        for _ in range(repeats):
            sides = [rng.choice(labels.index[labels == each], n, False) for each in (first, second)]
            ids = pd.Index(np.concatenate(sides))
            design = Design(sheet.loc[ids], [trait])
            unused = values.drop(ids).groupby(labels).mean()
            table = gene_effects(values, design).set_index("gene")
            errors = table[["expected", "effect"]].sub(
                unused.loc[second] - unused.loc[first], axis=0
            )
            made = noise.sample(2 * n, random_state=rng).set_axis(ids) + values.mean()
            table = gene_effects(made + np.outer(labels[ids] == second, truth), design)
            covered = truth.reset_index(drop=True).between(table["low"], table["high"])
            best = table["p_value"].nsmallest(50).index
            found.append([np.divide(*(errors**2).sum()), covered.mean(), covered[best].mean()])
        measures = ("squared error over raw", "coverage", "coverage of the best 50")
        for measure, value in zip(measures, np.mean(found, axis=0), strict=True):
            yield f"{name}, {n} a side", measure, value


def shuffle(
    sheet: pd.DataFrame, trait: str, subject: str | None, n: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    """The trait permuted, within subjects if there are any; or `n` alike samples a side."""
    if n:
        alike = sheet[sheet[trait] == sheet[trait].iloc[0]]
        return alike.sample(2 * n, random_state=rng).assign(**{trait: ["a", "b"] * n})
    labels = sheet.groupby(subject or (lambda _: 0))[trait].transform(rng.permutation)
    return sheet.assign(**{trait: labels})


def shuffled(repeats: int = 100) -> Rows:
    """The share of runs with any finding, in whole studies and in random subsets of samples."""
    cases = [
        ("prostate", "prepost", "replicate", None, HUMAN),
        ("prostate", "prepost", None, None, HUMAN),
        ("yellow_fever", "Class", "subject", None, HUMAN),
        *(("pickrell", "sex", None, n, HUMAN) for n in (3, 6)),
        *(("pickrell", "sex", None, n, HUMAN[:1]) for n in (2, 3)),
        *(("liver_female", "sex", None, n, MOUSE) for n in (3, 10)),
        ("yeast48", "genotype", None, 4, YEAST),
    ]
    for name, trait, subject, n, files in cases:
        rng, (values, sheet), found = np.random.default_rng(1), study(name), []
        sets = {key: values.columns.intersection(list(own)) for key, own in sets_of(files).items()}
        sets = {key: list(genes) for key, genes in sets.items() if len(genes) >= 5}
        for _ in range(repeats):
            design = Design(shuffle(sheet, trait, subject, n, rng), [trait], subject=subject)
            moderated = fit_genes(values, design.comparisons[0].parts[0])
            levels = design.comparisons[0].parts[0].levels.values()
            genes = min(np.nanmin(q_values(moderated.test(term)[2])) for term in levels)
            found.append([genes, set_effects(values, design, sets)["q_value"].min()])
        case = f"{name}, {f'{n} a side' if n else 'paired' if subject else 'unpaired'}"
        for kind, share in zip(("gene", "set"), np.mean(np.less(found, RATE), 0), strict=True):
            yield f"{case}, {len(sets)} sets", f"runs with any {kind}", share


def modules(repeats: int = 60, n_genes: int = 400) -> Rows:
    """The share of shuffled runs with any responding module, in any of the study's networks.

    Each run chooses its genes and finds its modules anew, from 2,000 random genes.
    """
    cases = [("prostate", "prepost", "replicate", None), ("yellow_fever", "Class", "subject", None)]
    cases += [("pickrell", "sex", None, 5), ("liver_female", "sex", None, 12)]
    for (name, trait, subject, n), role in product(cases, ("trait", "group")):
        rng, (values, sheet), found = np.random.default_rng(1), study(name), []
        entry = {"kind": "coexpression", "dataset": "d", "genes": n_genes, "edges": 10}
        entry |= {"traits": [trait]} if role == "trait" else {}
        entry |= {"subject": subject} if subject else {}
        config = {"run": ["s"], "datasets": {"d": {"matrix": "unread"}}, "studies": {"s": entry}}
        options = Config({**config, "seed": 1}, Path()).study("s").options
        for _ in range(repeats):
            own = shuffle(sheet, trait, subject, n, rng)[[trait, *[subject] * bool(subject)]]
            some = values.loc[own.index].sample(2000, axis=1, random_state=rng)
            dataset = Dataset(some, own.astype(object), trait if role == "group" else None)
            result = make_study("s", options, 1, {"d": dataset}).analysis()
            tests = (
                module_traits(result.samples, network, module_scores(result.samples, network))
                for network in result.networks
            )
            found.append(any((table["q_value"] < RATE).any() for table in tests))
        case = f"{name}, {f'{n} a side' if n else 'paired'}, as {role}"
        yield case, "runs with any module", np.mean(found)


def programmes() -> Rows:
    """Where the known response stands among all human sets."""
    cases = [
        ("prostate", "prepost", "replicate", "Post", "HALLMARK_ANDROGEN_RESPONSE"),
        ("yellow_fever", "Class", "subject", "g7", "HALLMARK_INTERFERON_ALPHA_RESPONSE"),
    ]
    for (name, trait, subject, level, known), paired in product(cases, (True, False)):
        values, sheet = study(name)
        design = Design(sheet, [trait], subject=subject if paired else None)
        table = set_effects(values, design, sets_of(HUMAN))
        q_value = table[table["level"] == level].set_index("set")["q_value"]
        case = f"{name}, {'paired' if paired else 'unpaired'}, {len(q_value)} sets"
        yield case, f"rank of {known}", q_value.index.get_loc(known) + 1
        yield case, f"q of {known}", q_value[known]


def camera() -> Rows:
    """limma's test of the same sets in the paired prostate study, with 20 shuffles."""
    files = (Path(os.environ["SHRINKCOV_MIRROR"], file).resolve() for file in HUMAN)
    for kind, (q_value, share) in in_r(CAMERA, *study("prostate"), *files).iterrows():
        yield f"{kind} correlation", "q of HALLMARK_ANDROGEN_RESPONSE", q_value
        yield f"{kind} correlation", "runs with any set", share


def speed() -> Rows:
    """For 20,000 genes of the prostate study."""
    values, sheet = study("prostate")
    values, design = values.iloc[:, :20_000], Design(sheet, ["prepost"], subject="replicate")
    gaps = np.random.default_rng(1).random(values.shape) < 0.1
    for case, table in (("prostate, paired", values), ("with 10% gaps", values.mask(gaps))):
        start = time.process_time()
        gene_effects(table, design)
        yield case, "CPU seconds", time.process_time() - start


def main() -> None:
    """Print a row per case and measure."""
    every = (limma, shrinkage, shuffled, modules, programmes, camera, speed)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    print("part\tcase\tmeasure\tvalue")
    for name in parser.parse_args().parts:
        for case, measure, value in parts[name]():
            print(name, case, measure, f"{value:.3g}", sep="\t", flush=True)


if __name__ == "__main__":
    main()
