"""A config past the stated limits is refused before it can fill the memory."""

import pytest
import yaml
from workflows import ROOT

from shrinkcov import InputError
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.study_keys import MAX_BATCHES, MAX_COUNT
from shrinkcov.pipeline.yaml_files import check_size, read_config, read_value


def aliases(first, link, levels=12, width=9):
    """Each line names the one before `width` times."""
    lines = [f"a0: &a0 {first}"]
    for i in range(1, levels):
        lines.append(f"a{i}: &a{i} " + link.replace("...", ", ".join([f"*a{i - 1}"] * width)))
    return "\n".join(lines)


TOO_LARGE = {
    "lists": aliases("[x]", "[...]"),
    "empty lists": aliases("[]", "[...]"),
    "merge keys": aliases("{k: x}", "{<<: [...]}"),
    "a long text": aliases("x" * 10_000, "[...]", levels=4),
    "a long chain": aliases("[x]", "[...]", levels=100, width=1),
    "a list in itself": "run: &a [srbct, *a]",
    "a mapping in itself": "studies: &a {mine: *a}",
    "brackets": "run: " + "[" * 600 + "]" * 600,
}


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_a_config_that_is_too_large_is_refused(kind, tmp_path):
    (tmp_path / "big.yaml").write_text(TOO_LARGE[kind])
    with pytest.raises(InputError, match=r"big\.yaml is too large"):
        read_config(tmp_path / "big.yaml")


def test_so_are_values_from_the_command_line_and_from_a_module():
    with pytest.raises(InputError, match="too large"):
        read_value("[&a [*a]]")
    with pytest.raises(InputError, match="too large"):
        check_size(yaml.safe_load(TOO_LARGE["lists"]), "The config")


def test_a_genome_of_ids_named_three_times_is_within_the_limits():
    genes = [f"ENSG{i:011}" for i in range(62_000)]
    assert check_size({name: {"genes": {"names": genes}} for name in "abc"}, "The config") is None


@pytest.mark.parametrize(("name", "key"), [("srbct", "splits"), ("simulation", "replicates")])
def test_counts_and_jobs_have_limits(name, key):
    def batches(count, batch):
        given = {"run": [name], "seed": 1, "studies": {name: {key: count, "batch": batch}}}
        return Config(given, ROOT).study(name).batches

    assert len(batches(MAX_COUNT, MAX_COUNT // MAX_BATCHES)) == MAX_BATCHES
    with pytest.raises(InputError, match=f"{key}.*100,000"):
        batches(10**9, 10**9)
    with pytest.raises(InputError, match="`batch` to at least 2"):
        batches(MAX_BATCHES + 1, 1)
