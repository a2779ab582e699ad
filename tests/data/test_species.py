import hashlib
import lzma
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import rdata

from shrinkcov.data.prepare import read_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.errors import InputError
from shrinkcov.packaged import dataset_schema
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.reading import species
from shrinkcov.reading.download import transfer
from shrinkcov.reading.gene_sets import load_gene_sets, read_gene_sets
from shrinkcov.reading.gene_sets.tables import TERM
from shrinkcov.reading.species import guess_species, species_sources
from shrinkcov.reading.tables.symbols import gene_symbols

SPECIES = dataset_schema()["properties"]["species"]["enum"]
ENSEMBL = [f"ENSMUSG{i:011}" for i in range(6)]
ENTREZ = [str(70000 + i) for i in range(5)]
SYMBOLS = ["Aa", "Bé", "Cc", "Dd", "Ee"]


@pytest.fixture(autouse=True)
def user_cache(tmp_path, monkeypatch):
    """A cache of this test's own, and no network."""

    def offline(source, target):
        raise transfer.Unreachable("no connection")

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(transfer, "download", offline)
    monkeypatch.setattr(transfer, "download_wheel", offline)
    return tmp_path / "cache/shrinkcov"


@pytest.fixture
def mirror(mirror):
    if not (mirror / "species/sources.tsv").exists():
        pytest.skip("needs the species' files in the mirror")
    return mirror


@pytest.fixture
def made_up(tmp_path, monkeypatch):
    """A mirror with made-up files, pinned in place of the mouse's."""
    (folder := tmp_path / "mirror/species").mkdir(parents=True)
    table = {
        "ensgene": np.array(ENSEMBL),
        "entrez": np.ma.masked_equal(np.array([*map(int, ENTREZ), 0], np.int32), 0),
        "symbol": np.array([*SYMBOLS, None], object),
    }
    rdata.write_rda(folder / "genes.rda", {"genes": table}, compression="xz")
    (folder / "Reactome.gmt").write_text("# a note\nR-MMU-1\tFirst steps\tAa\tCc\tDd\n")
    (folder / "TRRUST.gmt").write_text("Ee\tEe\tAa\tCc\tDd\n")
    pins = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.iterdir()}
    monkeypatch.setitem(species._pins()["species"]["mouse"], "files", pins)
    monkeypatch.delitem(species._pins()["species"]["mouse"], "optional")
    monkeypatch.setenv("SHRINKCOV_MIRROR", str(folder.parent))
    return folder


def matrix(tmp_path, genes):
    values = np.random.default_rng(0).normal(8, 1, (len(genes), 6))
    pd.DataFrame(values, pd.Index(genes, name="gene"), list("abcdef")).to_csv(tmp_path / "m.csv")
    return tmp_path / "m.csv"


@pytest.mark.parametrize("genes", [ENSEMBL, [f"{g}.4" for g in ENSEMBL], ENTREZ, SYMBOLS])
def test_every_kind_of_id_gets_symbols_and_sets(tmp_path, made_up, genes):
    read_dataset(matrix(tmp_path, genes), species="mouse").save(tmp_path / "data.npz")
    data = Dataset.open(tmp_path / "data.npz")
    assert [data.symbols.get(gene, gene) for gene in genes[:5]] == SYMBOLS
    found = load_gene_sets([], data.values.columns, data.symbols, species=data.species)
    assert [(c.source, c.version, c.kind, c.titles) for c in found] == [
        ("Reactome", "84", "pathway", {"R-MMU-1": "First steps"}),
        ("TRRUST", "2", "regulator", {"Ee": "Ee"}),
    ]
    assert found[0].sets == {"R-MMU-1": {genes[0], genes[2], genes[3]}}


def test_the_species_translates_the_users_sets_too(tmp_path, made_up):
    (tmp_path / "a.gmt").write_text("\t".join(["mine", "", *ENTREZ[:3]]))
    symbols = dict(zip(ENSEMBL, SYMBOLS, strict=False))
    mine, *_ = load_gene_sets([tmp_path / "a.gmt"], ENSEMBL, symbols, species="mouse")
    assert (mine.sets, mine.matched_by) == ({"mine": set(ENSEMBL[:3])}, "entrez")


def test_projects_share_one_copy_which_works_offline(tmp_path, made_up, user_cache, monkeypatch):
    spec = {"matrix": matrix(tmp_path, ENSEMBL), "species": "mouse"}
    monkeypatch.delenv("SHRINKCOV_MIRROR")
    with pytest.raises(InputError, match=r"(?s)no connection.*by hand.*Also needed.*genes\.rda"):
        fetch_dataset("d", spec, tmp_path / "one")
    first = fetch_dataset("d", spec, tmp_path / "one", made_up.parent)
    assert {file.path.parent for file in first[1:]} == {user_cache / "species"}
    assert fetch_dataset("d", spec, tmp_path / "two") == first


def test_a_cache_that_cannot_be_written_is_explained(tmp_path, made_up):
    (tmp_path / "cache").write_text("a file in the folder's place")
    with pytest.raises(InputError, match="XDG_CACHE_HOME"):
        species.fetch_species("mouse")


@pytest.mark.parametrize(
    ("genes", "given", "right"),
    [
        (ENSEMBL, "human", "mouse"),
        (["ACTB", "GAPDH", "B2M", "KLK3"], "mouse", "human"),
        (["Actb", "Gapdh", "B2m", "Trp53", "H2-K1", "H2-D1"], "rat", "mouse"),
        (["11461", "14433", "12010", "497097"], "human", "mouse"),
        (["YAL001C", "YBR252W"], "worm", "yeast"),
        (ENSEMBL, "Mouse", "mouse"),
        ([gene.replace("MUS", "SSC") for gene in ENSEMBL], "human", None),
    ],
)
def test_a_wrong_species_is_named(tmp_path, genes, given, right):
    with pytest.raises(InputError, match="`species`") as caught:
        read_dataset(matrix(tmp_path, genes), species=given)
    assert caught.value.remedy.get("species") == right


def test_ids_that_tell_nothing_suggest_nothing():
    assert guess_species([str(row) for row in range(1, 7000)]) is None
    assert guess_species(["ACTB", "1007_s_at", "b0001"]) is None
    assert guess_species([]) is None
    assert guess_species(["Actb", "Gapdh", "B2m"]).species == ["mouse", "rat"]


def test_a_gtf_names_genes_and_transcripts(tmp_path):
    line = '1\tsrc\t{}\t1\t9\t.\t+\t.\tgene_id "{}.2"; {}gene_name "{}"; gene_biotype "x";\n'
    lines = [line.format("gene", ENSEMBL[0], "", "Aa")]
    lines += [line.format("exon", ENSEMBL[i], f'transcript_id "t{i}"; ', "Cc") for i in (1, 1, 2)]
    (gtf := tmp_path / "genes.gtf.xz").write_bytes(
        lzma.compress("".join(["#!a\n", *lines]).encode())
    )
    symbols = gene_symbols([*ENSEMBL, "t2"], {}, {"gene_names": gtf})
    assert symbols == {ENSEMBL[0]: "Aa", ENSEMBL[1]: "Cc", ENSEMBL[2]: "Cc", "t2": "Cc"}


@pytest.mark.parametrize("name", SPECIES)
def test_the_pinned_files_give_titled_sets(mirror, name):
    remotes = [file for source in species_sources(name).values() for file in source.files]
    sources = pd.read_csv(mirror / "species/sources.tsv", sep="\t", index_col="file")
    assert all(list(sources.loc[f.file]) == [f.url, f.sha256] for f in remotes if f.url)
    reactome = next(file for file in remotes if "Reactome" in file.file and "Symbol" in file.file)
    genes = sorted(set((mirror / reactome.file).read_text(encoding="utf-8").split()))[::4]
    for found in load_gene_sets([], genes, species=name):
        assert (found.kind == "regulator") == (found.source in ("TRRUST", "ATRM"))
        assert not any(map(TERM.fullmatch, found.titles.values()))
        assert re.match(r"\w+ et al\. 20\d\d\. ", found.understood()["reference"])
        assert 2015 <= found.understood()["year"] <= 2023
        assert found.source != "Reactome" or len(found.sets) > 100


def test_regulators_stay_apart_when_the_sets_match_by_id(mirror):
    targets = ["AT1G29910", "AT4G16780", "AT5G13930"]
    found = {c.source: c for c in load_gene_sets([], targets, species="arabidopsis")}
    assert (found["ATRM"].kind, found["ATRM"].sets["HFR1"]) == ("regulator", set(targets))


def test_the_quick_reader_agrees_with_r(mirror):
    """R 4 gives these with `load("grch38.rda"); dim(grch38); grch38[c(1, 75118), 1:3]`."""
    table = species.gene_table("human")
    assert len(table) == 75118
    assert table[0] == ("ENSG00000000003", "7105", "TSPAN6")
    assert table[-1] == ("ENSG00000291317", "84773", "TMEM276")


@pytest.mark.parametrize(
    ("name", "symbols"),
    [
        ("yeast", {"YBR252W": "DUT1", "YFR028C": "CDC14"}),
        ("arabidopsis", {"AT4G29720": "PAO5", "AT1G01760.2": "TAD1", "At1g79840": "GL2"}),
    ],
)
def test_without_a_table_the_pathways_give_symbols(mirror, name, symbols):
    assert gene_symbols(list(symbols), {}, {"species": name}) == symbols


@pytest.mark.parametrize(
    ("name", "genes"),
    [
        ("zebrafish", ["ENSDARG00000021509.3", "ENSDARG00000010018.1"]),
        ("yeast", ["850504", "852554"]),
        ("arabidopsis", ["821411", "830841"]),
        ("human", ["57934", "57935"]),
    ],
)
def test_ids_that_the_species_cannot_name_are_pointed_out(mirror, name, genes, notes):
    assert gene_symbols(genes, {}, {"species": name}) == {}
    assert "no symbol for 2 of 2 ids" in notes[-1]


@pytest.mark.parametrize("name", ["yeast", "arabidopsis"])
def test_paired_files_never_give_an_id_two_symbols(mirror, name):
    paths = [mirror / file.file for file in species.symbol_source(name).files]
    for pairs in map(set, map(species._paired, paths[::2], paths[1::2])):
        assert len(pairs) == len(dict(pairs)) > 100


@pytest.mark.parametrize("column", [0, 2], ids=["by id", "by symbol"])
@pytest.mark.parametrize(("name", "taxon"), [("fly", "Drosophila"), ("worm", "Caenorhabditis")])
def test_odd_symbols_cost_fly_and_worm_no_pathway_genes(mirror, name, taxon, column):
    (path,) = mirror.glob(f"species/*Reactome_{taxon}*EnsemblID.gmt")
    members = frozenset().union(*read_gene_sets(path).values())
    genes = sorted({row[column] for row in species.gene_table(name)})
    symbols = gene_symbols(genes, {}, {"species": name})
    reactome, _ = load_gene_sets([], genes, symbols, species=name)
    assert reactome.n_matched > 0.99 * len(members)


@pytest.mark.parametrize(("name", "share"), [("mouse", 0.95), ("rat", 0.93)])
def test_rodents_get_the_human_hallmark_sets(mirror, name, share, notes):
    genes = sorted({row[2] for row in species.gene_table(name)})
    hallmark = load_gene_sets([], genes, species=name)[0]
    assert (hallmark.source, len(hallmark.sets), len(notes)) == ("Human Hallmark", 50, 1)
    assert {"Ldha", "Vegfa", "Hk2"} <= hallmark.sets["HALLMARK_HYPOXIA"]
    assert hallmark.n_matched > share * 4384


def test_yeasts_table_translates_the_ids_of_wikipathways(mirror, user_cache, monkeypatch):
    """Four rows in the layout of SGD's table."""
    rows = [
        ("S000001911", "YFR015C", "GSY1"),
        ("S000004248", "YLR258W", "GSY2"),
        ("S000001004", "YHL012W", ""),
        ("S000031098", "", ""),
    ]
    text = "".join(f"{sgd}\tORF\tVerified\t{orf}\t{symbol}\t\n" for sgd, orf, symbol in rows)
    (user_cache / "species").mkdir(parents=True)
    (user_cache / "species/SGD_features.tab").write_text(text, newline="\n")
    pins = {"SGD_features.tab": hashlib.sha256(text.encode()).hexdigest()}
    monkeypatch.setitem(species._pins()["species"]["yeast"], "optional", pins)
    genes = ["YFR015C", "YLR258W", "YHL012W"]
    symbols = gene_symbols(genes, {}, {"species": "yeast"})
    assert symbols == {"YFR015C": "GSY1", "YLR258W": "GSY2"}
    _, pathways = load_gene_sets([], genes, symbols, species="yeast")
    assert (pathways.sets["WP260_r94487"], pathways.matched_by) == (set(genes), "sgd")
    assert species.symbol_source("yeast").name == "SGD"


@pytest.mark.parametrize(
    ("name", "genes"),
    [
        ("mouse", ["Ldha", "Ldhb", "Pkm"]),
        ("fly", ["RpL32", "RpS20", "RpL3"]),
        ("yeast", ["YGR192C", "YJR009C", "YAL038W"]),
    ],
)
def test_a_cache_of_the_release_is_enough(
    tmp_path, mirror, user_cache, monkeypatch, name, genes, notes
):
    (user_cache / "species").mkdir(parents=True)
    for file in species._pins()["species"][name]["files"]:
        shutil.copyfile(mirror / "species" / file, user_cache / "species" / file)
    monkeypatch.delenv("SHRINKCOV_MIRROR")
    fetch_dataset("d", {"matrix": matrix(tmp_path, genes), "species": name}, tmp_path)
    dataset = read_dataset(matrix(tmp_path, genes), species=name)
    reactome, *_ = load_gene_sets([], genes, dataset.symbols, species=name)
    assert (reactome.source, reactome.n_matched) == ("Reactome", 3)
    (absent,) = species._pins()["species"][name]["optional"]
    assert absent in " ".join([*dataset.notes, *notes])
