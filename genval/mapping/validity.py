"""The count of values that the claim rules out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Numbers


@dataclass
class Validity:
    """`all_valid` is the note for when none is impossible; `first` describes the first that is,
    and `where` says how that was counted.
    """

    all_valid: str = "Every value is a finite number that the claim allows."
    checked: int = 0
    impossible: int = 0
    first: str = ""
    where: str = ""

    def add(self, invalid: Numbers, describe: Callable[[int], str]) -> None:
        """Count the next values, of which `invalid` marks some. `describe` takes an index."""
        count = int(np.count_nonzero(invalid))
        if count and not self.impossible:
            self.first = describe(int(np.argmax(invalid)))
        self.checked += len(invalid)
        self.impossible += count
