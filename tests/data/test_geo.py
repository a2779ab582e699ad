"""GEO data sets, from made-up series on a loopback server and from real files of each shape."""

import gzip
import io
import tarfile

import numpy as np
import pandas as pd
import pytest
from loopback import Server, geo_path, geo_series, gz, soft_path, tar

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.errors import InputError
from shrinkcov.reading import integrity

IDS = ["GSM1", "GSM2", "GSM10", "GSM11"]
TITLES = ["1-liver ctrl", "2-liver drug", "10-brain ctrl", "11-brain drug"]
VALUES = pd.DataFrame(np.arange(1.0, 13).reshape(4, 3) * 10, IDS, ["NA", "007", "g"])
SERIES_MATRIX = "\n".join(
    [
        '!Series_geo_accession\t"GSE5"',
        "\t".join(["!Sample_title", *TITLES]),
        "\t".join(["!Sample_geo_accession", *IDS]),
        "!series_matrix_table_begin",
        VALUES.T.to_csv(sep="\t", index_label="ID_REF") + "!series_matrix_table_end\n",
    ]
)


def samples(extra=lambda name: {}, ids=IDS):
    described = {
        name: {
            "title": title,
            "description": f"LIB{name[3:]}x",
            "characteristics_ch1": ["Tissue: " + title.split("-")[1][:5]],
        }
        for name, title in zip(IDS, TITLES, strict=True)
    }
    return {name: described[name] | extra(name) for name in ids}


def column(name, **options):
    return VALUES.loc[name].to_csv(**{"sep": "\t", "header": False, **options})


def own_file(name):
    return {"files": {f"{name}_counts.txt.gz": gz(column(name)), f"{name}.bw": b"track"}}


def own_table(name):
    return {"table": column(name, header=["VALUE"], index_label="ID_REF")}


def merged(names=TITLES, values=VALUES):
    return gz(values.set_axis(names).iloc[::-1].T.to_csv())


def with_merged(table, **files):
    return geo_series("GSE5", samples(), {"GSE5_counts.csv.gz": table, **files})


@pytest.fixture
def server():
    with Server() as running:
        yield running


@pytest.fixture
def load(server, tmp_path):
    def load(files, mirror=None, /, **keys):
        server.files = files
        spec = {"geo": "GSE5", "geo_url": server.url, **keys}
        return prepare_dataset("x", spec, fetch_dataset("x", spec, tmp_path / "downloads", mirror))

    return load


def without(files, part):
    return {path: content for path, content in files.items() if part not in path}


OWN_FILES = {f"{name}_a.txt.gz": gz(column(name)) for name in IDS}
LAYOUTS = {
    "sample tables": geo_series("GSE5", samples(own_table)),
    "series matrix": geo_series("GSE5", samples())
    | {geo_path("GSE5", "matrix", "GSE5_series_matrix.txt.gz"): gz(SERIES_MATRIX)},
    "series matrix alone": {
        geo_path("GSE5", "matrix", "GSE5_series_matrix.txt.gz"): gz(SERIES_MATRIX)
    },
    "per sample": geo_series("GSE5", samples(own_file)),
    "per sample, only in the archive": without(
        geo_series("GSE5", samples(own_file), pack=True), "samples/"
    ),
    "archive that the samples do not name": geo_series(
        "GSE5", samples(), {"GSE5_RAW.tar": tar(OWN_FILES)}
    ),
    "per sample, genes in any order": geo_series(
        "GSE5",
        samples(
            lambda n: {
                "files": {
                    f"{n}.tsv": VALUES.loc[n].iloc[:: 1 if n == "GSM1" else -1].to_csv().encode()
                }
            }
        ),
    ),
    "merged by id": with_merged(merged([f"{name}_x.bam" for name in IDS])),
    "merged by title": with_merged(merged()),
    "merged by title after R": with_merged(
        merged(["X" + t.replace("-", ".").replace(" ", ".") for t in TITLES])
    ),
    "merged by description": with_merged(merged([f"lib{name[3:]}x" for name in IDS])),
    "merged beside results": with_merged(
        merged(), **{"GSE5_hits.csv": b"id,logFC,p\ng,1,0\nh,2,0\n"}
    ),
    "a table per tissue": with_merged(
        merged(TITLES[:2], VALUES[:2]), **{"GSE5_brain.csv.gz": merged(TITLES[2:], VALUES[2:])}
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_values_are_found_wherever_they_are(load, server, layout):
    pd.testing.assert_frame_equal(load(LAYOUTS[layout]).values, VALUES)
    assert not any(path.endswith(".bw") for path in server.requests)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_second_run_needs_no_network(load, server, layout):
    first = load(LAYOUTS[layout], include="ctrl")
    server.stop()
    assert load({}, include="ctrl").values.equals(first.values)
    assert first.values.equals(VALUES.loc[["GSM1", "GSM10"]])


def test_characteristics_go_by_key(load):
    entries = {
        "GSM1": ["sex: F", "age: 8"],
        "GSM2": ["Age: 9: adult"],
        "GSM10": ["age: 007", "sex: NA"],
    }
    extra = lambda name: {**own_table(name), "characteristics_ch1": entries.get(name, [])}  # noqa: E731
    sheet = load(geo_series("GSE5", samples(extra))).samples
    assert list(sheet["age"]) == ["8", "9: adult", "007", ""]
    assert list(sheet["sex"]) == ["F", "", "NA", ""]


def test_a_wrong_choice_stops_before_the_values_are_downloaded(load, server, tmp_path):
    with pytest.raises(InputError, match="liver has 2 samples, not the expected 3") as refusal:
        load(LAYOUTS["per sample"], group="tissue", expect={"liver": 3})
    sheet = tmp_path / "downloads/geo/GSE5/GSE5_samples.tsv"
    assert str(sheet) in str(refusal.value)
    assert list(pd.read_csv(sheet, sep="\t").title) == TITLES
    assert server.requests == [soft_path("GSE5")]


def test_counts_are_preferred_to_normalised_values(load, server):
    files = with_merged(merged(), **{"GSE5_normalized_counts.csv.gz": merged(values=VALUES / 7)})
    assert load(files, values="counts").values.shape == (4, 3)
    assert not any("normalized" in path for path in server.requests)


def two_files(name):
    return {
        "files": {f"{name}_genes.txt.gz": gz(column(name)), f"{name}_exons.txt.gz": gz("e\t1\n")}
    }


def star_file(name):
    table = pd.DataFrame({"both": 1, "forward": 2, "reverse": VALUES.loc[name]})
    return {
        "files": {
            f"{name}.tab.gz": gz("N_unmapped\t5\t5\t5\n" + table.to_csv(sep="\t", header=False))
        }
    }


def swapped_description(name):
    return {"description": TITLES[3 - IDS.index(name)]}


@pytest.mark.parametrize(
    ("files", "message", "decision"),
    [
        (
            with_merged(merged(), **{"GSE5_tpm.csv.gz": merged(values=VALUES / 7)}),
            "'GSE5_counts.csv.gz', 'GSE5_tpm.csv.gz'.*`files`",
            {"files": "counts"},
        ),
        (
            geo_series("GSE5", samples(two_files)),
            "'GSM1_genes.txt.gz', 'GSM1_exons.txt.gz'.*`files`",
            {"files": "GSM*_genes"},
        ),
        (
            geo_series("GSE5", samples(own_file), {"GSE5_all.csv.gz": merged(values=VALUES / 7)}),
            "'GSM1_counts.txt.gz', or in 'GSE5_all.csv.gz'.*`files`",
            {"files": "GSM*"},
        ),
        (
            geo_series("GSE5", samples(star_file)),
            "'2', '3', '4'.*`value_column`",
            {"value_column": 4},
        ),
        (
            geo_series("GSE5", samples(swapped_description), {"GSE5_x.csv.gz": merged()}),
            "'title', 'description'.*`match_by`",
            {"match_by": "title"},
        ),
        (
            with_merged(
                merged(
                    [f"{n}_{k}" for k in ("reads", "tpm") for n in IDS],
                    pd.concat([VALUES, VALUES / 7]),
                )
            ),
            "GSM1_reads.*`value_column`",
            {"value_column": "reads"},
        ),
    ],
)
def test_ambiguity_lists_the_candidates_and_the_key_that_decides(load, files, message, decision):
    with pytest.raises(InputError, match=message) as caught:
        load(files)
    assert len(load(files, **caught.value.remedy or decision).values) == len(VALUES)
    assert load(files, **decision).values.equals(VALUES)


def test_own_sheet_names_the_columns(load, tmp_path):
    (tmp_path / "own.csv").write_text("gsm,code\nGSM11,D\nGSM1,A\nGSM2,B\nGSM10,C\n")
    files = with_merged(merged(list("ABCD")))
    with pytest.raises(InputError, match=r"'GSM1 1-liver ctrl'.*'D', 'C'.*`match_by`"):
        load(files)
    assert load(files, samples=str(tmp_path / "own.csv"), match_by="code").values.equals(VALUES)


def test_platforms_are_not_mixed(load):
    files = geo_series("GSE5", samples(lambda n: {**own_table(n), "platform_id": f"GPL{len(n)}"}))
    with pytest.raises(InputError, match=r"'GPL4', 'GPL5'.*`platform`"):
        load(files)
    assert load(files, platform="GPL5").values.equals(VALUES[2:])


def super_series(*parts):
    relations = [f"!Series_relation = SuperSeries of: GSE{6 + i}" for i in range(len(parts))]
    files, everyone = {}, {}
    for index, (kind, members, table) in enumerate(parts):
        name = f"GSE{6 + index}"
        files |= geo_series(name, members, {f"{name}_x.csv.gz": table}, [f"!Series_type = {kind}"])
        everyone |= {gsm: {**s, "series_id": [name, "GSE5"]} for gsm, s in members.items()}
    return files | geo_series("GSE5", everyone, about=relations)


def test_a_super_series_leads_to_its_expression_series(load, server):
    chip = {"GSM99": {"title": "liver ctrl H3K4me3", "library_strategy": "ChIP-Seq"}}
    files = super_series(
        ("Genome binding", chip, b""), ("Expression profiling", samples(), merged())
    )
    assert load(files).values.equals(VALUES)
    assert not any("GSE6" in path for path in server.requests)


def test_several_expression_series(load):
    files = super_series(
        ("Expression profiling", samples(ids=IDS[:2]), merged(TITLES[:2], VALUES[:2])),
        ("Expression profiling", samples(ids=IDS[2:]), merged(TITLES[2:], VALUES[2:])),
    )
    with pytest.raises(InputError, match=r"(?s)`subseries`.*GSE6: 2 samples.*GSE7: 2 samples"):
        load(files)
    assert load(files, include="brain").values.equals(VALUES[2:])
    assert load(files, subseries="GSE6").values.equals(VALUES[:2])
    assert load(files, subseries=["GSE6", "GSE7"]).values.equals(VALUES)


@pytest.mark.parametrize("place", ["mirror/geo/GSE5", "mirror", "downloads/geo/GSE5", "downloads"])
@pytest.mark.parametrize("unpacked", [False, True])
def test_files_downloaded_by_hand(load, server, tmp_path, place, unpacked):
    (tmp_path / place).mkdir(parents=True)
    for path, content in without(
        geo_series("GSE5", samples(own_file), pack=True), "samples/"
    ).items():
        name = path.rpartition("/")[2]
        if unpacked and name.endswith(".gz"):
            name, content = name.removesuffix(".gz"), gzip.decompress(content)
        (tmp_path / place / name).write_bytes(content)
    assert load({}, tmp_path / "mirror").values.equals(VALUES)
    assert not server.requests


@pytest.mark.parametrize("content", [merged(), tar(OWN_FILES)], ids=["table", "archive"])
def test_files_named_in_the_config(load, server, tmp_path, content):
    (tmp_path / "soft").write_bytes(geo_series("GSE5", samples())[soft_path("GSE5")])
    (tmp_path / "values").write_bytes(content)
    assert load({}, soft=str(tmp_path / "soft"), matrix=str(tmp_path / "values")).values.equals(
        VALUES
    )
    assert not server.requests


def test_an_unknown_accession(load, server):
    with pytest.raises(
        InputError, match=f"(?s)GEO has no GSE5.*{server.url}/{soft_path('GSE5')}.*404"
    ):
        load({})
    assert server.requests.count(soft_path("GSE5")) == 1


def archived(members):
    return geo_series("GSE5", samples(), {"GSE5_RAW.tar": tar(members)})


WHOLE_SOFT = gzip.decompress(LAYOUTS["sample tables"][soft_path("GSE5")]).decode()


@pytest.mark.parametrize(
    ("files", "spec", "message"),
    [
        ({soft_path("GSE5"): gz("<html>Busy</html>")}, {}, "(?s)web page.*by hand"),
        ({soft_path("GSE5"): gz("\n")}, {}, "describes no samples"),
        ({soft_path("GSE5"): gz(WHOLE_SOFT[:-25])}, {}, "cut short inside a table"),
        ({soft_path("GSE5"): gz(WHOLE_SOFT.rpartition("^SAMPLE")[0])}, {}, "does not describe"),
        (
            geo_series("GSE5", samples(lambda n: {"files": {f"{n}.bw": b"x"}})),
            {},
            "No table.*GSM1.bw",
        ),
        (
            geo_series("GSE5", samples(), {"GSE5_fpkm.csv.gz": merged()}),
            {"values": "counts"},
            "fpkm",
        ),
        (archived(dict(list(OWN_FILES.items())[1:])), {}, "0 files could hold the values of GSM1 "),
        (
            archived(OWN_FILES | {"GSM2_a.txt.gz": gz("NA\t1\n007\t2\n")}),
            {},
            "'GSM2' seems cut short",
        ),
    ],
)
def test_refusals(load, files, spec, message):
    with pytest.raises(InputError, match=message):
        load(files, **spec)


def test_an_archive_never_writes_outside(load, tmp_path):
    with pytest.raises(InputError, match="points outside the archive"):
        load(archived(OWN_FILES | {"../../../escaped.txt": b"x"}))
    assert not [*tmp_path.rglob("escaped.txt"), *tmp_path.rglob("*.tar")]


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "compressed"])
def test_an_oversized_member_is_refused(load, monkeypatch, pack):
    monkeypatch.setattr(integrity, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match=r"GSM1_a.*limit of 10,000 bytes"):
        load(archived(OWN_FILES | {"GSM1_a.txt.gz": pack(b"g\t1\n" * 10_000)}))


def test_an_archive_cut_between_members_is_noticed(tmp_path):
    (tmp_path / "x").write_bytes(tar(OWN_FILES)[:2048])
    with pytest.raises(integrity.Damaged):
        integrity.check_whole(tmp_path / "x", "GSE5_RAW.tar")


@pytest.fixture
def real(mirror):
    return lambda name: (mirror / "geo_formats" / name).read_bytes()


def test_real_series_matrix(load, mirror):
    dataset = load({}, mirror, geo="GSE285754", group="ev treatment", expect={"No": 8, "Yes": 10})
    path = mirror / "geo_formats/GSE285754_series_matrix.txt.gz"
    np.testing.assert_allclose(
        dataset.values.T, pd.read_csv(path, sep="\t", comment="!", index_col=0)
    )


def test_real_old_sample_tables(load, real):
    dataset = load({soft_path("GSE1623"): real("GSE1623_family.soft.txt.gz")}, geo="GSE1623")
    assert dataset.values.shape == (8, 12488)
    assert dataset.values.at["GSM27446", "161306_r_at"] == 2.054


def test_real_dataset(load, real):
    files = {geo_path("GDS507", "soft", "GDS507.soft.gz"): real("GDS507.soft.gz")}
    dataset = load(files, geo="GDS507", group="disease state", expect={"RCC": 9, "normal": 8})
    assert dataset.values.shape == (17, 22645)
    assert dataset.values.at["GSM11815", "200000_s_at"] == 4254


def test_real_super_series(load, real):
    files = {soft_path("GSE14618"): real("GSE14618.soft.gz")}
    with pytest.raises(InputError, match=r"(?s)GSE14613: 42 samples.*GSE14615: 50 samples"):
        load(files, geo="GSE14618")
    assert len(load(files, geo="GSE14618", subseries="GSE14615").values) == 50


@pytest.mark.parametrize(
    ("accession", "needed"),
    [
        ("GSE71229", "GSE71229_RAW.tar"),
        ("GSE99709", "GSE99709_Stat3RNA-Seq-counts.csv.gz"),
        ("GSE142485", "GSE142485_counts_matrix_12-12-19.txt.gz"),
    ],
)
def test_real_metadata_lead_to_the_counts(load, mirror, accession, needed):
    with pytest.raises(InputError, match=f"Could not get geo/{accession}/{needed}"):
        load({}, mirror, geo=accession, values="counts")


def test_real_archive_under_made_up_metadata(load, real):
    ids, archive = ["GSM1545535", "GSM1545545"], real("GSE63310_RAW.tar")
    files = geo_series(
        "GSE63310", {name: {"title": name} for name in ids}, {"GSE63310_RAW.tar": archive}
    )
    with tarfile.open(fileobj=io.BytesIO(archive)) as opened:
        member = opened.extractfile("GSM1545545_JMS9-P8c.txt.gz")
        expected = pd.read_csv(member, sep="\t", compression="gzip", dtype={"EntrezID": str})
    found = load(files, geo="GSE63310").values.loc[ids[1]]
    assert found.to_dict() == dict(zip(expected.EntrezID, expected.Count, strict=True))


def test_real_merged_table_under_made_up_metadata(load, real):
    table = real("GSE77108_count_matrix.txt.gz")
    expected = pd.read_csv(io.BytesIO(table), sep="\t", compression="gzip", index_col=0)
    titles = sorted(expected.columns)
    described = {f"GSM{i}": {"title": title.replace("-", " ")} for i, title in enumerate(titles)}
    files = geo_series("GSE77108", described, {"GSE77108_count_matrix.txt.gz": table})
    np.testing.assert_array_equal(load(files, geo="GSE77108").values, expected[titles].T)
