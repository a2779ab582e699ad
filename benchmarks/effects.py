"""The linear model on real studies: agreement with limma, shrinkage, false findings and speed.

SHRINKCOV_MIRROR=<folder> python benchmarks/effects.py [PART ...] > docs/tables/effects.tsv
The parts `limma`, `contrasts` and `camera` need R with limma.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import rdata

from shrinkcov.analysis.networks import fit_networks
from shrinkcov.analysis.traits import module_scores, module_traits
from shrinkcov.effects import estimate_effects
from shrinkcov.effects.design import Design
from shrinkcov.effects.gene_sets import MIN_GENES, set_effects
from shrinkcov.effects.genes import fit_genes, gene_effects, gene_tests
from shrinkcov.errors import InputError
from shrinkcov.pipeline.config import Config
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.normalise import normalise
from shrinkcov.reading.gene_sets import read_gene_sets
from shrinkcov.studies.base import make_study

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import random_designs
from coexpression_studies import design_checks

Rows = Iterator[tuple[str, str, float]]
RATE = 0.05
KINDS = ("gene", "set", "module")
# The folder, matrix and sheet of the studies that do not use the usual names.
FILES = {
    "prostate": ("experiments", "SRP026387_scaledcounts.csv", "SRP026387_metadata.csv"),
    "mammary": ("experiments", "GSE60450_Lactation-GenewiseCounts.txt", "targets.txt"),
    "fission": ("experiments", "counts.csv.gz", "sheet.csv"),
    "skin": ("experiments", "matrix.tsv.gz", "samples.csv"),
    "yellow_fever": ("experiments", "matrix.tsv.gz", "samples.csv"),
}
COUNTS = {"prostate", "mammary", "fission", "bottomly", "pickrell", "yeast48"}
HUMAN = ("species/h.all.v7.0.symbols.gmt", "species/Pathways_Reactome_Homo_sapiens_GeneSymbol.gmt")
MOUSE = ("species/Pathways_Reactome_Mus_musculus_GeneSymbol.gmt",)
CAUSES = {"few_replicates", "unequal_spread"}  # the warnings that a test may not keep its rate
# Programs for `in_r`, which gives them the values `y`, the sheet `s` and the arguments `a`.
LIMMA = """
fit <- eBayes(lmFit(y, model.matrix(as.formula(a[1]), s)), trend = TRUE)
fit <- fit[, grep(a[2], colnames(fit))]
out <- data.frame(t = c(fit$t), p_value = c(fit$p.value))
"""
CONTRAST = """
design <- model.matrix(as.formula(a[1]), s)
colnames(design) <- make.names(colnames(design))
fit <- contrasts.fit(lmFit(y, design), makeContrasts(contrasts = a[2], levels = design))
fit <- eBayes(fit, trend = TRUE)
out <- data.frame(effect = c(fit$coefficients), t = c(fit$t), p_value = c(fit$p.value))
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
        values = normalise(values, {"values": "counts"}, name, [])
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


def contrasts() -> Rows:
    """The largest differences from `contrasts.fit`, in effect, t and p."""
    mammary = {"traits": "CellType*Status", "contrasts": [["Status", "pregnant,lactate", "virgin"]]}
    fission = {"traits": "strain*minute:categorical", "contrasts": [["minute", 60, 15]]}
    fever = {"traits": "sex*Class", "subject": "subject", "contrasts": [["Class", "g7", "g3"]]}
    cases = [
        (
            *("mammary", mammary, "Status|CellType=luminal", "pregnant,lactate vs virgin"),
            "~ 0 + CellType:Status",
            "(CellTypeluminal.Statuspregnant + CellTypeluminal.Statuslactate) / 2"
            " - CellTypeluminal.Statusvirgin",
        ),
        (
            *("fission", fission, "strain|minute=30", "mut", "~ 0 + strain:minute"),
            "strainmut.minute30 - strainwt.minute30",
        ),
        ("fission", fission, "minute", "60 vs 15", "~ 0 + minute + strain", "minute60 - minute15"),
        (
            "yellow_fever",
            fever,
            "Class",
            "g7 vs g3",
            "~ 0 + Class + subject + sex",
            "Classg7 - Classg3",
        ),
        (
            *("yellow_fever", fever, "Class|sex=F", "g7 vs g3"),
            "~ 0 + subject + Class * sex",
            "Classg7 - Classg3",
        ),
    ]
    for name, options, trait, level, formula, weights in cases:
        values, sheet = study(name)
        values = values.sample(4000, axis=1, random_state=1)
        with warnings.catch_warnings(action="ignore"):  # One subject has samples of both sexes.
            ours = estimate_effects(values, sheet, **options)
        ours = ours[(ours["trait"] == trait) & (ours["level"] == level)]
        theirs = in_r(CONTRAST, values, sheet, formula, weights)
        difference = np.abs(ours[theirs.columns].to_numpy() - theirs.to_numpy()).max()
        yield f"{name}, {trait}, {level}", "largest difference", difference


def noise(repeats: int = 40, n_genes: int = 1000) -> Rows:
    """The share of p values under 0.05 in random designs, overall and in the worst design."""
    for family in random_designs.FAMILIES:
        shares = []
        for seed in range(100, 100 + repeats):
            case, p_values = random_designs.draw(family, seed), []
            values = random_designs.noise(case, n_genes, np.random.default_rng(seed))
            for comparison in Design(case.sheet, **case.options).comparisons:
                for part in comparison.parts:
                    tests = fit_genes(values, part)
                    p_values += [tests.test(term)[2] for term in part.levels.values()]
                    p_values += [tests.test_all()[1]] if comparison.has_any else []
            shares.append((pd.Series(np.concatenate(p_values)).dropna() < RATE).mean())
        yield family, "p values under 0.05", np.mean(shares)
        yield family, "the same, in the worst design", np.max(shares)


@cache
def some_genes(name: str) -> tuple[pd.DataFrame, dict[str, frozenset[str]]]:
    """2,000 random genes of a study that have no gaps, and the sets among them."""
    values = study(name)[0].dropna(axis=1).sample(2000, axis=1, random_state=1)
    sets = sets_of(MOUSE if name == "liver_female" else HUMAN)
    sets = {key: genes.intersection(values.columns) for key, genes in sets.items()}
    return values, {key: genes for key, genes in sets.items() if len(genes) >= MIN_GENES}


def real_samples(
    case: random_designs.Case, name: str, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A study's samples at random places of a design, and the part of its sheet that they fill.

    The samples of a design's subject are those of one real subject.
    """
    values, real = some_genes(name)[0], study(name)[1]
    people = real["subject"] if "subject" in case.sheet else real.index.to_series()
    supply = [rng.permutation(ids) for ids in people.groupby(people).groups.values()]
    places = case.sheet.groupby(case.sheet.get("subject", case.sheet.index), sort=False).groups
    chosen = {}
    for ids, at in zip(places.values(), rng.permutation(len(supply)), strict=False):
        chosen.update(zip(ids, supply[at], strict=False))
    sheet = case.sheet[case.sheet.index.isin(list(chosen))]
    return values.loc[sheet.index.map(chosen)].set_axis(sheet.index), sheet


def made_up_run(family: str, seed: int) -> tuple[pd.DataFrame, Design, set[str]]:
    """All findings of genes, sets and modules; the design; and the topics of the warnings."""
    case, rng = random_designs.draw(family, seed), np.random.default_rng(seed)
    name = "yellow_fever" if "subject" in case.sheet else ("pickrell", "liver_female")[seed % 2]
    values, sheet = real_samples(case, name, rng)
    sets = some_genes(name)[1]
    entry = {"kind": "coexpression", "dataset": "d", "genes": 300, "edges": 10, **case.options}
    group = entry.pop("group", None)
    config = {"run": ["s"], "datasets": {"d": {"matrix": "unread"}}, "studies": {"s": entry}}
    options = Config({**config, "seed": 1}, Path()).study("s").options
    samples = make_study("s", options, 1, {"d": Dataset(values, sheet, group)}).samples
    effects = gene_effects(values, samples.design)
    of_sets, of_modules = set_effects(values, samples.design, sets), []
    # Modules do not depend on the table of edges, which would take half of the time.
    with patch("shrinkcov.coexpression.analysis.edge_table", return_value=(pd.DataFrame(), [])):
        networks, _ = fit_networks(samples, effects, 1, None)
    for network in networks:
        tests = module_traits(samples, network, module_scores(samples, network))
        of_modules.append(tests.assign(group=network.name))
    tables = {"set_effects": of_sets} | ({"traits": pd.concat(of_modules)} if networks else {})
    found = pd.concat(
        table.loc[table["q_value"] <= RATE, ["trait", "level"]].assign(of=kind)
        for kind, table in zip(KINDS, [effects, *tables.values()], strict=False)
    )
    checks = design_checks(samples, effects, **tables) if len(found) else []
    return found, samples.design, {check.topic for check in checks}


def made_up(repeats: int = 50) -> Rows:
    """The share of runs with a false finding in real samples, with and without a warning.

    Each run finds its modules anew among 300 genes. A run makes up to dozens of lists, each at a
    false discovery rate of 5%, so their number is a cause too.
    """
    for family in random_designs.FAMILIES:
        runs = []
        for seed in range(100, 100 + repeats):
            try:
                found, design, topics = made_up_run(family, seed)
            except InputError:  # The real subjects cannot fill this design.
                continue
            first = design.comparisons[0]
            genes = found[(found["trait"] == first.trait) & (found["of"] == "gene")]
            n_headline = (genes["level"] == "any").sum() if first.has_any else len(genes)
            is_sound = not topics & CAUSES
            runs.append(
                {
                    "a finding": len(found),
                    "a finding and no warning of replicates or spread": len(found) * is_sound,
                    "a finding and no warning of its cause": len(found)
                    * (is_sound and "many_lists" not in topics),
                    "a gene in the first headline": n_headline,
                }
            )
        yield family, "runs", len(runs)
        for measure, share in (pd.DataFrame(runs) > 0).mean().items():
            yield family, f"runs with {measure}", share


def small_groups(repeats: int = 100) -> Rows:
    """The share of runs with any gene, between two groups of real samples that are drawn alike."""
    values, rng = study("pickrell")[0], np.random.default_rng(1)
    for n in (2, 3):
        found = []
        for _ in range(repeats):
            some = values.sample(2 * n, random_state=rng)
            design = Design(pd.DataFrame({"side": ["a", "b"] * n}, some.index), ["side"])
            found.append(gene_tests(some, design.comparisons[0])["q_value"].min() <= RATE)
        yield f"pickrell, {n} a side", "runs with any gene", np.mean(found)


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
    """For 20,000 simulated genes in 300 samples with 10% gaps. The memory is the process's peak."""
    rng = np.random.default_rng(1)
    values = pd.DataFrame(rng.normal(8, 1, (300, 20_000))).mask(rng.random((300, 20_000)) < 0.1)
    sheet = pd.DataFrame(product(range(150), ["pre", "post"]), columns=["subject", "visit"])
    sheet["arm"] = np.where(sheet["subject"] % 2, "drug", "placebo")
    for traits in ("visit", "arm*visit"):
        start = time.process_time()
        estimate_effects(values, sheet, traits, subject="subject")
        yield traits, "CPU seconds", time.process_time() - start
        yield traits, "GB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main() -> None:
    """Print a row per case and measure."""
    every = (speed, limma, contrasts, noise, made_up, small_groups, shrinkage, programmes, camera)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    print("part\tcase\tmeasure\tvalue")
    for name in parser.parse_args().parts:
        for case, measure, value in parts[name]():
            print(name, case, measure, f"{value:.3g}", sep="\t", flush=True)


if __name__ == "__main__":
    main()
