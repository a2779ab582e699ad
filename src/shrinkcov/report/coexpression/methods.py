"""The methods paragraph of a co-expression study: its record of steps, in order."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from shrinkcov.report.formats import joined

# By how a step cites them.
REFERENCES = {
    "Benjamini and Hochberg 1995": "Controlling the false discovery rate: a practical and powerful "
    "approach to multiple testing. Journal of the Royal Statistical Society B 57:289.",
    "Blondel et al. 2008": "Fast unfolding of communities in large networks. Journal of "
    "Statistical Mechanics P10008.",
    "Bø et al. 2004": "LSimpute: accurate estimation of missing values in microarray data with "
    "least squares methods. Nucleic Acids Research 32:e34.",
    "Dey and Stephens 2018": "CorShrink: empirical Bayes shrinkage estimation of correlations, "
    "with applications. bioRxiv 368316.",
    "Langfelder and Horvath 2008": "WGCNA: an R package for weighted correlation network analysis. "
    "BMC Bioinformatics 9:559.",
    "Langfelder et al. 2011": "Is my network module preserved and reproducible? PLoS Computational "
    "Biology 7:e1001057.",
    "Law et al. 2014": "voom: precision weights unlock linear model analysis tools for RNA-seq "
    "read counts. Genome Biology 15:R29.",
    "Mölder et al. 2021": "Sustainable data analysis with Snakemake. F1000Research 10:33.",
    "Parsana et al. 2019": "Addressing confounding artifacts in reconstruction of gene "
    "co-expression networks. Genome Biology 20:94.",
    "Robinson and Oshlack 2010": "A scaling normalization method for differential expression "
    "analysis of RNA-seq data. Genome Biology 11:R25.",
    "Schäfer and Strimmer 2005": "A shrinkage approach to large-scale covariance matrix estimation "
    "and implications for functional genomics. Statistical Applications in Genetics and Molecular "
    "Biology 4:32.",
    "Smyth 2004": "Linear models and empirical Bayes methods for assessing differential expression "
    "in microarray experiments. Statistical Applications in Genetics and Molecular Biology 3:3.",
    "Stephens 2017": "False discovery rates: a new deal. Biostatistics 18:275.",
    "Wu and Smyth 2012": "Camera: a competitive gene set test accounting for inter-gene "
    "correlation. Nucleic Acids Research 40:e133.",
}


class Methods(NamedTuple):
    """A paragraph, and the works that it cites."""

    paragraph: str
    references: list[str]


def methods_text(summary: Mapping[str, Any], run: Mapping[str, Any]) -> Methods:
    """`run` holds the `config` and `versions`. A step that all networks share is stated once."""
    places: dict[str, list[str]] = {}
    cited = {"Mölder et al. 2021"} if "snakemake" in run["versions"] else set()
    for step in summary["steps"]:
        text = step["text"][0].lower() + step["text"][1:]
        text += f" ({'; '.join(step['citations'])})" * bool(step["citations"])
        places.setdefault(text, []).extend([step["group"]] * bool(step["group"]))
        cited.update(step["citations"])
    sentences = [
        f"In {joined(groups)}, we {text}."
        if 0 < len(groups) < len(summary["groups"])
        else f"We {text}."
        for text, groups in places.items()
    ]
    references = [f"{name}. {REFERENCES[name]}" for name in sorted(cited)]
    return Methods(" ".join([_software(run), *sentences]), references)


def _software(run: Mapping[str, Any]) -> str:
    versions = run["versions"]
    names = {"Python": "Python", "numpy": "NumPy", "scipy": "SciPy"}
    used = [f"{label} {versions[name]}" for name, label in names.items() if name in versions]
    if "snakemake" in versions:
        used.append(f"Snakemake {versions['snakemake']} (Mölder et al. 2021)")
    return (
        f"The data were analysed with shrinkcov {versions['shrinkcov']} (random seed "
        f"{run['config']['seed']}), using {joined(used)}."
    )
