"""With a Snakemake that lacks its undocumented attributes, the workflow errs on the safe side."""

import re
import runpy
from types import SimpleNamespace

import pytest
from workflows import ROOT

from shrinkcov import InputError

FILE = ROOT / "workflow/rules/undocumented.smk"


def functions(**attributes):
    names = runpy.run_path(str(FILE), {"workflow": SimpleNamespace(**attributes)})
    return SimpleNamespace(**names)


@pytest.mark.parametrize("attributes", [{}, {"dag": object()}])
def test_no_page_is_kept_or_written_on_a_guess(attributes):
    later = functions(**attributes)
    assert later.is_main_process()
    assert later.up_to_date_files() == later.unfinished_files() == later.forced_files() == set()


def test_a_config_that_cannot_be_read_as_written_stops_the_run():
    with pytest.raises(InputError, match="Install a tested version"):
        functions().config_sources()


def test_values_of_the_config_flag_stay_as_typed():
    from snakemake.cli import parse_config
    from snakemake.settings.types import ConfigSettings

    texts = ["run=010", "mirror=1.10", "datasets={a: {exclude: 12_1}}"]
    settings = ConfigSettings(config=parse_config(texts), config_args=texts)
    expected = {"run": "010", "mirror": "1.10", "datasets": {"a": {"exclude": "12_1"}}}
    assert functions(config_settings=settings).config_sources() == ([], expected)


def test_no_other_file_reads_them():
    for path in {ROOT / "Snakefile", *FILE.parent.glob("*.smk")} - {FILE}:
        used = re.findall(r"\bworkflow\.(\w+)", path.read_text(encoding="utf-8"))
        assert set(used) <= {"basedir", "current_basedir", "rst"}, path
