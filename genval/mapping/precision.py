"""How finely a sample of real numbers was recorded, judged from the numbers alone.

Looking at the values rather than their spelling gives one answer for an array, a workbook and a
text file, with or without trailing zeros.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from genval.arrays import Floats, Numbers

MAX_DIGITS = 15  # a double holds no more for certain
EXAMINED = 2**14
TOLERANCE = 2.0**-51  # scaling by a power of ten rounds at most three times


@dataclass(frozen=True)
class Precision:
    """Doubles, float32, a fixed number of decimals, or a number of significant digits."""

    kind: Literal["double", "float32", "decimals", "significant"] = "double"
    digits: int = 0

    def __str__(self) -> str:
        plural = "" if self.digits == 1 else "s"
        return {
            "double": "double precision",
            "float32": "single precision (float32)",
            "decimals": f"{self.digits} decimal{plural}",
            "significant": f"{self.digits} significant digit{plural}",
        }[self.kind]

    def spacing(self, values: Floats) -> Floats:
        """The distance from each value to the next one, away from 0, that could be recorded."""
        magnitude = np.abs(values)
        if self.kind == "decimals":
            return np.full(values.shape, 10.0**-self.digits)
        if self.kind == "significant":
            return np.where(magnitude > 0, 10.0 ** (_exponent(magnitude) + 1 - self.digits), 0.0)
        dtype = np.float32 if self.kind == "float32" else np.float64
        return np.spacing(magnitude.astype(dtype)).astype(np.float64)


def infer_precision(head: Numbers) -> Precision:
    """The coarsest format that holds every value examined."""
    flat = np.ravel(head)
    values = flat[:: max(1, len(flat) // EXAMINED) | 1].astype(np.float64)
    values = values[(np.abs(values) > 1e-280) & (np.abs(values) < 1e280)]
    if not len(values):
        return Precision()
    candidates = [Precision()]
    with np.errstate(over="ignore"):
        single = bool(np.all(values.astype(np.float32) == values))
    if single:
        candidates.append(Precision("float32"))
    exponent = _exponent(np.abs(values))
    tolerance = 2.0**-23 if flat.dtype == np.float32 else TOLERANCE
    most = 6 if flat.dtype == np.float32 else MAX_DIGITS
    for digits in range(1, most + 1):
        if _whole(values * 10.0 ** (digits - 1 - exponent), tolerance):
            candidates.append(Precision("significant", digits))
            break
    for digits in range(min(280, most - int(exponent.max()))):
        if _whole(values * 10.0**digits, tolerance):
            candidates.append(Precision("decimals", digits))
            break
    # Among equals the last wins: fixed decimals are the commoner format.
    return max(reversed(candidates), key=lambda p: round(np.log(p.spacing(values)).mean(), 6))


def _exponent(magnitude: Floats) -> Floats:
    return np.floor(np.log10(np.maximum(magnitude, 1e-300)))


def _whole(scaled: Floats, tolerance: float) -> bool:
    return bool(np.all(np.abs(scaled - np.rint(scaled)) <= tolerance * np.abs(scaled)))
