"""The shipped profile on a real SLURM that loses a node. Needs root; `.ci/run` runs it."""

import re
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import yaml
from workflows import ROOT, SNAKEMAKE, execute, own_project, srbct_mirror

WITH_SLURM = ROOT / "tests/deployment/with-slurm.sh"
WORKFLOW = [*SNAKEMAKE, "--configfile", ROOT / "config/tiny.yaml", "config.yaml"]
# The co-expression job takes a whole node, and opens its log once its imports are done.
LOSE_A_NODE = """
timeout --kill-after=10 520 "$@" &
node=
while kill -0 $! && [ -z "$node" ]; do
  sleep 0.3
  node=$(squeue --noheader --states=running --format='%N %k' | awk '/rule_coexpression/ {print $1}')
done
while kill -0 $! && [ ! -e logs/mine/coexpression.log ]; do sleep 0.02; done
kill_node "$node"
wait $! && sacct --allocations --duplicates --parsable2 --starttime=now-1hour \\
  --format=Comment,State,NodeList,ReqCPUS,ReqMem,TimelimitRaw >jobs.txt
"""
OWN_ESTIMATOR = """
import numpy as np

def diagonal(X):
    return np.diag(X.var(axis=0, ddof=1))
"""
# These hold CPU times, or the time at which they were written.
MAY_DIFFER = re.compile(r"timings\.tsv|batches/|fits/|report\.html|\.xlsx")


def project(folder):
    own_project(folder, names=[f"g{i}" for i in range(60)])
    config = yaml.safe_load((folder / "config.yaml").read_text(encoding="utf-8"))
    config["run"] = ["srbct", "mine"]
    config["studies"]["mine"] = {"kind": "coexpression", "dataset": "mine", "per_group": False}
    (folder / "mine.py").write_text(OWN_ESTIMATOR)
    tiny = yaml.safe_load((ROOT / "config/tiny.yaml").read_text(encoding="utf-8"))
    estimators = [*tiny["studies"]["srbct"]["estimators"], "mine.py:diagonal"]
    config["studies"]["srbct"] = {"estimators": estimators}
    (folder / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    return folder


def results(folder):
    files = (path for path in folder.glob("results/**/*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_run_that_loses_a_node_gives_the_local_bytes(tmp_path):
    local, cluster = project(tmp_path / "local"), project(tmp_path / "cluster")
    mirror = srbct_mirror(tmp_path / "mirror")
    # The cluster has neither a network nor the mirror: it must live on what `fetch` brought.
    execute([*WORKFLOW, "--cores", 1, "fetch"], cluster, SHRINKCOV_MIRROR=mirror)
    with ThreadPoolExecutor() as pool:
        beside = pool.submit(execute, [*WORKFLOW, "--cores", 1], local, SHRINKCOV_MIRROR=mirror)
        profile = [*WORKFLOW, "--profile", ROOT / "profiles/slurm"]
        script = [WITH_SLURM, "bash", "-c", LOSE_A_NODE, "-"]
        execute([*script, *profile], cluster, SHRINKCOV_MIRROR=None)
        beside.result()

    expected, found = results(local), results(cluster)
    assert found.keys() == expected.keys()
    assert {"results/srbct/losses.tsv", "results/mine/edges.tsv"} < found.keys()
    assert b"\tdiagonal\t" in found["results/srbct/losses.tsv"]
    assert "results/srbct/networks/all/diagonal.tsv" in found
    different = {name for name in found if found[name] != expected[name]}
    assert [name for name in different if not MAY_DIFFER.search(name)] == []

    jobs = pd.read_csv(cluster / "jobs.txt", sep="|")
    jobs["rule"] = jobs["Comment"].str.extract(r"rule_(\w+?)_wildcards")
    jobs["memory"] = jobs["ReqMem"].str.removesuffix("M").astype(int)
    lost, repeated = jobs[jobs["rule"] == "coexpression"].itertuples()
    assert (lost.State, repeated.State) == ("NODE_FAIL", "COMPLETED")
    assert {lost.NodeList, repeated.NodeList} == {"node1", "node2"}
    assert (repeated.ReqCPUS, repeated.TimelimitRaw) == (2, 2 * lost.TimelimitRaw)
    assert repeated.memory == 2 * lost.memory
    others = jobs[jobs["rule"] != "coexpression"]
    rules = "describe draw draw_networks evaluate networks prepare select_genes summarise"
    assert set(others["rule"]) == set(rules.split())
    assert set(others["State"]) == {"COMPLETED"}
    assert set(others["ReqCPUS"]) == {1}
    assert others["memory"].between(1000, 1999).all()
    assert others["TimelimitRaw"].between(10, 59).all()
