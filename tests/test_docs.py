"""The tutorials run as they are written, and the API reference lists every export."""

import re
import shutil
import sys
from importlib import import_module

import pytest
from workflows import ROOT, execute

PACKAGES = ["", ".coexpression", ".effects", ".mean", ".models", ".networks", ".words"]
# Stands in for the download of a file that the mirror holds.
CURL = 'curl() { cp "$(find -H "$SHRINKCOV_MIRROR" -name "${2##*/}")" .; }'


def follow(page, folder, mirror, warnings):
    """Save the page's files, run its commands, then run its Python. Return what they print."""
    text, said, program = page.read_text(encoding="utf-8"), "", ""
    places = {"SHRINKCOV_MIRROR": mirror, "XDG_CACHE_HOME": folder / "cache"}
    for language, code in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
        if re.match(r"# \w+\.(yaml|py|R)\n", code):
            (folder / code.split()[1]).write_text(code, encoding="utf-8")
        elif language == "sh":
            said += execute(["bash", "-ec", f"{CURL}\n{code}"], folder, **places)
        elif language == "python":
            program += code
    return said + execute([sys.executable, *warnings, "-c", program], folder, **places)


@pytest.mark.long
@pytest.mark.parametrize("name", ["modules", "estimators"])
def test_a_tutorial_prints_what_it_shows(name, tmp_path, mirror, pytestconfig):
    page = ROOT / f"docs/tutorial-{name}.md"
    if "Rscript" in page.read_text(encoding="utf-8") and not shutil.which("Rscript"):
        pytest.skip("needs R")
    filters = pytestconfig.getini("filterwarnings") + (pytestconfig.option.pythonwarnings or [])
    said = " ".join(follow(page, tmp_path, mirror, [f"-W{item}" for item in filters]).split())
    shown = re.findall(r"(?ms)^```text\n(.*?)^```", page.read_text(encoding="utf-8"))
    assert shown
    for excerpt in "...".join(shown).split("..."):
        assert " ".join(excerpt.split()) in said
    for path in re.findall(r"`(results/[\w/]+\.\w+)`", page.read_text(encoding="utf-8")):
        assert (tmp_path / path).is_file()


@pytest.mark.parametrize("package", PACKAGES)
def test_every_export_is_in_the_reference(package):
    module = import_module(f"shrinkcov{package}")
    listed = re.findall(r"(?m)^::: (\S+)", (ROOT / "docs/api.md").read_text(encoding="utf-8"))
    assert {f"{module.__name__}.{name}" for name in module.__all__} <= set(listed)
