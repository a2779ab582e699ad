"""Ids stay as they were typed, on the command line and in a config."""

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from workflows import ROOT, simulated_counts

from shrinkcov.cli import main
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.yaml_files import meant, read_config

IDS = [
    *("1.10", "1.1", "1.0", "010", "8", "12_1", "1e3", "1E3", "1e-05", "1.0e+3", "0.00001", "0x1F"),
    *("+7", "-0", ".5", "5.", "12345678901234567890.5", "12:30", "2024-01-02", "nan", "inf", "="),
    *("No", "true", "TRUE"),
]


def typed(*texts):
    arguments = ["m.tsv", "--out", "out", *(f"--read={text}" for text in texts)]
    return main.commands["analyse"].make_context("analyse", arguments).params["read"]


def checked(tmp_path, text):
    (tmp_path / "config.yaml").write_text(text, encoding="utf-8")
    config = Config({"run": ["s"], "seed": 1, **read_config(tmp_path / "config.yaml")}, ROOT)
    return config.dataset("d"), config.study("s").entry


def from_options(tmp_path, read, settings):
    """By way of a written config, as in `shrinkcov analyse`."""
    dataset = typed("matrix=m.tsv", *map("=".join, read.items()))
    study = typed("kind=coexpression", "dataset=d", *map("=".join, settings.items()))
    return checked(tmp_path, yaml.safe_dump({"datasets": {"d": dataset}, "studies": {"s": study}}))


def from_file(tmp_path, read, settings):
    dataset, study = (", ".join(map(": ".join, keys.items())) for keys in (read, settings))
    return checked(
        tmp_path,
        f"datasets: {{d: {{matrix: m.tsv, {dataset}}}}}\n"
        f"studies: {{s: {{kind: coexpression, dataset: d, {study}}}}}",
    )


@pytest.mark.parametrize("source", [from_options, from_file])
def test_ids_stay_in_lists_and_mappings(source, tmp_path):
    ids = [*IDS, "null", "None"]
    listed = f"[{', '.join(ids)}]"
    groups = ", ".join(f"{name}: {{{name}: [{name}]}}" for name in ids)
    read = {"exclude": listed, "groups": f"{{{groups}}}", "annotations": listed}
    dataset, study = source(tmp_path, read, {"genes": f"{{names: {listed}}}", "groups": listed})
    for found in (dataset["exclude"], dataset["annotations"], study["genes"]["names"]):
        assert list(map(str, found)) == ids
    assert list(map(str, study["groups"])) == ids
    assert dataset["groups"].keys() == set(ids)
    for name in ids:
        assert list(map(str, dataset["groups"][name][name])) == [name]


@pytest.mark.parametrize("name", [*IDS, "#3", "s1 #2", "&a", "!a", "*_b", "a:", "- a", "[ab]1"])
def test_a_lone_id_stays(name, tmp_path):
    read = {"exclude": name, "group": name}
    dataset, study = from_options(tmp_path, read, {"subject": name})
    assert [str(dataset["exclude"]), str(dataset["group"]), study["subject"]] == [name] * 3


@pytest.mark.parametrize("source", [from_options, from_file])
def test_numbers_and_truth_values_are_read_where_they_are_wanted(source, tmp_path):
    read = {
        "filter": "{min_cpm: 0.10, nonzero: Yes}",
        "ids": "False",
        "table": "2",
        "group": "null",
    }
    dataset, study = source(tmp_path, read, {"false_sign_rate": "1e-2", "negative": "TRUE"})
    expected = {"filter": {"min_cpm": 0.1, "nonzero": True}, "ids": False, "table": 2}
    assert {key: dataset[key] for key in expected} == expected
    assert "group" not in dataset
    assert (study["false_sign_rate"], study["negative"]) == (0.01, True)


def test_an_estimators_parameters_are_numbers():
    texts = (
        "tol=1e-3",
        "penalty=0.10",
        "exact=False",
        "grid=[0.10, 1e2]",
        "a=None",
        "prior=normal",
    )
    values = list(meant(typed(*texts)).values())
    assert values == [0.001, 0.1, False, [0.1, 100.0], None, "normal"]


@pytest.mark.parametrize(("name", "other"), [("1.10", "1.1"), ("010", "8"), ("12_1", "121")])
def test_the_command_drops_the_sample_that_was_named(name, other, tmp_path):
    table = simulated_counts(list("abc"), 8).rename(columns={"s0": name, "s1": other})
    table.to_csv(tmp_path / "m.tsv", sep="\t")
    arguments = [tmp_path / "m.tsv", "--method", "sample", "--resamples", "0", "--out", tmp_path]
    done = CliRunner().invoke(main, ["estimate", *map(str, arguments), "--read", f"exclude={name}"])
    assert done.exit_code == 0, done.output
    found = pd.read_csv(tmp_path / "covariance.tsv", sep="\t", index_col=0)
    assert found.to_numpy() == pytest.approx(table.drop(columns=name).T.cov().to_numpy())
