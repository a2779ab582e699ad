"""The studies whose data come from other hosts: against a loopback GEO, and with no network."""

import pandas as pd
import pytest
import yaml
from loopback import Server, closed_port, gse96870_counts, stand_in_gse80345
from workflows import snakemake


@pytest.mark.long
def test_gse80345_runs_against_a_loopback_geo(mirror, tmp_path):
    with Server(stand_in_gse80345(gse96870_counts(mirror).iloc[:3000], "per_sample")) as server:
        config = {
            "run": ["gse80345"],
            "datasets": {"gse80345": {"geo_url": server.url}},
            "studies": {
                "gse80345": {"splits": 4, "genes": {"top": 50}, "networks": {"resamples": 2}}
            },
            "figures": {"dpi": 40},
        }
        (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
        snakemake(tmp_path)
    results = tmp_path / "results"
    samples = pd.read_csv(results / "datasets/gse80345/samples.tsv", sep="\t")
    assert samples["region"].value_counts().tolist() == [15, 15, 15]
    table = pd.read_csv(results / "gse80345/table.tsv", sep="\t").query("metric == 'frobenius'")
    assert table.groupby("setting")["n"].sum().to_dict() == {"amygdala": 32, "frontal_cortex": 32}
    assert "Borrowed (ours)" in (results / "gse80345/table.md").read_text(encoding="utf-8")
    assert "Median (quartiles)" in (results / "gse80345/table.md").read_text(encoding="utf-8")
    assert len(list(results.glob("gse80345/network_figures/overlay_*.png"))) == 2


def test_with_no_network_the_last_words_say_which_files_to_put_where(tmp_path):
    (tmp_path / "config.yaml").write_text("run: [gse80345, gse96870, leukemia]")
    with closed_port() as proxy:  # every request goes to it, and it refuses them all
        offline = {"https_proxy": proxy, "HTTPS_PROXY": proxy, "no_proxy": None, "NO_PROXY": None}
        output = snakemake(tmp_path, succeeds=False, SHRINKCOV_MIRROR=None, **offline)
    files = [
        "geo/GSE80345/GSE80345_family.soft.gz",
        "gse96870/GSE96870_se.rds",
        "golub/golub.RData",
    ]
    last_errors = "".join(output.split("\nError: ")[-len(files) :])
    assert "jobid" not in last_errors
    for file in files:
        assert f"as {tmp_path / 'downloads' / file}" in last_errors
    assert "Traceback" not in output
