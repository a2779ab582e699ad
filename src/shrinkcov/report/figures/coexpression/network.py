"""A co-expression network, with its modules named in a key."""

from collections.abc import Iterator

from shrinkcov.report.coexpression.results import NetworkResults
from shrinkcov.report.colours import module_colour
from shrinkcov.report.figures.network_drawing import Canvas, Labels, blank_page, key_dots
from shrinkcov.report.fonts import printable, shortened
from shrinkcov.report.style import Illustration

_WIDTH, _KEY_WIDTH, _HEIGHT = 8.6, 2.5, 7.0
_KEY_ROWS = 36
_MAX_NAMED = 110  # More would hide the modules behind text.
_MIN_TAGGED = 3  # genes; a tag would hide fewer


def draw_network(network: NetworkResults) -> Iterator[Illustration]:
    """The genes of the layout, coloured by module and named where there is room."""
    genes = network["layout"].set_index("gene")
    if genes.empty:
        return
    genes = genes.sort_values("degree", ascending=False, kind="stable")
    genes["module"] = network["modules"].set_index("gene")["module"]
    genes["symbol"] = network.study.names(genes.index)
    total = _WIDTH + _KEY_WIDTH
    figure = blank_page(total, _HEIGHT, printable(network.title, 60))
    axes = figure.add_axes((0, 0, _WIDTH / total, 0.96))
    colours = {module: module_colour(module) for module in genes["module"].unique()}
    canvas = Canvas(axes, genes, colours)
    edges = network.drawn_edges.rename(columns={"pearson": "correlation"})[::-1]
    degrees = genes["degree"].clip(lower=1)
    canvas.draw_modules(edges, 0.6, 0.6, degrees, degrees.max())
    labels, sizes = Labels(canvas), genes.loc[genes["module"] > 0, "module"].value_counts()
    numbers = sorted(sizes.index[sizes >= _MIN_TAGGED][:_KEY_ROWS])
    for number in numbers:
        labels.tag(number)
    places = genes.groupby("module").cumcount().to_numpy()  # so that every module gets names
    labels.name_beside(list(genes.index[places.argsort(kind="stable")]), _MAX_NAMED)
    key = {f"{n}: {shortened(network.modules.at[n, 'name'], 34)}": colours[n] for n in numbers}
    figure.legend(handles=key_dots(key.items()), loc="right", fontsize=7.5, handletextpad=0.1)
    caption = (
        f"{len(genes):,} genes and {len(edges):,} of the {network.facts['n_edges']:,} edges. "
        "Colours and numbers are modules, larger dots have more edges, and red edges are negative."
    )
    yield Illustration(network.figure("network"), caption, figure)
