"""`--within`: the accuracy that a pass must show."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from genval.core.errors import GenvalError
from genval.core.spec import as_real, quoted, suggestion

_NAME = re.compile(r"mean|sd|q0?\.\d*[1-9]\d*")


@dataclass(frozen=True)
class Tolerance:
    """On an estimate: a share of its claimed value if `relative`, and else in its own units."""

    name: str
    size: float
    relative: bool

    def __str__(self) -> str:
        return f"{100 * self.size:g}%" if self.relative else f"{self.size:g}"

    def around(self, claimed: float) -> float:
        """In the estimate's units."""
        if self.relative and not claimed:
            raise GenvalError(
                f"the claimed {self.name} is 0, so {self} of it is nothing: give a tolerance in "
                f"the values' units, as in --within {self.name}=0.01"
            )
        return self.size * abs(claimed) if self.relative else self.size


def parse_tolerances(within: Any) -> list[Tolerance]:
    """From `mean=1%,q0.995=20`, a list of such texts, or a dict."""
    if isinstance(within, Mapping):
        pairs = [pair for name, size in within.items() for pair in _flat(str(name), size)]
    else:
        text = ",".join(map(str, within)) if isinstance(within, list | tuple) else str(within or "")
        pairs = [item.partition("=")[::2] for item in text.split(",") if item.strip()]
    return list({(each := _tolerance(*pair)).name: each for pair in pairs}.values())


def _flat(name: str, size: Any) -> list[tuple[str, Any]]:
    """In TOML, the key q0.995 without quotes is the table q0 with the key 995."""
    if isinstance(size, Mapping):
        return [(f"{name}.{digits}", inner) for digits, inner in size.items()]
    return [(name, size)]


def _tolerance(name: str, size: Any) -> Tolerance:
    name = {"median": "q0.5", "std": "sd"}.get(name := name.strip().lower(), name)
    if not _NAME.fullmatch(name):
        raise GenvalError(
            f"--within has no estimate {quoted(name)}{suggestion(name, ['mean', 'sd', 'q0.995'])}: "
            "give mean, sd or a quantile, as in mean=1%,q0.995=2%"
        )
    relative = isinstance(size, str) and size.strip().endswith("%")
    number = as_real(size.strip()[:-1] if relative else size, f"the tolerance of the {name}")
    if not 0 < number < math.inf:
        raise GenvalError(f"the tolerance of the {name} must be above 0, not {quoted(size)}")
    name = f"q{float(name[1:]):g}" if name[0] == "q" else name
    return Tolerance(name, number / 100 if relative else number, relative)
