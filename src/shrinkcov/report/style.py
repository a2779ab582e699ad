"""One look for all figures: colours by estimator, plain text, PNG and PDF files."""

import io
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from shrinkcov.files import atomic_path, write_text
from shrinkcov.report.fonts import font_families, spell_out, with_common_fonts

# Okabe and Ito's and Paul Tol's colour-blind-safe colours. Related methods get related hues.
_COLOURS = {
    "sample": "#777777",
    "linear": "#0072B2",
    "oas": "#88CCEE",
    "qis": "#56B4E9",
    "nercome": "#332288",
    "necm": "#44AA99",
    "adap": "#999933",
    "corpcor": "#6699CC",
    "pdsce": "#DDCC77",
    "glasso": "#117733",
    "corshrink": "#009E73",
    "msg": "#E69F00",
    "msgcor": "#D55E00",
    "msg_grid": "#CC79A7",
    "msgcor_grid": "#882255",
    "stacked": "#000000",
    "borrowed": "#AA4499",
    "hadamard": "#EE3377",
    "poet": "#661100",
}
_SPARE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#999933"]
_SPARE += ["#882255", "#44AA99", "#AA4499", "#661100", "#117733", "#6699CC", "#CC6677", "#555555"]

MARKERS = "osD^v<>PXph*Hd8+"

_PARAMETERS: dict[Any, Any] = {
    "text.parse_math": False,  # a gene may be called $x$
    "axes.formatter.use_mathtext": False,
    "text.hinting": "none",  # Hinted letters take longer, and differ in width from the PDF's.
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1,  # To place a title by itself, Matplotlib measures all ticks.
    "image.interpolation": "none",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",  # text stays text, to be edited
    "svg.hashsalt": "shrinkcov",
}


class Illustration(NamedTuple):
    """A figure, the stem of its files, and a caption that says how to read it.

    With `svg` it is saved in that format too, which the page then shows.
    """

    name: str
    caption: str
    figure: Figure
    svg: bool = False


def figure_style() -> AbstractContextManager[None]:
    """The context in which figures are drawn and saved.

    Mathtext is off in it, so logarithmic axes need a plain formatter such as `"{x:g}"`.
    """
    return mpl.rc_context({**_PARAMETERS, "font.family": font_families()})


def estimator_colours(names: Iterable[str]) -> dict[str, str]:
    """A registry estimator always has the same colour; other names get colours left free."""
    names = list(names)
    taken = {_COLOURS[name] for name in names if name in _COLOURS}
    free = [colour for colour in _SPARE if colour not in taken] or _SPARE
    others = [name for name in names if name not in _COLOURS]
    return {name: _COLOURS.get(name) or free[others.index(name) % len(free)] for name in names}


def save_figure(figure: Figure, stem: Path, dpi: int = 150, svg: bool = False) -> None:
    """Write `stem`.png, `stem`.pdf and perhaps `stem`.svg, without time stamps.

    The layout and the labels' places are found once. `savefig` would measure all text many times.
    """
    spell_out(figure)
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    axes = [axis for item in figure.axes if item.axison for axis in (item.xaxis, item.yaxis)]
    _fix_labels(axis for axis in axes if not axis.get_label_text())
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine("none")
    with atomic_path(stem.with_name(f"{stem.name}.png")) as partial:
        canvas.print_png(partial, pil_kwargs={"compress_level": 3})
    _fix_labels(axes)
    with atomic_path(stem.with_name(f"{stem.name}.pdf")) as partial:
        FigureCanvasPdf(figure).print_pdf(partial, metadata={"CreationDate": None})
    if svg:
        figure.set_dpi(dpi)  # for rasterised layers; the PDF's canvas left it at 72
        FigureCanvasSVG(figure).print_svg(text := io.StringIO(), metadata={"Date": None})
        write_text(stem.with_name(f"{stem.name}.svg"), with_common_fonts(text.getvalue()))


def _fix_labels(axes: Iterable[Axis]) -> None:
    for axis in axes:
        to_axes = axis.label.get_transform() - axis.axes.transAxes
        axis.set_label_coords(*to_axes.transform(axis.label.get_position()))
