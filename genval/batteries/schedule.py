"""Which later blocks of a long stream are tested afresh."""

from collections.abc import Iterator
from dataclasses import dataclass

LONGEST_STEP = 2**25  # past this spacing the blocks grow in number with n, not with its logarithm


@dataclass(frozen=True)
class Schedule:
    """Blocks of `length` values past the first `after`.

    Once they start, a fault from position p to p (1 + 1 / density) holds a whole block.
    """

    length: int
    after: int
    density: int

    def ends(self) -> Iterator[int]:
        """Where each block ends. No two overlap."""
        end = self.after
        while True:
            step = min(end // self.density - 2 * self.length, LONGEST_STEP)
            end += max(1, step // self.length) * self.length
            yield end
