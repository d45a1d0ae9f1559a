"""What the tests of fit share: the claimed distribution and its plots."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from genval.batteries.base import Irrelevant, Outcome, Setup
from genval.core.arrays import Numbers
from genval.results.plots import Plot

if TYPE_CHECKING:
    from genval.batteries.fit.plots import FitPlots
    from genval.mapping.cdf.transform import CdfMapping

CERTAIN = 1e-15
PLOTTED = 2**20


def claim_of(setup: Setup) -> "CdfMapping":
    """The mapping that holds the distribution. Without one, the test is left out."""
    if setup.claim is None:
        raise Irrelevant
    return setup.claim


def lazy_plot(
    claim: "CdfMapping", draws: Numbers, draw: Callable[["FitPlots"], Plot]
) -> Callable[[], Plot]:
    """Evidence that is drawn from these draws only if it is asked for."""

    def make() -> Plot:
        from genval.batteries.fit.plots import FitPlots

        return draw(FitPlots(claim, draws))

    return make


def with_one_plot(outcomes: list[Outcome]) -> list[Outcome]:
    """Outcomes that would all draw much the same evidence: only the most telling keeps it."""
    drawn = [outcome for outcome in outcomes if outcome.evidence]
    best = min(drawn, key=lambda outcome: max(outcome.p_value, CERTAIN), default=None)
    return [outcome if outcome is best else replace(outcome, evidence=None) for outcome in outcomes]
