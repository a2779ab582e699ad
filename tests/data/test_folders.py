"""Folders with a file per sample, named and headed as each tool does it."""

import gzip

import numpy as np
import pandas as pd
import pytest

from shrinkcov.data.prepare import prepare_dataset, read_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.errors import InputError
from shrinkcov.files import sha256

COUNTS = pd.DataFrame(
    [[100, 2000, 30], [400, 5000, 90], [700, 800, 20]], ["s1", "s2", "s10"], ["g1", "g2", "g3"]
)
LOG_CPM = np.log2((COUNTS + 0.5).div(COUNTS.sum(axis=1) + 1, axis=0) * 1e6)
STAR = "N_unmapped|9|9|9\nN_multimapping|8|8|8\nN_noFeature|70|9000|70\nN_ambiguous|6|1|6\n"
# The file's name, the lines above the genes, a gene's line, and other files that the tool leaves.
TOOLS = {
    "HTSeq": ("{}.htseq.counts", "", "{g}|{n}", ["README.txt", "{}.bam"]),
    "HTSeq with names": ("{}_counts.txt", "", "{g}|{g}x|{n}", [".DS_Store"]),
    "STAR reverse": ("{}_ReadsPerGene.out.tab", STAR, "{g}|{more}|2|{n}", ["{}_SJ.out.tab"]),
    "STAR forward": ("{}/ReadsPerGene.out.tab", STAR, "{g}|{more}|{n}|2", ["{}/Log.out"]),
    "STAR unstranded": ("{}ReadsPerGene.out.tab", STAR, "{g}|{n}|{half}|{half}", []),
    "GDC": (
        "id{0}/{0}.rna_seq.augmented_star_gene_counts.tsv",
        "# gene-model: GENCODE v36\ngene_id|gene_type|unstranded|stranded_first|stranded_second|"
        "tpm_unstranded\nN_unmapped||9|9|9|\n",
        "{g}|protein_coding|{n}|{half}|{half}|{tpm}",
        ["MANIFEST.txt"],
    ),
    "salmon": (
        "{}/quant.sf",
        "Name|Length|EffectiveLength|TPM|NumReads\n",
        "{g}|900|750.5|{tpm}|{n}.000",
        ["{}/aux_info/ambig_info.tsv"],
    ),
    "kallisto": (
        "{}/out/abundance.tsv",
        "target_id|length|eff_length|est_counts|tpm\n",
        "{g}|900|750.5|{n}|{tpm}",
        ["{}/out/run_info.json"],
    ),
    "RSEM": (
        "{}.genes.results",
        "gene_id|transcript_id(s)|length|effective_length|expected_count|TPM|FPKM\n",
        "{g}|t1,t2|900.00|750.50|{n}.00|{tpm}|3.25",
        ["{}.isoforms.results"],
    ),
    "featureCounts": (
        "{}.featureCounts.txt",
        "# Program:featureCounts\nGeneid|Chr|Start|End|Strand|Length|x.bam\n",
        "{g}|1|11|50|+|40|{n}",
        ["{}.featureCounts.txt.summary"],
    ),
}


def write(folder, tool, samples=COUNTS.index):
    name, top, line, others = TOOLS[tool]
    for sample in samples:
        numbers = COUNTS.loc[sample].items()
        lines = [line.format(g=g, n=n, more=n + 2, half=n // 2, tpm=n / 8) for g, n in numbers]
        lines += ["__no_feature||77" if "names" in tool else "__no_feature|77"] * ("HTSeq" in tool)
        files = {name: top + "\n".join(lines)} | dict.fromkeys(others, "no table")
        for file, text in files.items():
            path = folder / file.format(sample)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text.replace("|", "\t"), encoding="utf-8")
    return folder


@pytest.mark.parametrize("tool", TOOLS)
def test_counts(tmp_path, tool):
    dataset = read_dataset(write(tmp_path, tool), values="counts")
    pd.testing.assert_frame_equal(dataset.values, LOG_CPM, rtol=1e-12)
    assert dataset.symbols == ({g: g + "x" for g in COUNTS} if "names" in tool else {})


@pytest.mark.parametrize("tool", ["salmon", "kallisto", "RSEM", "GDC"])
def test_expression_is_tpm(tmp_path, tool):
    assert read_dataset(write(tmp_path, tool), values="expression").values.equals(COUNTS / 8)


@pytest.mark.parametrize("tool", ["salmon", "RSEM", "HTSeq"])
def test_one_file_is_not_a_matrix(tmp_path, tool):
    with pytest.raises(InputError, match=r"one sample.*folder"):
        read_dataset(write(tmp_path, tool) / TOOLS[tool][0].format("s1"))


def test_the_workflow_lists_each_file_that_it_reads(tmp_path):
    folder = write(tmp_path / "counts", "HTSeq")
    packed = folder / "s2.htseq.counts.gz"
    packed.write_bytes(gzip.compress(packed.with_suffix("").read_bytes()))
    packed.with_suffix("").unlink()
    sheet = folder / "design.csv"
    sheet.write_text("file,g\ns10.htseq.counts,z\ns1.htseq.counts,x\ns2,y\n", encoding="utf-8")
    spec = {"matrix": str(folder), "samples": str(sheet), "group": "g", "values": "counts"}
    files = fetch_dataset("mine", spec, tmp_path / "downloads")
    read = [folder / "s1.htseq.counts", packed, folder / "s10.htseq.counts", sheet]
    assert [(file.path, file.sha256) for file in files] == [(path, sha256(path)) for path in read]
    dataset = prepare_dataset("mine", spec, files)
    assert list(dataset.groups) == ["x", "y", "z"]
    np.testing.assert_allclose(dataset.values, LOG_CPM, rtol=1e-12)


def test_libraries_of_two_kinds_are_refused(tmp_path):
    write(write(tmp_path, "STAR reverse", ["s1", "s2"]), "STAR unstranded", ["s10"])
    with pytest.raises(InputError, match=r"reverse counts, but .*s10.* unstranded.*`value_column`"):
        read_dataset(tmp_path)
    assert list(read_dataset(tmp_path, value_column=2).values["g1"]) == [102, 402, 700]


def test_a_run_says_which_columns_it_left_out(tmp_path):
    said = " ".join(read_dataset(write(tmp_path, "salmon"), values="counts").notes)
    assert "Took salmon's NumReads" in said
    assert "the columns 'Length', 'EffectiveLength', 'TPM'." in said


def test_two_tools_need_a_choice(tmp_path):
    write(write(tmp_path, "salmon"), "RSEM")
    with pytest.raises(InputError, match=r"salmon.*RSEM.*`files`") as caught:
        read_dataset(tmp_path)
    assert read_dataset(tmp_path, **caught.value.remedy).values.equals(COUNTS / 8)


def test_a_stray_table_and_a_short_file_are_named(tmp_path):
    COUNTS.T.to_csv(write(tmp_path, "HTSeq") / "all.csv")
    with pytest.raises(InputError, match=r"all\.csv.*`files`"):
        read_dataset(tmp_path)
    (tmp_path / "s2.htseq.counts").write_text("g2\t5000\ng1\t400\n", encoding="utf-8")
    with pytest.raises(InputError, match="gene 'g3' in sample 's2'"):
        read_dataset(tmp_path, files="*.counts")


def test_a_file_that_is_cut_short_is_not_imputed(tmp_path):
    path = write(tmp_path, "salmon") / "s2/quant.sf"
    top, *rows = path.read_text().splitlines()
    path.write_text("\n".join([top, *rows[:2]]))
    with pytest.raises(InputError, match=r"'s2' seems cut short.*first 2 of 3 rows") as caught:
        read_dataset(tmp_path, missing="impute")
    assert read_dataset(tmp_path, **caught.value.remedy).values.equals(COUNTS.drop("s2") / 8)
    assert read_dataset(tmp_path, missing="drop").values.equals(COUNTS.drop(columns="g3") / 8)
    path.write_text("\n".join([top, *rows[::2]]))
    assert "fewer than 3 rows: 's2: 2'" in " ".join(read_dataset(tmp_path, missing="keep").notes)


@pytest.mark.parametrize(
    ("name", "transcripts"), [("quant.sf.gz", True), ("quant.genes.sf.gz", False)]
)
@pytest.mark.parametrize("spec", [{"values": "counts"}, {"value_column": "TPM"}])
def test_rows_of_transcripts_are_pointed_out(tmp_path, name, transcripts, spec):
    for path in list(write(tmp_path, "salmon").glob("*/quant.sf")):
        path.with_name(name).write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    assert ("lengthScaledTPM" in " ".join(read_dataset(tmp_path, **spec).notes)) == transcripts


def test_kallistos_binary_results_are_named(tmp_path):
    tables = sorted(write(tmp_path, "kallisto").glob("*/out/abundance.tsv"))
    for path in tables:
        path.with_suffix(".h5").write_bytes(b"\x89HDF\r\n\x1a\n")
    assert read_dataset(tmp_path).values.equals(COUNTS / 8)
    for path in tables:
        path.unlink()
        for matrix in (tmp_path, path.with_suffix(".h5")):
            with pytest.raises(InputError, match=r"abundance\.h5.*kallisto h5dump"):
                read_dataset(matrix)
