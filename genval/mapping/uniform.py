"""The claim that draws are uniform: settling their range and resolution.

Everything is decided from the numbers and the declared range, never from their type or spelling,
so that one sample gives the same p-values in every form.
"""

import numpy as np

from genval.core.arrays import Numbers
from genval.core.defaults import LEAST_COUNT
from genval.core.errors import GenvalError
from genval.mapping.base import DrawMapping
from genval.mapping.misreading import EXAMINED
from genval.mapping.resolution.precision import Binary
from genval.mapping.uniform_grid import grid_mapping
from genval.mapping.uniform_integers import declared_mapping, evident_mapping, own_mapping
from genval.mapping.uniform_measured import measured_mapping

# Past these shares of values outside [0, 1], another distribution is suggested, and then demanded.
SUGGEST_DIST = 0.005
DEMAND_DIST = 0.25


def uniform_mapping(
    head: Numbers,
    levels: int | None,
    bits: int | None,
    span: tuple[int, int] | None,
    stored: Binary | None = None,
) -> DrawMapping:
    """The mapping for a stream that begins with `head`.

    Args:
        levels: As the source declares: its values are integers from 0 to levels - 1.
        bits, span: As the user declares, with `--bits` or `--range`. They override `levels`.
        stored: The format of reals, as the user declares with `--precision`.
    """
    declared = _declared_range(bits, span)
    if declared is None and levels is not None:
        return own_mapping(head, levels)
    if head.dtype.kind in "iub":
        return _integer_mapping(head, declared, bits)
    finite = head[np.isfinite(head)]
    if _are_integers(finite):
        return _integer_mapping(head, declared, bits)

    inside = finite[(finite >= 0) & (finite <= 1)]
    outside = 1 - len(inside) / len(finite) if len(finite) else 0.0
    if outside > DEMAND_DIST and len(finite) >= LEAST_COUNT and finite.min() < finite.max():
        raise GenvalError(f"the values {_dist_advice(finite, span)}")
    if declared is None or span == (0, 1):
        mapping = measured_mapping(head, inside, stored)
    else:
        mapping = grid_mapping(head, inside, *declared, stored)
    if outside > SUGGEST_DIST and len(finite) - len(inside) > 1:
        mapping.warnings.insert(0, f"The values {_dist_advice(finite, span)}.")
    return mapping


def _declared_range(bits: int | None, span: tuple[int, int] | None) -> tuple[int, int] | None:
    if bits is not None and span is not None:
        raise GenvalError("--bits and --range both give the range: pass only one of them")
    if bits is not None:
        if not 1 <= bits <= 64:
            raise GenvalError(f"--bits must be from 1 to 64, not {bits}")
        return 0, 2**bits - 1
    if span is not None:
        low, high = span
        if low >= high:
            raise GenvalError(f"--range {low}:{high} holds under two values: LO must be below HI")
        if low < -(2**63) or high >= (2**63 if low < 0 else 2**64):
            raise GenvalError("--range must fit in 64 bits: keep 64 bits of each value")
    return span


def _are_integers(finite: Numbers) -> bool:
    """Whether these floats are whole numbers, but for strays."""
    sample = finite[:EXAMINED]
    whole = sample == np.rint(sample)
    if whole.all():
        return len(sample) > 0
    # A stream of uniforms that sticks at 0 is no stream of integers.
    return bool(whole.mean() >= 0.98 and np.any((sample[whole] < 0) | (sample[whole] > 1)))


def _integer_mapping(
    head: Numbers, declared: tuple[int, int] | None, bits: int | None
) -> DrawMapping:
    return evident_mapping(head) if declared is None else declared_mapping(head, *declared, bits)


def _dist_advice(finite: Numbers, span: tuple[int, int] | None) -> str:
    seen = f"run from {finite.min():.6g} to {finite.max():.6g}"
    if span is not None and span != (0, 1):
        low, high = span
        return (
            f"{seen} and are not integers, which --range is for: for real numbers pass "
            f'--dist "uniform({low}, {high - low})" (start and width) in its place'
        )
    return (
        f"{seen}, but with no distribution given they are taken as uniform on [0, 1]: "
        "name theirs with "
        '--dist, such as --dist "norm(0, 1)" or --dist "uniform(START, WIDTH)"'
    )
