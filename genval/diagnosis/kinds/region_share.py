"""Too many or too few points lie near the centre, or on one side of a plane."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Floats
from genval.core.text import to_error, value_text
from genval.diagnosis.fault import Fault

CLEAR = 4.5  # standard errors


@dataclass(frozen=True)
class RegionShare(Fault):
    """The shares within `limit` of the `centre`, or else with this `coordinate` up to `limit`."""

    KIND = "region-share"

    limit: float
    observed: float
    expected: float
    centre: list[float] | None = None
    coordinate: int | None = None

    @classmethod
    def find(cls, points: Floats, reference: Floats) -> Self | None:
        """The greatest difference from reference points, at a round limit."""
        step = 10.0 ** np.floor(np.log10(reference.std(axis=0).max() / 2))
        centre = (np.rint(reference.mean(axis=0) / step) * step).round(12) + 0.0
        best, most = None, CLEAR * np.sqrt(0.25 / len(points) + 0.25 / len(reference))
        for axis in range(-(points.shape[1] > 1), points.shape[1]):
            ours, theirs = (
                np.sort(np.linalg.norm(x - centre, axis=1) if axis < 0 else x[:, axis])
                for x in (points, reference)
            )
            limits = np.unique((np.rint(theirs[:: len(theirs) // 200] / step) * step).round(12))
            seen, due = (np.searchsorted(x, limits, "right") / len(x) for x in (ours, theirs))
            at = int(np.argmax(gaps := np.abs(seen - due)))
            if gaps[at] > most:
                place = (centre.tolist(), None) if axis < 0 else (None, axis + 1)
                best, most = (
                    cls(float(limits[at]), float(seen[at]), float(due[at]), *place),
                    gaps[at],
                )
        return best

    def sentence(self) -> str:
        where = f"have coordinate {self.coordinate} at most {value_text(self.limit)}"
        if self.centre:
            centre = ", ".join(map(value_text, self.centre))
            where = f"lie within {value_text(self.limit)} of the centre ({centre})"
        error = min(100 * abs(self.observed - self.expected) / 5, 1)
        seen, due = (to_error(100 * share, error) for share in (self.observed, self.expected))
        return f"{seen}% of the points {where}, where the claim puts {due}%."
