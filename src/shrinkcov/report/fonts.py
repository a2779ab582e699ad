"""Users' text in figures: in a font that has its letters, else as code points, never as boxes."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import matplotlib as mpl
from fontTools.subset import Options, Subsetter
from fontTools.ttLib import TTFont
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from shrinkcov.files import atomic_path

_PLAIN = "DejaVu Sans Plain"
# Chinese, Japanese and Korean on Linux, macOS and Windows. All have TrueType outlines, as the
# fonts that we embed in PDF files must.
_FALLBACKS = [
    "Droid Sans Fallback",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Malgun Gothic",
]


@cache
def font_families() -> list[str]:
    """Matplotlib's own font, then the installed ones that have what it lacks."""
    installed = set(fontManager.get_font_names())
    return [_plain_font(), "DejaVu Sans", *(name for name in _FALLBACKS if name in installed)]


def _plain_font() -> str:
    """Register the Latin letters of DejaVu Sans, with their kerning, and return the font's name.

    Every PDF parses a font anew to embed it. For all of it, that takes longer than most figures.
    """
    path = Path(mpl.get_cachedir(), f"shrinkcov-latin-{mpl.__version__}.ttf")
    if not path.exists():
        whole = f"{mpl.get_data_path()}/fonts/ttf/DejaVuSans.ttf"
        options = Options(drop_tables=["FFTM", "GDEF", "GPOS", "GSUB", "MATH"], legacy_kern=True)
        subsetter = Subsetter(options)
        subsetter.populate(unicodes=[*range(256), *map(ord, "\N{MINUS SIGN}…≤≥")])
        with TTFont(whole, recalcTimestamp=False) as font, atomic_path(path) as target:
            subsetter.subset(font)
            font.save(target)
    fontManager.ttflist.append(FontEntry(fname=str(path), name=_PLAIN, weight=400, size="scalable"))
    return _PLAIN


def with_common_fonts(svg: str) -> str:
    """An SVG file's text, which names fonts that its readers have in place of ours."""
    return svg.replace(f"'{_PLAIN}'", "'DejaVu Sans', Arial, sans-serif")


def printable(text: str, longest: int = 28) -> str:
    """`text` on one line and cut to length, with the letters that no font has as code points."""
    shown = _spelt(text).replace("\n", "\\n")
    return shown if len(shown) <= longest else shown[: longest - 9] + "…" + shown[-8:]


def shortened(phrase: str, longest: int) -> str:
    """As `printable`, for words rather than an id, whose end would tell it from others."""
    return printable(phrase if len(phrase) <= longest else f"{phrase[: longest - 1]}…", 2 * longest)


def spell_out(figure: Figure) -> None:
    """Replace the letters that no font has, in all titles, labels, legends and ticks."""
    for text in figure.findobj(Text):
        text.set_text(_spelt(text.get_text()))
    for axis in figure.findobj(Axis):  # Ticks get their texts anew whenever they are drawn.
        if isinstance(formatter := axis.get_major_formatter(), FuncFormatter):
            formatter.func = partial(_spelt_tick, formatter.func)


def _spelt_tick(label: Callable[..., Any], value: float, position: int) -> str:
    return _spelt(str(label(value, position)))


def _spelt(text: str) -> str:
    return "".join(map(_letter, text))


@cache
def _letter(letter: str) -> str:
    fonts = (get_font(findfont(FontProperties(family=[name]))) for name in font_families())
    known = letter.isprintable() and any(font.get_char_index(ord(letter)) for font in fonts)
    return letter if known or letter == "\n" else ascii(letter)[1:-1]
