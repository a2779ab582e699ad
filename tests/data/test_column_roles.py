"""Which columns are samples, by their headings and their values."""

import numpy as np
import pandas as pd
import pytest

from shrinkcov.errors import InputError, collecting_notes
from shrinkcov.reading.tables.matrix_and_sheets import read_matrix_and_sheets

SAMPLES = ["WT_1", "WT_2", "WT_3", "KO_1", "KO_2", "KO_3"]
N_GENES = 300


def counts(seed=0, names=SAMPLES):
    rng = np.random.default_rng(seed)
    means = np.exp(rng.normal(4, 2, (N_GENES, 1)) + rng.normal(0, 0.4, (N_GENES, len(names))))
    drawn = rng.poisson(means * rng.uniform(0.5, 2, len(names)))
    return pd.DataFrame(drawn, [f"g{number}" for number in range(N_GENES)], names)


def logs(seed=0, names=SAMPLES):
    return np.log2(counts(seed, names) + 0.5).round(3)


def ratios(seed=0, names=SAMPLES):
    values = logs(seed, names)
    return values.sub(values.mean(axis=1), axis=0).round(3)


@pytest.fixture
def read(tmp_path):
    def read(table, sheet=None, **spec):
        table.to_csv(tmp_path / "m.csv")
        if sheet:
            (tmp_path / "s.csv").write_text(sheet, encoding="utf-8")
            spec["samples"] = tmp_path / "s.csv"
        with collecting_notes() as notes:
            values, *_ = read_matrix_and_sheets({"matrix": tmp_path / "m.csv", **spec})
        return list(values.index), " ".join(notes)

    return read


RNG = np.random.default_rng(1)
# No list of headings has these.
STRANGERS = {
    "locus": np.sort(RNG.integers(10**5, 10**8, N_GENES)),
    "UID": RNG.permutation(N_GENES) + 10**6,
    "PEP": RNG.uniform(0, 1, N_GENES) ** 3,
    "bp": np.exp(RNG.normal(12, 0.7, N_GENES)).round(),
}


@pytest.mark.parametrize("make", [counts, logs])
@pytest.mark.parametrize("heading", STRANGERS)
def test_annotation_is_known_by_its_values(read, make, heading):
    samples, said = read(make().assign(**{heading: STRANGERS[heading]}))
    assert samples == SAMPLES
    assert f"the columns {heading!r} ({heading!r} " in said


def test_annotation_beside_log_ratios_which_follow_nothing(read):
    assert read(ratios().assign(locus=STRANGERS["locus"], UID=STRANGERS["UID"]))[0] == SAMPLES


@pytest.mark.parametrize("make", [counts, logs, ratios])
def test_statistics_are_known_by_being_computed(read, make):
    table = make()
    made = {
        "WT": table.iloc[:, :3].mean(axis=1),
        "Median_1": table.iloc[:, :3].median(axis=1),
        "Median_2": table.iloc[:, 3:].median(axis=1),
        "SD_1": table.iloc[:, :3].std(axis=1),
        "SD_2": table.iloc[:, 3:].std(axis=1),
        "P value 2h": STRANGERS["PEP"],
        "logFC.drug": table["KO_1"] - table["WT_1"],
    }
    assert read(table.assign(**made).round(3))[0] == SAMPLES


def test_a_mean_of_normalised_values_is_no_sample(read):
    table = counts().astype(float) + 0.25
    assert read(table.assign(Average=(table / table.mean()).mean(axis=1) * 400))[0] == SAMPLES


@pytest.mark.parametrize("make", [counts, logs, ratios])
@pytest.mark.parametrize(
    "names",
    [
        ["Low_1", "Low_2", "Median_1", "Median_2", "High_1", "High_2"],
        ["FC_1", "FC_2", "FC_3", "SD_1", "SD_2", "SD_3"],
        ["0 h", "30 min", "1 h", "2 h", "4 h", "8 h"],
        ["Ratio a", "Ratio b", "Ratio c", "Ratio d"],
        ["Norm_1", "Norm_2", "Tumor_1", "Tumor_2"],
    ],
)
def test_samples_with_suspect_names_stay(read, make, names):
    assert read(make(names=names))[0] == names


def test_a_sample_called_b_is_no_statistic_of_limma(read):
    table = logs(names=list("ABCD")).assign(logFC=0.5, t=2)
    assert read(table)[0] == list("ABCD")


@pytest.mark.parametrize("seed", range(8))
def test_plain_tables_raise_no_alarm(read, seed):
    names = ["liver", "lung", "brain", "heart", "skin"]
    for make in (counts, logs, ratios):
        table = make(seed, names).sort_values("lung").iloc[:: (1, 10, 50)[seed % 3]]
        assert read(table) == (names, "")


def test_a_failed_library_is_still_a_sample(read):
    table = counts().assign(KO_3=np.random.default_rng(0).poisson(0.2, N_GENES))
    assert read(table) == (SAMPLES, "")


@pytest.mark.parametrize(
    ("heading", "values"),
    [("blank", np.random.default_rng(0).poisson(0.2, N_GENES)), ("Total", counts(0, range(7))[6])],
)
def test_mixed_evidence_stops_until_a_key_decides(read, heading, values):
    table = counts(0, [*SAMPLES, heading]).assign(**{heading: values})
    with pytest.raises(InputError, match=rf"`annotations: \[{heading}\]`.*`annotations: \[\]`"):
        read(table)
    assert read(table, annotations=[heading])[0] == SAMPLES
    assert read(table, exclude=heading)[0] == SAMPLES
    assert read(table, annotations=[])[0] == [*SAMPLES, heading]
    assert read(table, f"id,g\nWT_1,x\n{heading},y\n")[0] == ["WT_1", heading]


@pytest.mark.parametrize(
    ("raw", "scaled"), [("{}_raw", "{}_rpkm"), ("count.{}", "FPKM.{}"), ("{}", "{} normalized")]
)
def test_raw_and_normalised_side_by_side(read, raw, scaled):
    whole, other = counts().rename(columns=raw.format), (counts() / 7).rename(columns=scaled.format)
    table = whole.join(other)
    with pytest.raises(InputError, match=r"several columns for each sample.*`value_column`"):
        read(table)
    assert read(table, values="counts")[0] == list(whole)
    assert read(table, values="expression")[0] == list(other)
    assert read(table, value_column=scaled.format("").strip(" ._"))[0] == list(other)
    assert read(table, "id,g\nWT_1,x\nKO_1,y\n", values="counts")[0] == ["WT_1", "KO_1"]
    assert read(table, f"id,g\n{other.columns[0]},x\n{other.columns[1]},y\n")[0] == list(other)[:2]


def test_two_scales_under_names_that_say_nothing(read):
    table = counts().join((counts() / 7).add_suffix(".1"))
    assert read(table, values="counts")[0] == SAMPLES
    for twice in (table, logs().join((2 ** logs()).add_suffix(".1"))):
        with pytest.raises(InputError, match="several columns for each sample"):
            read(twice)


def test_results_without_samples_are_refused(read):
    table = logs(names=["baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"])
    with pytest.raises(InputError, match="statistics, not samples"):
        read(table)


@pytest.mark.parametrize(
    "turned",
    [
        logs().iloc[:4].T.rename_axis("Patient ID").set_axis(list("wxyz"), axis=1),
        logs().iloc[:4].T.set_axis([f"GSM{n}" for n in range(6)]).set_axis(list("wxyz"), axis=1),
        logs().iloc[:4].T.set_axis([f"ENSG0000000{n}" for n in range(4)], axis=1),
        logs().iloc[:4].T.set_axis(list("wxyz"), axis=1).assign(sex=list("mfmfmf")),
    ],
)
def test_samples_in_rows_are_pointed_out(read, turned):
    assert "`samples_in: rows`" in read(turned)[1]


def test_a_trait_among_the_genes_is_known_by_its_values(read):
    table = logs()
    table.loc["Cage"] = [1, 1, 2, 2, 3, 3]
    assert "'Cage' has only whole numbers" in read(table)[1]
    assert "'Cage' has only whole numbers" in read(table.T, samples_in="rows")[1]


def test_few_rows_still_show_another_scale(read):
    table = counts().iloc[:6].assign(UID=STRANGERS["UID"][:6])
    with pytest.raises(InputError, match="'UID' is far larger"):
        read(table)
