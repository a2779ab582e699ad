import math
import os
import re
import shutil
import subprocess

import pytest

from shrinkcov.report.formats import Cell, Table, latex, markdown, number, with_error

AWKWARD = Table("a_b & c", ["<b>", "50%"], [[Cell("$x$|[1]\n*"), Cell("1.5 ± 0.2 †", best=True)]])


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (23.4149, 0.1234, "23.41 ± 0.12"),
        (12345.6, 234.5, "12346 ± 234"),
        (-0.000004, 0.0012, "0.0000 ± 0.0012"),
        (3.2e-12, 1.1e-13, "3.2e-12 ± 1.1e-13"),
        (-25748661, 963227, "(-2.57 ± 0.10) \N{MULTIPLICATION SIGN} 10⁷"),
        (-464020, 463975, "(-4.6 ± 4.6) \N{MULTIPLICATION SIGN} 10⁵"),
        (-25748661, math.nan, "-2.57 \N{MULTIPLICATION SIGN} 10⁷"),
        (1.0, 0.0, "1"),
        (2.5, math.nan, "2.5"),
        (-math.inf, math.nan, "-∞"),
    ],
)
def test_digits_follow_the_error(value, error, text):
    assert with_error(value, error) == text


def test_a_missing_number_is_an_empty_cell():
    assert number(math.nan) == ""


def test_text_stays_text_in_markdown():
    assert markdown(AWKWARD).splitlines() == [
        r"### a_b \& c",
        "",
        r"| \<b\> | 50% |",
        "| --- | ---: |",
        r"| \$x\$\|\[1\] \* | **1.5 ± 0.2 †** |",
    ]


def test_greek_letters_become_latex_symbols():
    name = "IFN\N{GREEK SMALL LETTER GAMMA} \N{GREEK SMALL LETTER OMEGA}"
    assert r"IFN$\gamma$ $\omega$ \\" in latex(Table("", [name], []), "a")


def test_text_stays_text_in_latex():
    lines = latex(AWKWARD, "a").splitlines()
    assert r"\caption{a\_b \& c.}" in lines
    assert r"\textless{}b\textgreater{} & 50\% \\" in lines
    assert r"\$x\$\textbar{}{[}1] {*} & \textbf{1.5 $\pm$ 0.2 \dag{}} \\" in lines


def test_a_wide_table_continues_below_and_keeps_published_values_beside_ours():
    header = ["Name", *"abcde", "Published", *"fg"]
    text = latex(Table("", header, [[Cell(str(number)) for number in range(9)]]), "a")
    assert re.findall(r"(.*&.*) \\", text.replace(" & ", "&")) == [
        *("Name&a&b&c&d&e&Published", "0&1&2&3&4&5&6"),
        *("Name&f&g", "0&7&8"),
    ]


def test_latex_compiles_with_any_character_and_fits_the_page(tmp_path):
    if not shutil.which("pdflatex"):
        assert not os.environ.get("CI"), "CI must install LaTeX"
        pytest.skip("needs pdflatex on PATH")
    letters = [*map(chr, [*range(1, 0x450), *range(0x2010, 0x2080), *range(0x2200, 0x2270)]), "肝"]
    rows = [[Cell(letter) for letter in letters[start::70][:18]] for start in range(70)]
    rows += [[Cell(letter, best=True), *[Cell("")] * 17] for letter in letters[70 * 18 :]]
    tables = [AWKWARD, Table("é e\u0301 ±", [f"column {i}" for i in range(18)], rows, "† ∞")]
    body = "".join(latex(table, f"t{i}") for i, table in enumerate(tables))
    packages = re.search(r"Needs (.*)", body)[1]
    document = rf"\documentclass{{article}}{packages}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "paper.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert not re.search("Overfull|too large", done.stdout)
    assert re.findall(r"newlabel{(.*?)}", (tmp_path / "paper.aux").read_text("utf-8")) == [
        "tab:t0",
        "tab:t1",
    ]
