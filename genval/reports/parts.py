"""The parts that a report is made of, whatever its format."""

from dataclasses import dataclass, field

from genval.results import wording
from genval.results.plots import Plot


@dataclass
class Text:
    """A paragraph. A `quiet` one explains the table beside it, and a `heading` leads the next."""

    text: str
    quiet: bool = False
    heading: bool = False


@dataclass
class Bullets:
    """A list."""

    items: list[str]


@dataclass
class Grid:
    """A table. If there are `notes`, each row has one, shown under its first cell.

    If there are `marks`, each row has the statuses of the tests that it sums up.
    """

    columns: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    title: str = ""
    subtitle: str = ""
    marks: list[list[str]] = field(default_factory=list)

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it is set flush right."""
        if self.is_matrix:
            return [False] * len(self.columns)
        columns = range(len(self.columns))
        return [wording.is_numeric(row[index] for row in self.rows) for index in columns]

    @property
    def is_matrix(self) -> bool:
        """Whether every cell after the first of its row is a status, or else empty."""
        cells = [cell for row in self.rows for cell in row[1:] if cell != "-"]
        return len(self.columns) > 2 and bool(cells) and all(map(wording.status_of, cells))


@dataclass
class Figures:
    """Plots in rows of `across`. If they would all say the same, they share one `caption`."""

    plots: list[Plot]
    across: int = 2
    caption: str = ""

    @property
    def rows(self) -> list[list[Plot]]:
        """The plots of each row."""
        return [self.plots[at : at + self.across] for at in range(0, len(self.plots), self.across)]


@dataclass
class Evidence:
    """The plot of the worst finding, and beside it its caption and the further findings."""

    plot: Plot
    caption: str
    findings: list[str]
    heading: str = "Further findings"


@dataclass
class Facts:
    """Labels with their texts."""

    items: dict[str, str]


@dataclass
class Command:
    """Something to paste."""

    text: str
    lead: str = "To repeat this run:"


Part = Text | Bullets | Grid | Figures | Evidence | Facts | Command


@dataclass
class Section:
    """A heading and what stands under it. A `detail` section starts folded in a notebook."""

    title: str
    parts: list[Part]
    detail: bool = False
    new_page: bool = False


@dataclass
class Tile:
    """A figure to take in at a glance, under the verdict. It is said again further down."""

    label: str
    text: str
    status: str = ""
    marks: list[str] = field(default_factory=list)
