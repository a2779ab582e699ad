"""The built-in gse80345 in each layout that the series may have. All metadata are made up."""

import numpy as np
import pandas as pd
import pytest
from loopback import Server, closed_port, geo_path, geo_series, gz
from workflows import ROOT

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.errors import InputError
from shrinkcov.packaged import read_packaged

TABLE = "GSE80346_mm_mrsb_allcounts_for_GEO_2016-04-12.txt.gz"
SPEC = read_packaged(ROOT / "config/datasets.yaml")["datasets"]["gse80345"]
REGIONS = {"amygdala": "Amy", "frontal_cortex": "FC", "hypothalamus": "Hyp"}
DESIGN = [(r, c, i) for i in range(15) for c in ("Exp", "Ctrl") for r in REGIONS]
CONTROLS = [index for index, (_, condition, _) in enumerate(DESIGN) if condition == "Ctrl"]
_RNG = np.random.default_rng(0)
COUNTS = pd.DataFrame(_RNG.poisson(_RNG.uniform(50, 900, (20, 1)), (20, 90))).rename(
    index="g{}".format
)
CODES = [f"lib{index}x" for index in range(90)]
RNA = {
    f"GSM{index + 1}": {
        "title": CODES[index],
        "characteristics_ch1": [
            f"tissue: {region.replace('_', ' ')}",
            f"stimulus: {'control' if condition == 'Ctrl' else 'intruder'}",
        ],
    }
    for index, (region, condition, _) in enumerate(DESIGN)
}
CHIP = {"GSM900": {"title": "amygdala control H3K27ac", "library_strategy": "ChIP-Seq"}}


def table(names=CODES):
    return gz(COUNTS.set_axis(names, axis=1).to_csv(sep="\t", index_label="gene"))


def named(form):
    return table([form.format(REGIONS[region], *rest) for region, *rest in DESIGN])


def holder(content=None):
    return geo_series("GSE80346", RNA, {TABLE: content or table()})


def parent(accession, parts, files=None):
    relations = [f"!Series_relation = SuperSeries of: {part}" for part in parts]
    members = {s: {**v, "series_id": [p, accession]} for p in parts for s, v in parts[p].items()}
    return geo_series(accession, members, files, relations)


def load(folder, url, **keys):
    spec = SPEC | {"geo_url": url} | keys
    return prepare_dataset("gse80345", spec, fetch_dataset("gse80345", spec, folder))


def assert_the_controls(dataset):
    counts = COUNTS[CONTROLS].T.to_numpy()
    expected = np.log2((counts + 0.5) / (counts.sum(axis=1, keepdims=True) + 1) * 1e6)
    np.testing.assert_allclose(dataset.values, expected)
    assert list(dataset.groups) == [DESIGN[index][0] for index in CONTROLS]


BY_METADATA = {
    "its super-series": parent("GSE80345", {"GSE80344": CHIP, "GSE80346": RNA}) | holder(),
    "a super-series that lists no samples": holder()
    | geo_series("GSE80345", {}, about=["!Series_relation = SuperSeries of: GSE80346"]),
    "its sub-series": geo_series("GSE80345", RNA)
    | parent("GSE80346", {"GSE80344": CHIP, "GSE80345": RNA}, {TABLE: table()}),
    "another assay, unlinked": geo_series("GSE80345", CHIP) | holder(),
    "the same samples, unlinked": geo_series("GSE80345", RNA)
    | {geo_path("GSE80346", "suppl", TABLE): table()},
    "absent": holder(),
}


@pytest.mark.parametrize("gse80345_is", BY_METADATA)
def test_the_table_is_found_and_placed_by_metadata(tmp_path, gse80345_is):
    with Server(BY_METADATA[gse80345_is]) as server:
        dataset = load(tmp_path, server.url)
    assert_the_controls(dataset)
    assert dataset.values.index[0] == "GSM4"
    assert load(tmp_path, server.url).values.equals(dataset.values)  # now offline


@pytest.mark.parametrize("form", ["{}_{}_{}", "{}{}{}", "X{2}.{1}.{0}.bam"])
def test_columns_that_the_metadata_do_not_name_are_placed_by_their_own_names(tmp_path, form):
    with Server(holder(named(form))) as server:
        dataset = load(tmp_path, server.url)
        with pytest.raises(InputError, match="GSM ids"):
            load(tmp_path, server.url, exclude=["GSM6"])
    assert_the_controls(dataset)
    assert "names alone" in " ".join(dataset.notes)


def test_columns_that_nothing_places_are_listed_and_can_be_grouped_in_the_config(tmp_path):
    names = [f"{region[0]}_{condition[0]}_{i}" for region, condition, i in DESIGN]
    with Server(holder(table(names))) as server:
        with pytest.raises(InputError, match=r"(?s)cannot be matched.*GSE80346.*'h_C_14'"):
            load(tmp_path, server.url)
        groups = {region: region[0] for region in REGIONS}
        assert_the_controls(load(tmp_path, server.url, include="C", groups=groups))


def test_offline_the_message_names_the_table_which_is_then_enough(tmp_path):
    place = tmp_path / "geo/GSE80345" / TABLE
    with closed_port() as url:
        with pytest.raises(InputError) as refusal:
            load(tmp_path, url)
        assert f"{url}/{geo_path('GSE80346', 'suppl', TABLE)}\n    as {place}" in str(refusal.value)
        place.write_bytes(named("{}_{}_{}"))
        assert_the_controls(load(tmp_path, url))
        assert_the_controls(load(tmp_path / "other", url, matrix=str(place)))


LIBRARIES = [
    (region, f"{code}_{minutes}_{label}{i}", f"{region}, {minutes} min, {stimulus}, mouse {i}")
    for region, code in zip(REGIONS, ("A", "FC", "H"), strict=True)
    for minutes in (30, 60, 120)
    for label, stimulus in [("CK", "a control cup"), ("EX", "a male intruder")]
    for i in range(1, 6)
]
DROPPED = ("H_30_CK1", "H_30_CK4")


@pytest.mark.parametrize("n_columns", [88, 90])
@pytest.mark.parametrize("has_barcodes", [False, True])
@pytest.mark.parametrize("titles", ["codes", "prose", "prose, described by codes", None])
def test_the_real_library_names_give_the_papers_controls(tmp_path, titles, has_barcodes, n_columns):
    """Only the names of the controls at 30 minutes are known; the others follow their pattern."""
    rng = np.random.default_rng(n_columns)
    barcodes = ["-".join(map("".join, rng.choice(list("ACGT"), (2, 8)))) for _ in LIBRARIES]
    headings = [
        f"{code}_{barcode}_L00M_R1_001" if has_barcodes else code
        for (_, code, _), barcode in zip(LIBRARIES, barcodes, strict=True)
    ]
    samples = {
        f"GSM{index + 1}": {"title": code if titles == "codes" else prose.replace("_", " ")}
        | ({"description": code} if "described" in str(titles) else {})
        for index, (_, code, prose) in enumerate(LIBRARIES)
    }
    kept = [i for i, (_, code, _) in enumerate(LIBRARIES) if code not in DROPPED]
    counts = COUNTS.set_axis(headings, axis=1).iloc[:, kept if n_columns == 88 else slice(None)]
    content = gz(counts.to_csv(sep="\t", index_label="gene"))
    files = {geo_path("GSE80346", "suppl", TABLE): content}
    with Server(files | (geo_series("GSE80345", samples) if titles else {})) as server:
        dataset = load(tmp_path, server.url)
    controls = [i for i in kept if "CK" in LIBRARIES[i][1]]
    np.testing.assert_array_equal(dataset.counts, COUNTS[controls].T)
    assert list(dataset.groups) == [LIBRARIES[i][0] for i in controls]
    assert dataset.groups.value_counts(sort=False).tolist() == [15, 15, 13]
