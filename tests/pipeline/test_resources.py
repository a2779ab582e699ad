import json

from workflows import ROOT

from shrinkcov.pipeline import resources
from shrinkcov.pipeline.config import Config


def study(**changes):
    return Config({"run": ["srbct"], "seed": 1, "studies": {"srbct": changes}}, ROOT).study("srbct")


def test_needs_follow_the_problem_and_double_on_retry():
    small = resources.fitting(study(), [], replicates=25)
    large = resources.fitting(study(genes={"top": 4000}), [], replicates=25)
    assert small.mem_mb(1) < 2000
    assert large.mem_mb(1) > 8 * 8 * 4160**2 / 1e6
    assert large.runtime(1) > 10 * small.runtime(1)
    assert (large.mem_mb(2), large.runtime(3)) == (2 * large.mem_mb(1), 4 * large.runtime(1))


def test_a_large_table_needs_memory_even_for_few_genes(tmp_path):
    facts = tmp_path / "dataset.json"
    facts.write_text(json.dumps({"samples": 500, "genes": 60_000}))
    extra = resources.fitting(study(), [facts]).mem_mb(1) - resources.fitting(study(), []).mem_mb(1)
    assert extra > 3 * 8 * 500 * 60_000 / 1e6


def test_a_whole_transcriptome_is_not_planned_as_a_dense_matrix(tmp_path):
    facts = tmp_path / "dataset.json"
    facts.write_text(json.dumps({"samples": 100, "genes": 20_000}))
    whole = Config({"run": ["srbct"], "seed": 1}, ROOT).study("gse96870_transcriptome")
    for step in (resources.fitting, resources.networking):
        assert step(whole, [facts]).mem_mb(1) < 3000
        assert step(whole, [facts]).runtime(1) < 180


def test_a_job_outlasts_a_fit_that_hangs_in_every_split():
    own = study(estimators=[{"method": "mine.py:slow", "timeout": 120}])
    assert 50 + 10 < resources.fitting(own, [], replicates=25).runtime(1) < 90
    assert resources.networking(own, []).runtime(1) < 30
