"""A laid-out table, and its Markdown and LaTeX forms. Cells are plain text until written."""

import math
import re
import textwrap
import unicodedata
from typing import NamedTuple

import pandas as pd

_MARKDOWN = re.compile(r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LARGE = 1e5  # Beyond it, a row of digits is hard to read and says no more than a power of ten.
_LATEX_COLUMNS = 5
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho"
_GREEK += " varsigma sigma tau upsilon phi chi psi omega"
_LATEX = {
    # pdfLaTeX stops at a Greek letter, and groups are often named after cytokines.
    **{chr(0x3B1 + index): rf"$\{name}$" for index, name in enumerate(_GREEK.split())},
    "\N{GREEK SMALL LETTER OMICRON}": "o",
    "\N{GREEK CAPITAL LETTER DELTA}": r"$\Delta$",
    "\N{GREEK CAPITAL LETTER SIGMA}": r"$\Sigma$",
    "\N{MINUS SIGN}": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break, LaTeX would read it as an option
    "*": "{*}",
    "†": r"\dag{}",
    "±": r"$\pm$",
    "∞": r"$\infty$",
    "ℓ": r"$\ell$",  # noqa: RUF001
    **{raised: f"$^{digit}$" for digit, raised in enumerate(_RAISED)},
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    **{character: f"\\{character}" for character in "&%$#_{}"},
}
# What pdfLaTeX sets without further packages, beside the above. It stops at any other character.
_BEYOND_LATEX = re.compile(
    r"[^ -~µ°À-ÏÑ-Ýß-ïñ-ýÿĂăĆ-ďĒ-ėĚ-ģŁ-ňŌ-ťŨ-űŴ-ž\u2013\u2014\u2018\u2019\u201c\u201d]"
)


class Cell(NamedTuple):
    """A cell's text. `best` sets it in bold, and on the page it leads to `link`."""

    text: str
    best: bool = False
    link: str = ""


class Table(NamedTuple):
    """A table whose first `keys` columns label the rows. `files` in the study's folder hold it."""

    title: str
    header: list[str]
    rows: list[list[Cell]]
    note: str = ""
    keys: int = 1
    files: tuple[str, ...] = ()


def plain_table(title: str, table: pd.DataFrame, note: str = "", *files: str) -> Table:
    """A table without marks. The columns before the first with numbers label its rows."""
    rows = [
        [Cell(number(value) if isinstance(value, float) else str(value)) for value in row]
        for row in table.itertuples(index=False)
    ]
    numeric = [*map(pd.api.types.is_numeric_dtype, table.dtypes), True]
    return Table(title, list(table.columns), rows, note, numeric.index(True), files)


def number(value: float, error: float = math.nan) -> str:
    """Four significant digits, or as many as reach the second digit of `error`."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if abs(value) >= _LARGE:
        power = math.floor(math.log10(abs(value)))
        return f"{value / 10**power:.{_decimals(error / 10**power)}f}{_times_ten(power)}"
    if not (math.isfinite(error) and error > 1e-7 * abs(value)) or not 1e-7 < error < 1e7:
        return f"{value:.4g}"
    return f"{value:z.{max(0, 1 - math.floor(math.log10(error)))}f}"


def with_error(value: float, error: float) -> str:
    """`23.41 ± 0.12`, or the value alone if it has no error."""
    if not (math.isfinite(error) and error > 1e-7 * abs(value)):
        return number(value)
    if (size := max(abs(value), error)) >= _LARGE:
        power = math.floor(math.log10(size))
        value, error = value / 10**power, error / 10**power
        return f"({value:z.{_decimals(error)}f} ± {error:.{_decimals(error)}f}){_times_ten(power)}"
    shown = number(error, error) if 1e-7 < error < 1e7 else f"{error:.2g}"
    return f"{number(value, error)} ± {shown}"


def _decimals(error: float) -> int:
    """As many as reach the first digit of `error`, and at least one."""
    return max(1, -math.floor(math.log10(error))) if 1e-7 < error < math.inf else 2


def _times_ten(power: int) -> str:
    return " \N{MULTIPLICATION SIGN} 10" + "".join(_RAISED[int(digit)] for digit in str(power))


def slug(text: str) -> str:
    """`text` as part of a file's name or of a LaTeX label."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")


def markdown_text(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    return _MARKDOWN.sub(lambda match: f"\\{match[0]}", " ".join(text.split()))


def markdown(table: Table) -> str:
    """A heading, a pipe table and its note."""

    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |"

    def cell(item: Cell) -> str:
        return f"**{markdown_text(item.text)}**" if item.best else markdown_text(item.text)

    lines = [
        f"### {markdown_text(table.title)}",
        "",
        line([markdown_text(name) for name in table.header]),
        line(["---" if column < table.keys else "---:" for column in range(len(table.header))]),
        *(line([cell(item) for item in row]) for row in table.rows),
    ]
    return "\n".join([*lines, "", markdown_text(table.note)] if table.note else lines) + "\n"


def latex(table: Table, label: str) -> str:
    """A `table` environment for the packages booktabs and graphicx, scaled down to fit a page.

    A wide table is continued below itself, so that its print stays large enough to read.
    """
    blocks = _column_blocks(table)
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{_latex_text(f'{table.title}. {table.note}')}}}",
        rf"\label{{tab:{label}}}\smallskip",
        r"\resizebox*{!}{\ifdim\totalheight>0.8\textheight 0.8\textheight\else\totalheight\fi}{%",
        r"\resizebox{\ifdim\width>\linewidth \linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{'l' * table.keys}{'r' * max(map(len, blocks))}}}",
    ]
    for block in blocks:
        columns = [*range(table.keys), *block]
        header = " & ".join(_latex_heading(table.header[column]) for column in columns)
        lines += [r"\toprule", rf"{header} \\", r"\midrule"]
        for row in table.rows:
            cells = (_latex_text(row[column].text, row[column].best) for column in columns)
            lines.append(" & ".join(cells) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}}}", r"\end{table}", ""])


def _column_blocks(table: Table) -> list[list[int]]:
    """The columns of numbers, about five at a time. Published values stay beside ours."""
    blocks: list[list[int]] = [[]]
    for column, name in list(enumerate(table.header))[table.keys :]:
        if len(blocks[-1]) >= _LATEX_COLUMNS and name not in ("Published", "Rerun"):
            blocks.append([])
        blocks[-1].append(column)
    return blocks


def _latex_heading(plain: str) -> str:
    lines = [_latex_text(line) for line in textwrap.wrap(plain, 20, break_long_words=False)]
    return r"\shortstack[r]{" + r" \\ ".join(lines) + "}" if len(lines) > 1 else "".join(lines)


def _latex_text(plain: str, bold: bool = False) -> str:
    letters = unicodedata.normalize("NFC", " ".join(plain.split()))
    text = "".join(_LATEX.get(x) or _BEYOND_LATEX.sub(f"(U+{ord(x):04X})", x) for x in letters)
    return rf"\textbf{{{text}}}" if bold else text
