"""The figures of a co-expression study."""

from collections.abc import Iterator

from shrinkcov.report.coexpression.results import CoexpressionResults
from shrinkcov.report.figures.coexpression import effects, modules, samples
from shrinkcov.report.figures.coexpression.network import draw_network
from shrinkcov.report.figures.network_differences import draw_group_differences
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration

_COMPARISONS_DRAWN = 3


def draw(results: StudyResults) -> list[Iterator[Illustration]]:
    """Each network, the effects, the samples, the differences between groups, then the modules.

    The slowest come first, so that processes finish together. An empty figure is left out.
    """
    study = CoexpressionResults(results.folder)
    of_study = [effects.draw_volcanoes, effects.draw_responding, samples.draw_components]
    of_study += [samples.draw_quality, samples.draw_explained, _draw_differences]
    of_modules = [modules.draw_eigengenes, modules.draw_enrichment, effects.draw_profiles]
    of_modules += [modules.draw_traits, modules.draw_heat_map]
    with_modules = [network for network in study.networks if network.facts["n_modules"]]
    return [
        *map(draw_network, study.networks),
        *(function(study) for function in of_study),
        *(function(network) for network in with_modules for function in of_modules),
    ]


def _draw_differences(study: CoexpressionResults) -> Iterator[Illustration]:
    table = study["differences"].dropna(subset="p_value").sort_values("q_value", kind="stable")
    # Pairs that are picked for their gap look different in any data, so chance gets no figure.
    least = table.groupby(["group_a", "group_b"])["q_value"].transform("min")
    table = table[least <= study.rate]
    table = table.assign(**{f"symbol_{e}": study.names(table[f"gene_{e}"]) for e in "ab"})
    comparisons = list(table.groupby(["group_a", "group_b"], sort=False))[:_COMPARISONS_DRAWN]
    for number, ((a, b), rows) in enumerate(comparisons, 1):
        colours = [study.colours(study.summary["group_column"])[group] for group in (a, b)]
        drawn = draw_group_differences(f"differences_{number}", rows, a, b, study.rate, colours)
        caption = (
            f"{a} against {b}: the edges with the largest gaps between their correlations. Grey "
            "ones may be chance, as the q values allow for having searched all pairs of genes."
        )
        yield drawn._replace(caption=caption, svg=True)
