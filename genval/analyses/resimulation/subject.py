"""An audit's rows and its proven result, as a subject of the runner."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from genval.batteries.base import VALIDITY
from genval.batteries.resimulation.rows import Rows
from genval.results.result import Result
from genval.runner.subject import Subject


@dataclass
class AuditRows(Subject):
    """`short` says that there are too few rows: under the least, or fewer than were asked for."""

    rows: Rows
    exact: Sequence[Result] = ()
    short: bool = False

    def records(self) -> dict[str, Any]:
        checked = {} if self.rows.validity is None else {VALIDITY: self.rows.validity}
        return {**checked, "resimulation": self.rows}

    def proven(self) -> list[Result]:
        return list(self.exact)

    def is_short(self, ran_out: bool) -> bool:
        return self.short and not self.rows.certain
