"""Designs drawn at random, values for them, and their effects by least squares written naively.

The trait under study is `a`. `b` is a second factor, and `x` a number. benchmarks/effects.py draws
from here too.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd


class Case(NamedTuple):
    """`options` are those of `estimate_effects`, and `gaps` is the share of missing values."""

    sheet: pd.DataFrame
    options: dict
    gaps: float


def levels(name, rng, most):
    return [f"{name}{number}" for number in range(rng.integers(2, most + 1))]


def one_factor(rng):
    """Unequal groups, down to one sample."""
    rows = [{"a": a} for a in levels("a", rng, 4) for _ in range(rng.choice([1, 2, 3, 5, 12]))]
    return rows + [{"a": "a0"}] * 2, {"traits": ["a"]}


def two_factors(rng):
    """Unequal cells, of which some are empty."""
    cells = product(levels("a", rng, 3), levels("b", rng, 3))
    rows = [{"a": a, "b": b} for a, b in cells for _ in range(rng.choice([0, 1, 2, 3, 3, 4, 6]))]
    rows += [{"a": "a0", "b": "b1"}, {"a": "a1", "b": "b1"}, {"a": "a1", "b": "b0"}] * 2
    asked = [{"traits": ["a*b"]}, {"traits": ["a*b"]}, {"traits": ["a"], "group": "b"}]
    return rows, [*asked, {"traits": ["a*x"]}][rng.integers(4)]


def aligned(rng):
    """`b` nearly follows `a`, or one of its levels does so entirely."""
    a = np.repeat([0, 1, 2], rng.integers(4, 9, 3))
    b = np.where(rng.random(len(a)) < 0.25, rng.integers(0, 2, len(a)), a)
    b[:2], b[a.searchsorted(1)] = (0, 1), 0
    rows = [{"a": f"a{i}", "b": f"b{j}"} for i, j in zip(a, b, strict=True)]
    return rows, [{"traits": ["a", "b"]}, {"traits": ["a"], "adjust": ["b"]}][rng.integers(2)]


def paired(rng):
    """Subjects give a sample of each level, with dropout. Some controls give only their own."""
    visits, dropout = levels("a", rng, 4), rng.choice([0, 0.2])
    rows = [
        {"subject": number, "a": a}
        for number in range(rng.integers(4, 11))
        for a in visits
        if number < 3 or rng.random() > dropout
    ]
    rows += [{"subject": 20 + number, "a": "a9"} for number in range(rng.choice([0, 0, 5]))]
    return rows, {"traits": ["a"]}


def nested(rng):
    """Each subject has one level, and some levels have more repeats than others."""
    rows = []
    for a in levels("a", rng, 3):
        most = rng.integers(1, 5)
        for number in range(rng.integers(3, 10)):
            rows += [{"subject": f"{a}{number}", "a": a}] * rng.integers(max(most - 1, 1), most + 1)
    return [rows[0], *rows], {"traits": ["a"]}


def dropout(rng):
    """Arms `a` are followed over the visits `b`, and each arm drops out at its own rate."""
    rows, visits = [], levels("b", rng, 5)
    for a in levels("a", rng, 3):
        rate = rng.choice([0, 0.2, 0.6])
        for number in range(rng.integers(3, 9)):
            n_visits = 1 + (rng.random(len(visits) - 1) > rate * (number > 0)).cumprod().sum()
            rows += [{"subject": f"{a}{number}", "a": a, "b": b} for b in visits[:n_visits]]
    rows += [{"subject": f"extra{number}", "a": "a0", "b": b} for number in (0, 1) for b in visits]
    asked = [{"traits": ["a*b"]}, {"traits": ["a", "b"]}, {"traits": ["a"], "adjust": ["b"]}]
    return rows, asked[rng.integers(3)]


def crossover(rng):
    """Both factors vary within subjects, with missed samples."""
    cells = product(range(rng.integers(4, 8)), levels("a", rng, 3), levels("b", rng, 3))
    rows = [{"subject": s, "a": a, "b": b} for s, a, b in cells if s < 2 or rng.random() > 0.2]
    asked = [{"traits": ["a*b"]}, {"traits": ["a", "b"]}, {"traits": ["a"], "adjust": ["b"]}]
    return rows, asked[rng.integers(3)]


FAMILIES = {
    family.__name__: family
    for family in (one_factor, two_factors, aligned, paired, nested, dropout, crossover)
}


def draw(family, seed):
    """A design of one of the `FAMILIES`, perhaps with a covariate, a contrast and gaps."""
    rng = np.random.default_rng([list(FAMILIES).index(family), seed])
    rows, options = FAMILIES[family](rng)
    sheet = pd.DataFrame(rows).astype(str).sample(frac=1, random_state=rng)
    sheet = sheet.set_axis([f"s{number}" for number in range(len(sheet))])
    sheet["x"] = rng.normal(50, 10, len(sheet))
    covariates = {"weight": rng.normal(25, 3, len(sheet))}
    covariates["batch"] = rng.permutation(np.resize(["p", "q"], len(sheet)))
    if "subject" in sheet:
        options["subject"] = "subject"
        codes = pd.factorize(sheet["subject"])[0]
        covariates["age"] = rng.uniform(20, 80, len(sheet))[codes]
        if family in ("nested", "dropout") and rng.random() < 0.5:  # numbered anew in each arm
            sheet["number"] = sheet["subject"].groupby(sheet["a"]).transform(_renumbered)
            options["subject"] = ["a", "number"]
    if len(sheet) > 12 and rng.random() < 0.6:
        name = str(rng.choice(list(covariates)))
        sheet[name], options["adjust"] = covariates[name], [*options.get("adjust", []), name]
    if len(present := list(rng.permutation(sorted(set(sheet["a"]))).astype(object))) > 2:
        options["contrasts"] = [["a", *present[:2]], ["a", present[:2], present[2]]]
    return Case(sheet, options, rng.choice([0, 0, 0.1]))


def _renumbered(subjects):
    return [f"n{code}" for code in pd.factorize(subjects)[0]]


def noise(case, n_genes, rng):
    """Genes of unequal variance, on which subjects and covariates act, but no trait."""
    sheet = case.sheet
    values = rng.normal(size=(len(sheet), n_genes))
    if "subject" in sheet:
        subjects = dummies(sheet["subject"])
        values += rng.choice([0.3, 1, 2]) * subjects @ rng.normal(size=(subjects.shape[1], n_genes))
    values *= np.sqrt(8 / rng.chisquare(8, n_genes))
    for name in case.options.get("adjust", []):
        terms = dummies(sheet[name])
        values += terms @ rng.normal(size=(terms.shape[1], n_genes))
    values = values / 4 + rng.uniform(4, 12, n_genes)
    return pd.DataFrame(values, sheet.index).mask(rng.random(values.shape) < case.gaps)


def dummies(column):
    """An indicator for each label, or a number less its mean."""
    if column.dtype.kind == "f":
        return ((column - column.mean()) / column.std()).to_numpy()[:, None]
    return (column.to_numpy()[:, None] == column.unique().astype(object)).astype(float)


def cell_weights(record, level):
    """What a row's names say that it is, as a weight for each combination of levels.

    A number has the one level `slope`.
    """
    sides = []
    for column, name in zip(record["columns"], level.split(":"), strict=True):
        if column not in record["baseline"]:
            sides.append([("slope", 1)])
            continue
        first, _, second = name.partition(" vs ")
        first, second = first.split(","), (second or record["baseline"][column]).split(",")
        sides.append([(x, 1 / len(first)) for x in first] + [(x, -1 / len(second)) for x in second])
    sides += [[(at, 1)] for at in record["within"].values()]
    return {
        tuple(name for name, _ in cell): np.prod([weight for _, weight in cell])
        for cell in product(*sides)
    }


def naive_effect(case, y, record, level):
    """One gene's effect, from a regressor for each cell; NaN if the data do not determine it.

    None if it rests on a convention, as the mean over visits does for an arm that lacks one.
    """
    weights, factors = cell_weights(record, level), [*record["columns"], *record["within"]]
    use, sheet = record["subject_use"], case.sheet.assign(y=y)
    if level in record["between_levels"]:
        use, sheet = "unit", sheet[sheet["a"].isin([cell[0] for cell in weights])]
    if use != "block" and "subject" in sheet:
        for name, at in record["within"].items():
            if sheet.groupby("subject")[name].nunique().max() > 1:
                sheet = sheet[sheet[name] == at]
    if (sheet := sheet.dropna(subset="y")).empty:
        return np.nan
    labels = [["slope"] * len(sheet) if name == "x" else sheet[name] for name in factors]
    cells = list(zip(*labels, strict=True))
    names = list(dict.fromkeys([*weights, *cells]))
    terms = np.array([[cell == name for name in names] for cell in cells], dtype=float)
    terms *= sheet[["x"]].to_numpy() if "x" in factors else 1
    removed = [] if level in record["between_levels"] else record["removed_before_averaging"]
    given = [name for name in record["given"] if name not in removed]
    units = pd.Series(sheet.index, sheet.index)
    if use == "unit":
        units = sheet["subject"]
    elif use == "block":
        conditions = [name for name in given if name not in case.options.get("adjust", [])]
        units = sheet[["subject", *factors, *conditions]].astype(str).agg(" ".join, axis=1)
        given.append("subject")
    table = np.hstack([terms, np.ones((len(sheet), 1)), *(dummies(sheet[name]) for name in given)])
    members = dummies(units)
    means = members.T @ table / members.sum(axis=0)[:, None]
    contrast = np.zeros(table.shape[1])
    contrast[: len(weights)] = list(weights.values())
    if (of_units := _estimator(contrast, means)) is None:
        return np.nan
    # Each unit's level, at the mean of what was removed, is fitted with a term for each unit.
    columns, wanted = [members], [of_units]
    for name in removed:
        first, *second = (case.sheet[side].unique().astype(object) for side in name.split("*"))
        seen = [
            sheet[side].to_numpy()[:, None] == own
            for side, own in zip(name.split("*"), [first, *second], strict=True)
        ]
        if second:  # The arm is the subject's own, and the visits count alike.
            columns.append(np.einsum("ni,nj->nij", *seen).reshape(len(sheet), -1))
            arms = of_units @ (members.T @ seen[0] > 0)
            wanted.append(np.repeat(arms / len(second[0]), len(second[0])))
        else:
            columns.append(seen[0])
            wanted.append(np.zeros(len(first)))
    of_samples = _estimator(np.concatenate(wanted), np.hstack(columns).astype(float))
    return None if of_samples is None else of_samples @ sheet["y"].to_numpy()


def _estimator(contrast, table):
    """The weights of the rows in the least-squares estimate of a contrast, if it has one."""
    weights = contrast @ np.linalg.pinv(table, 1e-10)
    return weights if np.allclose(weights @ table, contrast, atol=1e-7) else None
