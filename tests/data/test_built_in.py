"""The data sets of config/datasets.yaml, from the real files."""

from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml
from loopback import Server, closed_port, gse96870_counts, stand_in_gse80345

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.errors import InputError
from shrinkcov.packaged import dataset_schema
from shrinkcov.preparing.genes import select_genes

ROOT = Path(__file__).parents[2]
SPECS = yaml.safe_load((ROOT / "config/datasets.yaml").read_text("utf-8"))["datasets"]


def offline(node, url):
    """A spec whose only source outside the mirror is `url`."""
    if isinstance(node, list):
        return [offline(item, url) for item in node]
    if not isinstance(node, dict):
        return node
    if "sha256" in node:
        return {"file": node["file"], "sha256": node["sha256"], "url": url}
    return {key: offline(value, url) for key, value in node.items()} | (
        {"geo_url": url} if "geo" in node else {}
    )


@pytest.fixture
def load(tmp_path):
    def load(name, mirror, **keys):
        with closed_port() as url:
            spec = offline(SPECS[name], url) | keys
            return prepare_dataset(name, spec, fetch_dataset(name, spec, tmp_path, mirror))

    return load


def test_specs_agree_with_the_schema():
    for spec in SPECS.values():
        jsonschema.validate(spec, dataset_schema())


@pytest.mark.parametrize(
    ("name", "shape", "sizes"),
    [
        ("srbct", (63, 2308), {"EWS": 23, "BL": 8, "NB": 12, "RMS": 20}),
        ("leukemia_log", (72, 3571), {"ALL": 47, "AML": 25}),
        ("wine", (178, 13), {"1": 59, "2": 71, "3": 48}),
        ("seeds", (210, 7), {"1": 70, "2": 70, "3": 70}),
        ("ecoli", (327, 7), {"cp": 143, "im": 77, "pp": 52, "imU": 35, "om": 20}),
        ("nutrimouse_genes", (40, 120), None),
        ("nutrimouse_lipids", (40, 21), None),
        ("gtex_ace2", (948, 54), None),
        ("gtex_tmprss2", (948, 54), None),
    ],
)
def test_shapes_and_groups(load, mirror, name, shape, sizes):
    dataset = load(name, mirror)
    assert dataset.values.shape == shape
    assert (dataset.group and dataset.groups.value_counts().to_dict()) == sizes


def test_leukemia(load, mirror):
    raw, scaled = load("leukemia", mirror), load("leukemia_scaled", mirror).values
    assert (raw.values.min(axis=None), raw.values.max(axis=None)) == (-28400, 71369)
    assert (raw.groups["1"], raw.groups["38"], raw.values.columns[0]) == (
        "ALL",
        "AML",
        "AFFX-BioB-5_at",
    )
    np.testing.assert_allclose(scaled, raw.values / raw.values.to_numpy().std(1, ddof=1)[:, None])


def test_missing_values_from_r_are_ordinary_nans(load, mirror):
    values = load("gtex_plin1", mirror).values.to_numpy()
    assert np.isnan(values).mean() == pytest.approx(0.703, abs=5e-4)
    assert np.nanmax(values) == pytest.approx(12.69, abs=5e-3)


@pytest.mark.long
def test_gse96870_and_its_counts_through_the_gse80345_route(load, mirror, tmp_path):
    direct = load("gse96870", mirror)
    assert direct.groups.value_counts().to_dict() == {"Cerebellum": 22, "Spinalcord": 23}
    assert direct.values.shape == (45, 16092)
    statistic = select_genes(direct.values, direct.groups, {"rank": "kruskal"}).statistic
    assert statistic[0] == pytest.approx(3 * 22 * 23 / 46)  # the groups do not overlap
    for layout in ("per_sample", "merged"):
        with Server(stand_in_gse80345(gse96870_counts(mirror), layout)) as server:
            spec = SPECS["gse80345"] | {"geo_url": server.url}
            files = fetch_dataset("gse80345", spec, tmp_path / layout, None)
        routed = prepare_dataset("gse80345", spec, files)
        np.testing.assert_array_equal(routed.values, direct.values)
        assert list(routed.groups[::15]) == ["amygdala", "frontal_cortex", "hypothalamus"]


def test_gse80345_shows_what_it_found_when_sizes_differ(load):
    counts = pd.DataFrame(np.random.default_rng(0).poisson(50, (20, 45)))
    with Server(stand_in_gse80345(counts, "merged")) as server:
        assert load("gse80345", None, geo_url=server.url).values.shape == (45, 20)
        with pytest.raises(InputError, match=r"(?s)amygdala has 17.*'Intruder' \(6\).*`include`"):
            load("gse80345", None, geo_url=server.url, include=None)


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("gse96870", "gse96870/GSE96870_coldata_all.csv"),
        ("leukemia", "golub/golub.RData"),
        ("gse80345", "geo/GSE80345/GSE80345_family.soft.gz"),
    ],
)
def test_without_a_network_it_says_where_the_file_goes(load, tmp_path, name, file):
    with pytest.raises(InputError, match=f"(?s)'{name}'.*by hand.*as {tmp_path / file}"):
        load(name, None)
