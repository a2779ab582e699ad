"""A column that is no sample never decides how the samples are read."""

import csv
import zipfile

import numpy as np
import openpyxl
import pytest

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError

# How a cell is written from two whole numbers.
CELLS = [
    "{0}",
    "{0},{1}",
    "{0}.{1}",
    "1.{2:03}",
    "1,{2:03}",
    "1,{2:03},{2:03}",
    "1.{2:03}.{2:03}",
    ";".join(["{0}"] * 12),
    ",".join(["{1}"] * 12),
    "|".join(["{1}"] * 12),
    "kinase {2} of {0} {1} 2 3 4 5 6 7 8 9",
    "",
]
# How the samples' values are written, and the separators that then leave no doubt.
STYLES = {
    "three decimals": ("{:.3f}".format, ".", ",;\t"),
    "three decimals after a comma": ("{:.3f}".format, ",", ";\t"),
    "any decimals": (lambda value: str(round(value, 3)), ".", ",;\t"),
    "any decimals after a comma": (lambda value: str(round(value, 3)), ",", ";\t"),
}


def write(path, rows, separator):
    with path.open("w", newline="") as stream:
        csv.writer(stream, delimiter=separator).writerows(rows)


def annotation(rng, n_rows):
    """Cells of one form, among which a few may have another."""
    usual, odd = rng.choice(CELLS, 2)
    forms = np.where(rng.random(n_rows) < rng.choice([0.03, 0.5]), odd, usual)
    return [form.format(*rng.integers(10**5, 10**6, 2), rng.integers(1000)) for form in forms]


@pytest.mark.parametrize("layout", ["named", "sheet", "declared", "rows", "long", "folder"])
@pytest.mark.parametrize("seed", range(12))
def test_drawn_annotation_changes_no_value(tmp_path, layout, seed):
    rng = np.random.default_rng([seed, len(layout)])
    spell, mark, separators = list(STYLES.values())[seed % len(STYLES)]
    separator = str(rng.choice(list(separators)))
    n_genes, n_samples = rng.integers(21, 60), rng.integers(3, 9)
    values = (rng.uniform(4, 12, (n_genes, 1)) + rng.random((n_genes, n_samples))).round(3)
    cells = [[spell(value).replace(".", mark) for value in row] for row in values.tolist()]
    genes, samples = [f"g{i}" for i in range(n_genes)], [f"s{i}" for i in range(n_samples)]
    known = layout in ("named", "folder")
    added = ["OMIM", "Start", "Length", "notes"] if known else ["foo", "bar", "baz", "qux"]
    added = added[: rng.integers(1, 5)]
    path, spec = tmp_path / "m.txt", {}

    def annotated(header, rows):
        columns = [list(column) for column in zip(header, *rows, strict=True)]
        for name in added:
            columns.insert(rng.integers(1, len(columns) + 1), [name, *annotation(rng, len(rows))])
        return zip(*columns, strict=True)

    if layout == "rows":
        rows = [[name, *own] for name, *own in zip(samples, *cells, strict=True)]
        write(path, annotated(["sample", *genes], rows), separator)
        spec = {"samples_in": "rows", "annotations": added}
    elif layout == "long":
        rows = [[g, s, cells[i][j]] for i, g in enumerate(genes) for j, s in enumerate(samples)]
        write(path, annotated(["gene", "sample", "value"], rows), separator)
        spec = {"value_column": "value"}
    elif layout == "folder":
        (path := tmp_path / "folder").mkdir()
        for index, name in enumerate(samples):
            rows = [[gene, own[index]] for gene, own in zip(genes, cells, strict=True)]
            write(path / f"{name}.txt", annotated(["gene", "value"], rows), separator)
    else:
        rows = [[gene, *own] for gene, own in zip(genes, cells, strict=True)]
        write(path, annotated(["gene", *samples], rows), separator)
        write(tmp_path / "s.csv", [["sample", "arm"], *([name, "a"] for name in samples)], ",")
        spec = {"sheet": {"samples": tmp_path / "s.csv"}, "declared": {"annotations": added}}
        spec = spec.get(layout, {})
    found = read_dataset(path, **spec).values
    assert (list(found.index), list(found.columns)) == (samples, genes)
    np.testing.assert_array_equal(found, values.T)


def test_annotation_does_not_settle_a_doubt_either(tmp_path):
    rows = [["gene", "a", "b", "GC"], ["g1", "1.234", 12, "0.41"], ["g2", 345, "2.500", "0.5"]]
    write(tmp_path / "m.tsv", rows, "\t")
    with pytest.raises(InputError, match="`decimal"):
        read_dataset(tmp_path / "m.tsv")
    assert read_dataset(tmp_path / "m.tsv", decimal=",").values.loc["a", "g1"] == 1234


@pytest.mark.parametrize("samples_in", ["columns", "rows"])
@pytest.mark.parametrize(("mark", "separator"), [(",", "\t"), (",", ";"), (".", ";"), (".", ",")])
@pytest.mark.parametrize("n_genes", [80, 300])  # only of 300 do some lie on both sides
def test_counts_around_a_thousand_show_their_mark(tmp_path, mark, separator, samples_in, n_genes):
    rng = np.random.default_rng(0)
    counts = rng.poisson(
        2 ** rng.uniform(0, 13, (n_genes, 1)) * rng.uniform(0.7, 1.4, (n_genes, 4))
    )
    rows = [
        [f"g{i}", *(f"{n:,}".replace(",", mark) for n in row)] for i, row in enumerate(counts + 1)
    ]
    rows = [["id", *"abcd"], *rows]
    write(tmp_path / "m.txt", rows if samples_in == "columns" else np.transpose(rows), separator)
    spec = {"values": "counts", "samples_in": samples_in, "filter": {"min_cpm": 0}}
    np.testing.assert_array_equal(read_dataset(tmp_path / "m.txt", **spec).counts, counts.T + 1)


@pytest.mark.parametrize(
    "odd", ["1,234\t2\t1", "1,234\t0\t0", "1,234\t2,345\t3,456", "1,001\t990\t1200"]
)
def test_counts_whose_mark_may_be_a_decimal_are_asked_about(tmp_path, odd):
    rows = "".join(f"g{i}\t{900 + i}\t{910 + i}\t{920 + i}\n" for i in range(30))
    (tmp_path / "m.tsv").write_text(f"id\ta\tb\tc\n{rows}odd\t{odd}\n")
    with pytest.raises(InputError) as caught:
        read_dataset(tmp_path / "m.tsv", values="counts")
    assert caught.value.remedy == {"decimal": "."}


def test_thousands_points_between_commas_are_not_taken_for_decimals(tmp_path):
    rows = [["gene", "a", "b"], *([f"g{i}", f"1.{i}07", 100 + i] for i in range(10))]
    write(tmp_path / "m.csv", rows, ",")
    with pytest.raises(InputError, match="`decimal"):
        read_dataset(tmp_path / "m.csv")


@pytest.mark.parametrize("seed", range(12))
def test_counts_without_ids_keep_their_first_sample(tmp_path, seed):
    rng = np.random.default_rng(seed)
    n_genes, names = rng.integers(30, 300), [["WT_1", "WT_2", "KO_1"], list("abcde")][seed % 2]
    means = np.exp(rng.normal(7, 2 * (seed % 3 > 0), (n_genes, 1)))
    counts = rng.poisson(means, (n_genes, len(names)))
    write(tmp_path / "m.csv", [names, *counts.tolist()], ",")
    np.testing.assert_array_equal(read_dataset(tmp_path / "m.csv").values, counts.T)
    ids = rng.choice(10**6, n_genes, replace=False) + 10**4
    write(tmp_path / "m.csv", [["EG", *names], *np.c_[ids, counts].tolist()], ",")
    assert list(read_dataset(tmp_path / "m.csv").values.columns) == list(map(str, ids))


@pytest.mark.parametrize("first", ["X", "Sample", "patient"])
def test_a_first_sample_may_be_named_like_a_column_of_ids(tmp_path, first):
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.exp(rng.normal(4, 2, (200, 1))), (200, 4))
    write(tmp_path / "m.csv", [[first, "b", "c", "d"], *counts.tolist()], ",")
    np.testing.assert_array_equal(read_dataset(tmp_path / "m.csv").values, counts.T)
    counts[:, 0] = rng.integers(1, 150, 200)  # Ids that repeat are still ids.
    write(tmp_path / "m.csv", [[first, "b", "c", "d"], *counts.tolist()], ",")
    assert len(read_dataset(tmp_path / "m.csv", duplicate_genes="sum").values) == 3


def test_a_first_column_that_could_be_either_is_a_question(tmp_path):
    write(tmp_path / "m.csv", [["a", "b", "c"], [31, 40, 12], [17, 25, 33], [28, 11, 19]], ",")
    with pytest.raises(InputError) as question:
        read_dataset(tmp_path / "m.csv")
    assert read_dataset(tmp_path / "m.csv", **question.value.remedy).values.shape == (3, 3)


def workbook(path, further_rows):
    """Thirty genes in three samples, and then rows given as XML."""
    book = openpyxl.Workbook()
    for row in [["gene", "a", "b", "c"], *([f"g{i}", i, i + 2, i * i] for i in range(30))]:
        book.active.append(row)
    book.save(path.with_name("clean.xlsx"))
    with zipfile.ZipFile(path.with_name("clean.xlsx")) as clean, zipfile.ZipFile(path, "w") as new:
        for name in clean.namelist():
            end = b"</sheetData>"
            new.writestr(name, clean.read(name).replace(end, further_rows.encode() + end))
    return path


def far_cells(rows, content):
    return "".join(f'<row r="{r}"><c r="XFD{r}" t="str">{content}</c></row>' for r in rows)


@pytest.mark.parametrize(("rows", "content"), [([200_000], "<v> </v>"), (range(40, 5000), "")])
def test_stray_empty_cells_of_a_workbook_are_ignored(tmp_path, rows, content):
    found = read_dataset(workbook(tmp_path / "m.xlsx", far_cells(rows, content))).values
    assert found.equals(read_dataset(tmp_path / "clean.xlsx").values)


def test_a_stray_value_is_refused_with_its_place(tmp_path):
    with pytest.raises(InputError, match=r"\b900\b"):
        read_dataset(workbook(tmp_path / "m.xlsx", far_cells([900], "<v>x</v>")))
