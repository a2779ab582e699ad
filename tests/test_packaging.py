import tomllib

import yaml
from packaging.requirements import Requirement
from workflows import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_conda_environment_pins_what_pip_pins():
    pinned = {
        f"{pin.name}{pin.specifier}"
        for pin in map(Requirement, (ROOT / "envs/requirements.txt").read_text().splitlines())
        if not pin.marker or pin.marker.evaluate({"python_full_version": "3.11.0"})
    }
    conda = yaml.safe_load((ROOT / "envs/shrinkcov.yaml").read_text())["dependencies"][-1]["pip"]
    assert set(conda) <= pinned
    needed = {Requirement(line).name.lower() for line in PROJECT["dependencies"]} - {"pip"}
    assert needed <= {Requirement(line).name for line in conda}


def test_the_citation_has_this_version_and_the_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == PROJECT["version"]
    assert len(citation["references"]) == 5
