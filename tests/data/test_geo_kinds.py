"""Kinds of series that mislead a reader who goes by names: made up after real ones."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
from loopback import Server, geo_path, geo_series, gz, reply, soft_path, tar

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.errors import InputError
from shrinkcov.reading.geo.files import sounds_normalised

IDS, TITLES = ["GSM1", "GSM2", "GSM3", "GSM4"], ["s0", "s1", "s2", "s3"]
_RNG = np.random.default_rng(0)
COUNTS = pd.DataFrame(
    _RNG.poisson(_RNG.uniform(50, 900, (30, 1)), (30, 4)), [f"g{i}" for i in range(30)], IDS
)
LOG_CPM = np.log2((COUNTS + 0.5) / (COUNTS.sum() + 1) * 1e6).T
FPKM = (COUNTS / 3.7).round(3)
RESULTS = gz(FPKM.iloc[:, :2].set_axis(["baseMean", "log2FoldChange"], axis=1).to_csv(sep="\t"))
NCBI = "GSE5_raw_counts_GRCh38.p13_NCBI.tsv.gz"


def table(values=COUNTS, names=TITLES):
    return gz(values.set_axis(names, axis=1).to_csv(sep="\t", index_label="gene"))


def series(files=None, extra=lambda index: {}):
    return geo_series(
        "GSE5", {s: {"title": TITLES[i], **extra(i)} for i, s in enumerate(IDS)}, files
    )


def column(index, values=COUNTS):
    return gz(values.iloc[:, index].to_csv(sep="\t", header=False))


def array(index):
    text = FPKM.iloc[:, index].to_csv(sep="\t", header=["VALUE"], index_label="ID_REF")
    return {"table": text}


def series_matrix(platform="GPL1", ids=IDS):
    rows = [["!Series_geo_accession", "GSE5"], ["!Sample_geo_accession", *ids]]
    rows += [["!Sample_title", *ids], ["!Sample_platform_id", *[platform] * len(ids)]]
    values = FPKM[ids].to_csv(sep="\t", index_label="ID_REF")
    head = "".join("\t".join(row) + "\n" for row in rows)
    return gz(f"{head}!series_matrix_table_begin\n{values}!series_matrix_table_end\n")


@pytest.fixture
def server():
    with Server() as running:
        yield running


@pytest.fixture
def load(server, tmp_path):
    def load(files, placed=None, /, **keys):
        server.files = files
        for name, content in (placed or {}).items():
            (tmp_path / name).write_bytes(content)
        spec = {"geo": "GSE5", "geo_url": server.url, **keys}
        return prepare_dataset("x", spec, fetch_dataset("x", spec, tmp_path))

    return load


def own_files(*names, values=COUNTS):
    return lambda i: {"files": {f"{IDS[i]}_{names[i % len(names)]}.gz": column(i, values)}}


def sra(address):
    return lambda i: {"supplementary_file_2": f"ftp://host.invalid/sra/{address.format(i)}"}


BOTH = [f"{title}_{kind}" for kind in ("raw", "rpkm") for title in TITLES]
HOLDS_THE_COUNTS = {
    "normoxia": series(None, own_files("Hypoxia_counts.txt", "Normoxia_counts.txt")),
    "normal as Norm": series(None, own_files("Tum.txt", "Norm.txt")),
    "a gene named like a unit": series(None, own_files("TPM1_KO.txt")),
    "Norm in an archive": series(
        {"GSE5_RAW.tar": tar({f"{s}_{'Norm' * (i % 2)}.gz": column(i) for i, s in enumerate(IDS)})}
    ),
    "raw beside RPKM": series({"GSE5_a.txt.gz": table(pd.concat([COUNTS, FPKM], axis=1), BOTH)}),
    "named for both": series(
        {"GSE5_counts_and_RPKM.txt.gz": table(pd.concat([COUNTS, FPKM], axis=1), BOTH)}
    ),
    "a unit in the headings, and more in the titles": series(
        {"GSE5_a.txt.gz": table(COUNTS, BOTH[:4])}, lambda i: {"title": f"brain s{i}"}
    ),
    "FPKM under the plain titles": series(
        {"GSE5_a.txt.gz": table(pd.concat([COUNTS, FPKM], axis=1), BOTH[:4] + TITLES)}
    ),
    "a title like an annotation": series(
        {"GSE5_a.txt.gz": table(COUNTS, ["Start", *TITLES[1:]])},
        lambda i: {} if i else {"title": "Start"},
    ),
    "SRA folder": series({"GSE5_a.txt.gz": table()}, sra("SRX38434{}")),
    "SRA folder with a slash": series({"GSE5_a.txt.gz": table()}, sra("SRX38434{}/")),
    "text named xls": series({"GSE5_counts.xls.gz": table()}),
    "xls beside results": series({"GSE5_all.xls.gz": table(), "GSE5_hits.txt.gz": RESULTS}),
    "xls per sample": series(None, own_files("genes.xls")),
    "text before xls": series({"GSE5_a.xls.gz": table(FPKM), "GSE5_b.txt.gz": table()}),
    "counts of something else": series(
        {"GSE5_read_counts.txt.gz": RESULTS, "GSE5_genes.txt.gz": table()}
    ),
    "signs in a name": series({"GSE5_run#2_ok?_50%.txt.gz": table()}),
    "signs in samples' names": series(None, own_files("mouse#1.txt")),
}


@pytest.mark.parametrize("kind", HOLDS_THE_COUNTS)
def test_the_counts_are_found(load, kind):
    found = load(HOLDS_THE_COUNTS[kind], values="counts").values
    pd.testing.assert_frame_equal(found, LOG_CPM)


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        (series({"GSE5_a.txt.gz": table(FPKM, [f"{t}_FPKM" for t in TITLES])}), {}, "s0_FPKM"),
        (series({"GSE5_a.txt.gz": table(FPKM, [f"tpm.{t}" for t in TITLES])}), {}, r"tpm\.s0"),
        (series({"GSE5_fpkm.txt.gz": table(FPKM)}), {"files": "fpkm"}, "GSE5_fpkm"),
        (
            series({"GSE5_diffexp.txt.gz": RESULTS, "GSE5_norm_counts.txt.gz": table(FPKM)}),
            {},
            "GSE5_norm_counts",
        ),
        (series({"GSE5_DEG.txt.gz": RESULTS, "GSE5_vst.txt.gz": table(FPKM)}), {}, "GSE5_vst"),
        (series(None, own_files("normalized_counts.txt", values=FPKM)), {}, "GSM1_normalized"),
        (series(None, own_files("counts.txt", "fpkm.txt", values=FPKM)), {}, "GSM2_fpkm"),
    ],
)
def test_normalised_values_are_not_taken_for_counts(load, files, keys, message):
    with pytest.raises(InputError, match=f"(?s){message}.*`values: expression`"):
        load(files, values="counts", **keys)
    np.testing.assert_allclose(load(files, values="expression", **keys).values, FPKM.T)


def test_counts_that_cannot_be_matched_do_not_give_way_to_fractions(load):
    files = {"GSE5_counts.txt.gz": table(COUNTS, list("wxyz")), "GSE5_genes.txt.gz": table(FPKM)}
    with pytest.raises(InputError, match=r"GSE5_counts.*`match_by`"):
        load(series(files), values="counts")


def test_which_words_mean_normalised():
    for name in ("a_norm.txt", "NormCounts", "normalised", "NORM_1", "geneTPM", "log2cpm", "RPKMs"):
        assert sounds_normalised(name), name
    for name in ("Normoxia", "NORMAL", "unnormalized", "non-normalized", "Tpm3", "CPMV", "VSTM1"):
        assert not sounds_normalised(name), name


def test_the_second_channel_has_a_source(load):
    def channels(i):
        return array(i) | {"source_name_ch1": "pool", "source_name_ch2": ["liver", "brain"][i % 2]}

    dataset = load(series(None, channels), groups={"brain": "brain", "liver": "liver"})
    assert list(dataset.groups) == list(dataset.samples["source ch2"]) == ["liver", "brain"] * 2


def test_dye_swaps_stay_and_arrays_of_dna_alone_go(load):
    molecules = [("total RNA", "genomic DNA"), ("genomic DNA", "total RNA")]
    molecules += [molecules[0], ("genomic DNA", "genomic DNA")]

    def channels(i):
        return array(i) | {"molecule_ch1": molecules[i][0], "molecule_ch2": molecules[i][1]}

    dataset = load(series(None, channels))
    assert list(dataset.values.index) == IDS[:3]
    assert "dye swaps" in " ".join(dataset.notes)


@pytest.mark.parametrize("keys", [{}, {"platform": "gpl1"}, {"files": "series_matrix"}])
def test_a_platforms_series_matrix_placed_by_hand(load, server, keys):
    placed = {"GSE5-GPL1_series_matrix.txt.gz": series_matrix()}
    assert load({soft_path("GSE5"): reply(b"<html>")}, placed, **keys).values.equals(FPKM.T)
    assert not server.requests


def test_two_platforms_placed_by_hand(load):
    halves = {"GPL1": IDS[:2], "GPL2": IDS[2:]}
    placed = {f"GSE5-{p}_series_matrix.txt.gz": series_matrix(p, ids) for p, ids in halves.items()}
    with pytest.raises(InputError, match=r"'GPL1', 'GPL2'.*`platform`"):
        load({}, placed)
    assert load({}, platform="GPL2").values.equals(FPKM.T[2:])


def test_ncbis_counts(load, tmp_path):
    own, placed = series({"GSE5_fpkm.txt.gz": table(FPKM)}), {NCBI: table(COUNTS[IDS[1:]], IDS[1:])}
    with pytest.raises(InputError, match=r"NCBI has counted.*acc=GSE5"):
        load(own, values="counts")
    for keys in ({}, {"files": "NCBI"}, {"matrix": str(tmp_path / NCBI)}):
        dataset = load(own, placed, values="counts", **keys)
        pd.testing.assert_frame_equal(dataset.values, LOG_CPM[1:])
        assert "NCBI has not counted: 'GSM1'" in " ".join(dataset.notes)
    with pytest.raises(InputError, match="has 3 samples, not the expected 4"):
        load(own, values="counts", group="platform", expect={"GPL1": 4})


def test_the_submitters_counts_come_before_ncbis(load):
    placed = {NCBI: table(COUNTS[::-1].set_axis(COUNTS.index), IDS)}
    found = load(series({"GSE5_a.txt.gz": table()}), placed, values="counts").values
    pd.testing.assert_frame_equal(found, LOG_CPM)


def platform(text):
    return f"!platform_table_begin\n{text}\n!platform_table_end\n"


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        (
            "ID\tGene Title\tGene Symbol\ng0\tx y\tNAT1\ng1\tz\tA /// B\ng2\t\t---\ng3",
            {"g0": "NAT1", "g1": "A /// B"},
        ),
        ("ID\tGENE\tGENE_NAME\tGENE_SYMBOL\ng0\t7\ta kinase\tAbl1", {"g0": "Abl1"}),
        ("ID\tgene_assignment\ng0\tNM_1 // Abl1 // x // 2 /// EN2 // Abl1 // x", {"g0": "Abl1"}),
        ("ID\tGene name\tORF\ng0\ta kinase\tYAL001C", {"g0": "YAL001C"}),
        ("ID\tGB_ACC\ng0\tM18228", {}),
    ],
)
def test_symbols_come_from_the_samples_own_platform(load, text, symbols):
    files = series(None, array)
    other = platform("ID\tSymbol\ng0\tWRONG")
    files[soft_path("GSE5")] += gz(f"^PLATFORM = GPL11\n{other}^PLATFORM = GPL1\n{platform(text)}")
    dataset = load(files)
    assert dataset.symbols == symbols
    assert dataset.values.equals(FPKM.T)


def test_a_series_matrix_takes_symbols_from_the_annotation_file(load):
    files = {geo_path("GSE5", "matrix", "GSE5_series_matrix.txt.gz"): series_matrix()}
    assert "GPL1.annot.gz" in " ".join(load(files).notes)
    annotation = gz("^Annotation\n" + platform("ID\tGene symbol\ng0\tA///B"))
    files[geo_path("GPL1", "annot", "GPL1.annot.gz")] = annotation
    assert load(files).symbols == {"g0": "A /// B"}


@pytest.mark.parametrize(
    ("accession", "served", "name", "probe", "symbol"),
    [
        ("GSE1623", "GSE1623_family.soft.gz", "GSE1623_family.soft.txt.gz", "100001_at", "Cd3g"),
        ("GDS507", "GDS507.soft.gz", "GDS507.soft.gz", "200000_s_at", "PRPF8"),
    ],
)
def test_real_platforms(load, mirror, accession, served, name, probe, symbol):
    files = {geo_path(accession, "soft", served): (mirror / "geo_formats" / name).read_bytes()}
    dataset = load(files, geo=accession)
    assert dataset.symbols[probe] == symbol
    assert len(dataset.symbols) > 0.9 * dataset.values.shape[1]


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-16", "\r\n"), ("utf-8", "\r"), ("utf-8", "\t\t\n")]
)
def test_a_series_matrix_that_an_editor_saved(load, server, encoding, end):
    text = gzip.decompress(series_matrix()).decode().replace("\n", end)
    text = text.replace("!Sample_geo_accession", '"!Sample_geo_accession"')
    dataset = load({}, {"GSE5_series_matrix.txt": text.encode(encoding)})
    assert dataset.values.equals(FPKM.T)
    assert not server.requests


@pytest.mark.parametrize("form", ["{}_normalized", "{}_norm_counts", "TMM.{}"])
def test_columns_named_as_normalised_are_no_counts(load, form):
    files = series({"GSE5_table.txt.gz": table(FPKM, [form.format(name) for name in TITLES])})
    with pytest.raises(InputError, match="named as normalised"):
        load(files, values="counts")


@pytest.mark.parametrize("is_array", [True, False])
def test_the_first_releases_downloads_need_no_request(load, server, tmp_path, is_array):
    """That release asked for neither a platform's annotation nor an `.xls` table."""
    if is_array:
        files, keys = {geo_path("GSE5", "matrix", "GSE5_series_matrix.txt.gz"): series_matrix()}, {}
        before = load(files)
    else:
        files = series({"GSE5_table.txt.gz": table(), "GSE5_counts.xls.gz": table(COUNTS + 9)})
        keys = {"values": "counts"}
        before = load(files, files="table", **keys)
    for path in tmp_path.glob("geo/GSE5/.*.json"):
        receipt = json.loads(path.read_text())
        path.write_text(json.dumps({key: receipt[key] for key in ("sha256", "origin")}))
    server.requests.clear()
    assert load(files, **keys).values.equals(before.values)
    assert not server.requests
