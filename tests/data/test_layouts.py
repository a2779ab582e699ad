"""Small made-up tables with the headings that each tool writes."""

import io

import numpy as np
import pandas as pd
import pytest

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError


@pytest.fixture
def read(tmp_path):
    def read(text, sheet=None, **spec):
        content = text.replace("|", "\t").encode() if isinstance(text, str) else text
        (tmp_path / "m").write_bytes(content)
        (tmp_path / "s").write_text(sheet or "", encoding="utf-8")
        return read_dataset(tmp_path / "m", samples=sheet and tmp_path / "s", **spec)

    return read


def cells(dataset):
    return dataset.values.fillna(-1).to_dict("list")


MAXQUANT = (
    "Protein IDs|Gene names|Peptides a|Peptides b|Score|Intensity|Intensity a|Intensity b|iBAQ|"
    "iBAQ peptides|iBAQ a|iBAQ b|LFQ intensity a|LFQ intensity b|Only identified by site|Reverse|"
    "Potential contaminant|id|MS/MS IDs\n"
    f"P1;P9|Aa;Ab|2|3|9.5|30|10|20|3|9|1|2|11|0||||0|{'1;' * 70_000}2\n"
    "REV__P2||1|1|6.1|3|1|2|3|9|1|2|1|2||+||1|3\n"
    "P3|Alb|4|4|8.2|70|30|40|7|9|3|4|33|44|||+|2|4;5\n"
    "P4|Cc|4|4|8.2|70|30|40|7|9|3|4|33|44|+|||3|6\n"
    "P5|Dd|5|6|7.7|110|50|60|11|9|5|6|55|66||||4|7\n"
    "17732;17733\n"
)


def test_maxquant(read):
    dataset = read(MAXQUANT)
    assert cells(dataset) == {"P1;P9": [11, 0], "P5": [55, 66]}
    assert dataset.symbols == {"P1;P9": "Aa", "P5": "Dd"}
    assert any("25% of the values" in note and "`zeros: missing`" in note for note in dataset.notes)
    dataset = read(MAXQUANT, "id,g\nb,y\na,x\n", group="g", zeros="missing", missing="keep")
    assert (cells(dataset)["P1;P9"], dataset.groups.to_dict()) == ([11, -1], {"a": "x", "b": "y"})


def test_maxquant_gives_the_quantity_that_is_asked_for(read):
    assert cells(read(MAXQUANT, value_column="Intensity"))["P5"] == [50, 60]
    assert cells(read(MAXQUANT, "id,g\niBAQ a,x\niBAQ b,y\n"))["P5"] == [5, 6]
    assert cells(read(MAXQUANT, include="iBAQ"))["P5"] == [5, 6]
    header, _, rows = MAXQUANT.partition("\n")
    assert cells(read(f"{header.replace(' ', '.')}\n{rows}"))["P5"] == [55, 66]


def test_a_flag_far_down_a_table_is_seen(read):
    rows = [f"P{n}|{n + 1}|{n + 2}|{'+' * (n == 250)}" for n in range(300)]
    genes = read("\n".join(["Protein IDs|LFQ intensity a|LFQ intensity b|Reverse", *rows])).values
    assert (genes.shape[1], "P250" in genes) == (299, False)


def test_fragpipe(read):
    text = (
        "Protein|Protein ID|Gene|Protein Length|Combined Spectral Count|a Spectral Count|"
        "b Spectral Count|a Unique Spectral Count|b Unique Spectral Count|a Intensity|b Intensity|"
        "a MaxLFQ Intensity|b MaxLFQ Intensity|Indistinguishable Proteins\n"
        "contam_P0|P0|KRT1|600|9|4|5|3|3|1.5E7|2E7|{0}|{0}|\n"
        "sp_P1|P1|Aa|300|3|1|2|1|1|100|200|{0}|{1}|\n"
    )
    assert cells(read(text.format(7, 8))) == {"sp_P1": [7, 8]}
    assert cells(read(text.format(0, 0))) == {"sp_P1": [100, 200]}
    assert cells(read(text.format(7, 8), value_column="Spectral Count")) == {"sp_P1": [1, 2]}
    tmt = "Index|NumberPSM|ProteinID|MaxPepProb|ReferenceIntensity|a|b\n"
    tmt += "Aa|9|P1|1|20.1|20.3|19.8\nBb|4|P2|0.99|17.2|17.5|16.9\n"
    assert cells(read(tmt)) == {"Aa": [20.3, 19.8], "Bb": [17.5, 16.9]}


def test_diann_matrix(read):
    text = (
        "Protein.Group|Protein.Names|Genes|First.Protein.Description|N.Sequences|"
        "N.Proteotypic.Sequences|D:\\ms\\a.raw|D:\\ms\\b.raw\n"
        "P1|A_HUMAN|Aa|A kinase|12|11|15.5|\ncRAP-P2|K_HUMAN|KRT1|Keratin|9|9|7|8\n"
        "P3|B_HUMAN|Bb|A channel|3|2|4.5|5.5\n"
    )
    dataset = read(text, "id,g\na,x\nb,y\n", missing="keep")
    assert cells(dataset) == {"P1": [15.5, -1], "P3": [4.5, 5.5]}
    assert (list(dataset.values.index), dataset.symbols) == (["a", "b"], {"P1": "Aa", "P3": "Bb"})


def test_diann_report(read):
    text = (
        "Run.Index|Run|Protein.Group|Genes|Precursor.Id|RT|PG.MaxLFQ|Q.Value|Global.PG.Q.Value\n"
        "0|a|P1|Aa|AAK2|9.1|10.5|0.001|0\n0|a|P1|Aa|CCK2|7.2|10.5|0.002|0\n"
        "1|b|P1|Aa|AAK2|9.2|20.5|0.001|0\n0|a|P2|Bb|DDK2|3.3|30.5|0.001|0\n"
        "1|b|P2|Bb|DDK2|3.4|40.5|0.04|0\n1|b|P3|Cc|EEK2|5.5|50.5|0.001|0.2\n"
    )
    for content in (text, pd.read_csv(io.StringIO(text), sep="|").to_parquet()):
        dataset = read(content, missing="keep")
        assert cells(dataset) == {"P1": [10.5, 20.5], "P2": [30.5, -1]}
        assert dataset.symbols == {"P1": "Aa", "P2": "Bb"}


GCT = (
    "#1.3\n2|3|2|2\nid|pr_gene_symbol|pr_is_lm|a|b|c\ndose|na|na|0|10|-666\ntissue|na|na|x|y|y\n"
    "11|Aa|1|0.5|1|2\n22|Bb|0|3|4|0.25\n"
)


def test_gct_metadata_are_the_sheet(read):
    dataset = read(GCT, group="tissue")
    assert cells(dataset) == {"11": [0.5, 1, 2], "22": [3, 4, 0.25]}
    assert dataset.samples.to_dict("list") == {"dose": ["0", "10", ""], "tissue": ["x", "y", "y"]}
    assert dataset.symbols == {"11": "Aa", "22": "Bb"}
    with pytest.raises(InputError, match="announces 3 genes and 3 samples, but has 2 and 3"):
        read(GCT.replace("2|3|2|2", "3|3|2|2"))


def test_a_long_table_in_any_order(read):
    wide = pd.DataFrame(np.arange(12.0).reshape(3, 4) ** 2, list("abc"), ["g1", "g2", "g3", "g4"])
    long = wide.reset_index(names="sample").melt("sample", var_name="gene", value_name="level")
    long = long.assign(dose=long["sample"].map({"a": 1, "b": 1, "c": 5}), length=long.index // 3)
    for table in (long, long.sample(frac=1, random_state=0).iloc[:, ::-1]):
        for text in (table.to_csv(index=False), table.to_csv()):
            dataset = read(text, group="dose")
            pd.testing.assert_frame_equal(dataset.values, wide, check_like=True)
            assert dataset.groups.to_dict() == {"a": "1", "b": "1", "c": "5"}
    two = long.assign(tpm=long["level"] / 3).to_csv(index=False)
    with pytest.raises(InputError, match=r"'level', 'tpm'.*`value_column`"):
        read(two)
    with pytest.raises(InputError, match=r"long table.*`sample`"):
        read(long.iloc[:, :3].set_axis(["u", "v", "w"], axis=1).to_csv(index=False))


def test_perseus_describes_its_columns_below_the_header(read):
    text = "LFQ intensity a|LFQ intensity b|Reverse|Protein IDs\n#!{Type}E|E|C|T\n"
    text += "#!{C:Group}x|y||\n21.5|22.5||P1\n23.5|20.1|+|P2\n25.5|22.7||P3\n"
    assert cells(read(text)) == {"P1": [21.5, 22.5], "P3": [25.5, 22.7]}


def test_maxquants_peptides(read):
    text = "Sequence|PEP|Intensity|Intensity a|Intensity b|Reverse|Potential contaminant|id\n"
    text += "AAK|0.01|3|1|2|||0\nCCK|0.01|7|3|4|+||1\nDDK|0.02|11|5|6|||2\nEEK|0.02|9|4|5||+|3\n"
    assert cells(read(text)) == {"AAK": [1, 2], "DDK": [5, 6]}


def test_a_word_processors_dash_denies_too(read):
    sheet = "id,state\na,infected lung\nb,non\u2013infected lung\n"
    dataset = read("gene|a|b\ng1|1.5|2.5\ng2|3.5|0.5\n", sheet, include={"state": "infected"})
    assert list(dataset.values.index) == ["a"]


def test_olinks_long_export(read):
    lines = ["SampleID;Index;OlinkID;UniProt;Assay;PlateID;QC_Warning;LOD;NPX"]
    for number, assay in enumerate(["IL6", "IL6", "TNF"]):  # an assay may be on two panels
        for index, sample in enumerate(["01", "Control_1", "CONTROL_SAMPLE", "CONTROL_SAMPLE"]):
            lines.append(f"{sample};{index};OID{number};P1;{assay};p1;Pass;1,5;{number},{index}5")
    dataset = read("\n".join(lines))
    assert cells(dataset) == {"OID0": [0.05, 0.15], "OID1": [1.05, 1.15], "OID2": [2.05, 2.15]}
    assert list(dataset.values.index) == ["01", "Control_1"]
    assert dataset.symbols["OID2"] == "TNF"
    assert "Left out Olink's controls: 'CONTROL_SAMPLE'." in dataset.notes


def test_olinks_controls_are_known_by_their_type(read):
    lines = ["SampleID|SampleType|OlinkID|AssayType|NPX"] + [
        f"{sample}|{assay}|{row}.{column}"
        for row, sample in enumerate(["a|SAMPLE", "b|SAMPLE", "c|PLATE_CONTROL"])
        for column, assay in enumerate(["OID1|assay", "OID2|inc_ctrl", "OID3|assay"])
    ]
    assert cells(read("\n".join(lines))) == {"OID1": [0, 1], "OID3": [0.2, 1.2]}


@pytest.mark.parametrize("spec", [{}, {"samples_in": "rows"}])
def test_olinks_wide_export_is_named(read, spec):
    top = "study,,\nNPX data,,\nAssay,IL6,TNF\nUniprot ID,P1,P2\nOlinkID,OID1,OID2\n,,\n"
    with pytest.raises(InputError, match=r"Olink's wide export.*long format"):
        read(f"{top}a,1.5,2.5\nb,3.5,1.5\n,,\nLOD,1,1\n", **spec)
