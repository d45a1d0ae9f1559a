"""Which parts of a function's answer are draws, which is the next U, and which a rejection."""

from dataclasses import dataclass

import numpy as np

from genval.analyses.resimulation.claim import ClaimedSteps
from genval.analyses.resimulation.code.calling import USAGE
from genval.analyses.resimulation.rows import OutcomeCells
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.files.readers.labels import as_reals

MOST_ITEMS = 4  # in an answer that holds a next U


@dataclass(frozen=True)
class Form:
    """Places among the parts of an answer.

    Attributes:
        draw: The draw, or the row as one part. None if every part is a draw.
        left: The next U, or the next word.
        flag: Whether the input was accepted.
        row: Whether the answer is a row of draws, even of one.
    """

    draw: int | None = None
    left: int | None = None
    flag: int | None = None
    row: bool = False

    def draws(self, parts: list[Numbers]) -> list[Numbers]:
        """An array for each position of the row."""
        chosen = parts if self.draw is None else parts[self.draw : self.draw + 1]
        return [line for part in chosen for line in (part.T if part.ndim == 2 else [part])]


def find_form(
    name: str,
    parts: list[Numbers],
    claim: ClaimedSteps,
    cells: OutcomeCells,
    words: bool,
    told: bool,
) -> Form:
    """From the answers to some ordinary inputs. `told`: it was given each step's probabilities."""
    places = range(len(parts))
    flags = [place for place in places if parts[place].dtype == bool and parts[place].ndim == 1]
    tables = [place for place in places if parts[place].ndim == 2]
    if len(parts) == 1:
        return Form(row=bool(tables))
    if len(parts) > MOST_ITEMS and not tables:
        return Form(row=True)
    states = [p for p in places if p not in tables and _is_state(parts[p], claim, words)]
    if tables and claim.tree and len(tables) + len(states) < len(parts) - len(flags):
        tables = []  # a leaf, with its path beside it
    if tables:
        others = [p for p in states if _varies(parts[p], parts[tables[0]])]
        return Form(tables[0], next(iter(others), None), next(iter(flags), None), row=True)
    plain = [p for p in places if p not in states and parts[p].ndim == 1]
    draw = next((place for place in plain if place not in flags), next(iter(plain), 0))
    flag = next((place for place in flags if place != draw), None)
    continued = claim.step(1).continuous.all() and len(claim.steps) > 1 and not told
    rolls = words and len(set(plain) - set(flags)) > 1
    if continued or rolls or not (states or (flag is not None and len(parts) == 2)):
        return Form(row=True)
    probs = np.append(claim.steps[0].probs, 0)[cells.outcomes(parts[draw])]
    states = [p for p in states if p != draw and not _is_probability(parts[p], probs)]
    if len(states) > 1:
        states = [place for place in states if _varies(parts[place], parts[draw])]
    if len(states) > 1:
        raise GenvalError(f"cannot tell which of the numbers from {name} is the next U: {USAGE}")
    return Form(draw, next(iter(states), None), flag)


def _is_state(part: Numbers, claim: ClaimedSteps, words: bool) -> bool:
    """Whether these are mostly floats, or words, that are none of the outcomes."""
    floats = part.dtype.kind == "f" or (
        part.dtype == object and any(x is None or isinstance(x, float | np.floating) for x in part)
    )
    if not (floats or (words and part.dtype.kind in "iuO")):
        return False
    numbers = as_reals(part)
    atoms = [v for step in claim.steps for v in step.values[:256] if isinstance(v, float)]
    near = np.isclose(numbers[:, None], atoms, rtol=1e-5, atol=0).any(axis=1)
    whole = numbers == np.rint(numbers)
    if not floats:
        most = max(max(v for v in (0, *s.values) if isinstance(v, int)) for s in claim.steps)
        return bool(np.mean(numbers > most + 1) > 0.5)
    return bool(np.mean(near | whole) < 0.5 or not np.nan_to_num(numbers).any())


def _is_probability(part: Numbers, probs: Numbers) -> bool:
    """Whether it is the draw's probability or its reciprocal, as renderers return."""
    numbers = as_reals(part)
    ratios = (numbers * probs, numbers / np.maximum(probs, 1e-300))
    return any(np.mean(abs(ratio - 1) < 0.01) > 0.9 for ratio in ratios)


def _varies(part: Numbers, draws: Numbers) -> bool:
    """Whether it is no mere function of the draws. Some of the inputs lie close together."""
    keys = list(map(str, draws.tolist()))
    return len(set(zip(keys, part.tolist(), strict=True))) > len(set(keys))
