"""The figures of a co-expression study."""

from collections.abc import Iterator

from shrinkcov.report.coexpression.results import CoexpressionResults
from shrinkcov.report.figures.coexpression import effects, modules, samples
from shrinkcov.report.figures.coexpression.network import draw_network
from shrinkcov.report.figures.network_differences import draw_group_differences
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration

_COMPARISONS_DRAWN = 3


def draw(results: StudyResults) -> Iterator[Illustration]:
    """The effects, the samples, the differences between groups, then each network and its modules.

    A figure that would be empty is left out.
    """
    study = CoexpressionResults(results.folder)
    yield from effects.draw_volcanoes(study)
    yield samples.draw_quality(study)
    yield from samples.draw_components(study)
    yield from samples.draw_explained(study)
    yield from _draw_differences(study)
    for network in study.networks:
        yield from draw_network(network)
        if len(network.modules):
            yield from modules.draw_heat_map(network)
            yield modules.draw_eigengenes(network)
            yield from effects.draw_profiles(network)
            yield from modules.draw_traits(network)
            yield from modules.draw_enrichment(network)


def _draw_differences(study: CoexpressionResults) -> Iterator[Illustration]:
    table = study["differences"].dropna(subset="p_value").sort_values("q_value", kind="stable")
    # Pairs that are picked for their gap look different in any data, so chance gets no figure.
    least = table.groupby(["group_a", "group_b"])["q_value"].transform("min")
    table = table[least <= study.rate]
    table = table.assign(**{f"symbol_{e}": study.names(table[f"gene_{e}"]) for e in "ab"})
    comparisons = list(table.groupby(["group_a", "group_b"], sort=False))[:_COMPARISONS_DRAWN]
    for number, ((a, b), rows) in enumerate(comparisons, 1):
        drawn = draw_group_differences(f"differences_{number}", rows, a, b, study.rate)
        caption = (
            f"{a} against {b}: the edges with the largest gaps between their correlations. Grey "
            "ones may be chance, as the q values allow for having searched all pairs of genes."
        )
        yield drawn._replace(caption=caption)
