"""The plots that every run has: of the fit, and of the order."""

from dataclasses import replace
from typing import Any

from genval.batteries.evidence import dependence_plots, uniform_plots
from genval.core.block import Block
from genval.mapping.base import DrawMapping
from genval.mapping.margins import VectorMapping
from genval.results.plots import Plot

PLOTTED_MARGINS = 6


def overview(mapping: DrawMapping, head: Block) -> list[Plot]:
    """The fit is drawn in the claim's own units, where it has any."""
    return [*(_of_fit(mapping, head) or uniform_plots(head)), *dependence_plots(head)]


def _of_fit(mapping: Any, head: Block) -> list[Plot]:
    if not isinstance(mapping, VectorMapping):
        if not hasattr(mapping, "dist"):
            return []
        from genval.batteries.fit.plots import fit_plots

        return fit_plots(mapping, head) or []
    if mapping.shared:
        return _of_fit(mapping.margins[0], head)
    return [
        replace(
            plot,
            name=plot.name + f"-{number}" * (number > 1),
            title=f"{plot.title}, margin {number}",
            group=f"{plot.group}-{number}",
        )
        for number, own in enumerate(mapping.margins[:PLOTTED_MARGINS], 1)
        for plot in _of_fit(own, mapping.margin(head, number - 1))[:2]
    ]
