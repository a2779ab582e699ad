"""Drawing in two processes, started from a script as the workflow's job is."""

import subprocess
import sys

import pytest
from matplotlib.font_manager import FontProperties, findfont

from shrinkcov.files import write_json
from shrinkcov.report.fonts import font_families

SCRIPT = """
import multiprocessing, sys
from pathlib import Path
from matplotlib.figure import Figure
from shrinkcov.report.gallery import draw_study
from shrinkcov.report.style import Illustration

def titled(name):
    figure = Figure((1, 1))
    figure.suptitle(name)
    yield Illustration(name, f"About {name}.", figure, svg=name == "c")

def draw(study):
    return [titled(name) for name in "abc"]

if __name__ == "__main__":
    folder, processes, method = sys.argv[1:]
    multiprocessing.set_start_method(method)
    draw_study(["__main__:draw"], Path(folder), 30, int(processes))
"""


def drawn(folder, processes, method):
    keys = ("name", "options", "estimators", "references", "settings", "metrics")
    write_json(folder.parent / "study.json", {key: {"kind": {"factors": {}}} for key in keys})
    script = folder.with_suffix(".py")
    script.write_text(SCRIPT)
    command = [sys.executable, script, folder, str(processes), method]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done, {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_second_process_changes_no_byte(tmp_path, method):
    one, two = (drawn(tmp_path / f"in_{count}", count, method)[1] for count in (1, 2))
    assert one == two
    assert len(two) == 8


def test_a_failure_of_the_second_process_is_raised_and_leaves_no_captions(tmp_path):
    (tmp_path / "figures/b.png").mkdir(parents=True)
    done, files = drawn(tmp_path / "figures", 2, "fork")
    assert done.returncode == 1
    assert "b.png" in done.stderr.splitlines()[-1]
    assert "a.pdf" in files
    assert "captions.tsv" not in files


def test_every_font_of_the_figures_is_found():
    paths = {
        findfont(FontProperties(family=[name]), fallback_to_default=False)
        for name in font_families()
    }
    assert len(paths) == len(font_families())
