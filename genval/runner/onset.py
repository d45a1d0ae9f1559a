"""Where in the stream a fault lies: in a sentence, and as a plot of evidence against position."""

import math
from dataclasses import dataclass

from genval.batteries.base import Setup
from genval.core.block import Block
from genval.core.workers import Pool
from genval.results.plots import Layer, Plot, coordinates
from genval.results.result import Result
from genval.runner.recheck import Spot
from genval.runner.trial import Trial

SHOWS = 1e-6  # a block with a smaller p-value shows the fault by itself
CLEAR = 1e-12  # a jump to this, from blocks that all pass, is a change in the stream and not luck
PASSES = 1e-4
CEILING = 300.0  # of the evidence drawn: p-values end near 1e-308
MOST_DRAWN = 1000
MOST_LOCATED = 3  # the failures that are sought along the stream


@dataclass(frozen=True)
class Onset:
    """The evidence of one failing row along the stream.

    Attributes:
        spots: Its p-values on separate blocks of equal length, in order.
        looks: Its p-values on the stream up to each of these positions.
    """

    test: str
    spots: list[Spot]
    looks: dict[int, float]

    @property
    def showing(self) -> list[int]:
        """The numbers of the blocks that show the fault."""
        return [number for number, spot in enumerate(self.spots) if spot.p_value < SHOWS]

    @property
    def located(self) -> bool:
        """Whether the fault is plain in one unbroken run of blocks, and absent from the rest."""
        showing = self.showing
        if not showing or showing[-1] - showing[0] >= len(showing):
            return False
        # A block at either edge may hold only a little of the fault.
        inside = self.spots[showing[0] : showing[-1] + 1]
        outside = self.spots[: max(0, showing[0] - 1)] + self.spots[showing[-1] + 2 :]
        clear = max(spot.p_value for spot in inside[1:-1] or inside) < CLEAR
        return clear and all(spot.p_value > PASSES for spot in outside)

    @property
    def from_start(self) -> bool:
        """Whether the very first values show it."""
        return self.showing[:1] == [0] and self.spots[0].begin == 0

    @property
    def begins(self) -> tuple[int, int] | None:
        """The positions between which it begins, if a good part of the stream comes before."""
        showing = self.showing
        brief = len(showing) == 1 and showing[0] < len(self.spots) - 1
        if not self.located or brief or not showing[0]:
            return None
        return self.spots[showing[0] - 1].begin + 1, self.spots[showing[0]].end

    def sentence(self) -> str:
        """Where the fault begins, claiming no more than the blocks show."""
        spots, showing = self.spots, self.showing
        if not showing:
            passed = [end for end, p_value in self.looks.items() if p_value > PASSES]
            if passed:
                early = f"The first {max(passed):,} values alone pass."
            else:
                early = f"The fault shows within the first {min(self.looks):,} values."
            return f"No block that was checked fails by itself. {early}" if spots else early
        first, last = showing[0], showing[-1]
        if not self.located or (len(showing) == 1 and last < len(spots) - 1):
            return (
                f"The fault shows in {len(showing):,} of the {len(spots):,} blocks that were "
                f"checked, first in {spots[first]}."
            )
        begins = (
            "is there from the start" if self.from_start else f"begins by value {spots[0].end:,}"
        )
        if self.begins:
            begins = "begins between values {:,} and {:,}".format(*self.begins)
        ends = f", and is gone by value {spots[last + 1].end:,}" if last < len(spots) - 1 else ""
        return f"The fault {begins}{ends}."


def locate(
    failed: list[Result], trials: list[Trial], probes: list[Block], setup: Setup, pool: Pool
) -> list[Onset]:
    """Where the first failures begin, the best placed first.

    Of a run too short for any recheck, nothing is said unless the fault begins late.
    """
    owners = {trial.row.name: trial for trial in trials}
    long_run = any(trail.spots for trial in trials for trail in trial.trails.values())

    def probed(row: Result, blocks: list[Block]) -> Onset:
        each = pool.map(lambda block: owners[row.name].on_block(block, setup), blocks)
        spots = [
            Spot(block.start, block.start + len(block), outcome.p_value)
            for block, outcomes in zip(blocks, each, strict=True)
            for outcome in outcomes
            if outcome.variant == row.variant
        ]
        return Onset(row.test, spots, owners[row.name].trails[row.variant].looks)

    onsets = []
    for row in [row for row in failed if row.name in owners][:MOST_LOCATED]:
        if not long_run and (
            len(probes) < 2 or probed(row, [probes[0], probes[-1]]).showing != [1]
        ):
            continue
        trail = owners[row.name].trails[row.variant]
        onset = max(probed(row, probes), Onset(row.test, trail.spots, trail.looks), key=_worth)
        if (onset.spots or len(onset.looks) > 1) if long_run else onset.located:
            onsets.append(onset)
    return sorted(onsets, key=_worth, reverse=True)


def _worth(onset: Onset) -> tuple[bool, bool]:
    return onset.located, bool(onset.showing)


def position_plot(onset: Onset, samples: int) -> Plot:
    """The evidence in each block, and in the stream so far, against position."""
    spots = sorted(onset.spots, key=lambda spot: spot.p_value)[:MOST_DRAWN]
    unit = 1e6 if samples > 1e6 else 1.0
    layers = [Layer("hline", y=[_evidence(SHOWS)], label=f"p = {SHOWS:g}", role="expected")]
    if len(onset.looks) > 1:
        heights = coordinates(map(_evidence, onset.looks.values()), 4)
        layers.append(
            Layer("line", [end / unit for end in onset.looks], heights, label="all values so far")
        )
    for faulty, label in ((False, "a block that passes"), (True, "a block that fails")):
        if chosen := [spot for spot in spots if (spot.p_value < SHOWS) == faulty]:
            x = [(spot.begin + spot.end) / 2 / unit for spot in chosen]
            y = coordinates((_evidence(spot.p_value) for spot in chosen), 4)
            layers.append(Layer("points", x, y, label=label, role="alert" if faulty else "data"))
    layers.append(Layer("vline", [samples / unit], label="end of the run", role="other"))
    return Plot(
        "position",
        f"Evidence against position: {onset.test}",
        "A point is the test on one block by itself, and a line the test on all so far. With "
        f"a correct generator they stay under the dashed line. {onset.sentence()}",
        "position in the stream" + " (millions of values)" * (unit > 1),
        f"evidence: -log10 of the p-value, up to {CEILING:g}",
        layers,
        y_scale="symlog",
    )


def _evidence(p_value: float) -> float:
    return min(CEILING, abs(math.log10(p_value))) if p_value else CEILING
