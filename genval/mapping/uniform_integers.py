"""Integers that are equally likely over a range: the source's own, a declared or an evident one."""

import math

import numpy as np

from genval.core.arrays import Numbers, Words
from genval.core.block import Block, Resolution
from genval.core.defaults import LEAST_COUNT
from genval.core.errors import GenvalError
from genval.core.spec import spell_integer
from genval.mapping import misreading
from genval.mapping.base import DrawMapping
from genval.mapping.misreading import EXAMINED, WORD_SIZES

# A binary range is evident unless the sample stays further from one of its ends than happens
# with this probability. The usual word sizes get the benefit of the doubt.
WORD_DOUBT = 1e-7
OTHER_DOUBT = 1e-3


class IntegerMapping(DrawMapping):
    """Integers from `low` to `high`, of which the lowest `shift` bits are left out."""

    def __init__(self, head: Numbers, low: int, high: int, shift: int = 0) -> None:
        levels = (high - low + 1) >> shift
        self.low, self.high, self.shift = low, high, shift
        self.allowed = f"{_spell(low)}..{_spell(high)}"
        resolution = Resolution(levels)
        description = f"integers from {_spell(low)} to {_spell(high)}"
        if shift:
            description = f"the top {resolution.high_bits} bits of {description}"
        elif resolution.binary:
            description += f" ({resolution.high_bits} bit{'s' * (levels > 2)})"
        super().__init__(head, resolution, description)

    def map(self, draws: Numbers, start: int) -> Block:
        cells, invalid = _offsets(draws, self.low, self.high)
        self.record_invalid(invalid, draws, start, f"the integers {self.allowed}")
        if draws.dtype.kind == "f" and not invalid.any():
            # Text holds integers as doubles. Tests and the digest must see them as in any form.
            draws = draws.astype(np.int64 if self.low < 0 else np.uint64)
        if self.shift:
            cells = cells >> np.uint64(self.shift)
        return self.from_cells(draws, cells, start, invalid)


class _OwnMapping(IntegerMapping):
    """The source vouches for the range, so there is nothing to check or to copy."""

    def map(self, draws: Numbers, start: int) -> Block:
        # Every form must have the same rows under Holm's correction.
        self._validity.checked += len(draws)
        return self.from_cells(draws, np.ascontiguousarray(draws, dtype=np.uint64), start)


def own_mapping(head: Numbers, levels: int) -> DrawMapping:
    """For a source that gives integers from 0 to levels - 1."""
    mapping = _OwnMapping(head, 0, levels - 1)
    words, width = head[:EXAMINED].astype(np.uint64, copy=False), mapping.resolution.high_bits
    # Only whole words are padded: in a source that claims 31 bits, a constant one is a fault.
    if mapping.resolution.binary and (
        width in WORD_SIZES or not misreading.constant_low_bits(words)
    ):
        mapping.warnings += misreading.misread_words(words, width)
    return mapping


def declared_mapping(head: Numbers, low: int, high: int, bits: int | None) -> DrawMapping:
    """For `--range low:high`, or for `--bits`, which also covers signed and padded words."""
    sample = _whole(head[:EXAMINED])
    if bits is not None and len(sample):
        if np.mean(sample < 0) > 0.25 and int(sample.min()) >= -(2 ** (bits - 1)):
            low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
        elif padded := _padded_mapping(head, sample, bits):
            return padded
    mapping = IntegerMapping(head, low, high)
    words, invalid = _offsets(sample, low, high)
    if np.count_nonzero(invalid) > max(1, len(sample) // 200):
        mapping.warnings.append(
            f"The integers seen run from {int(sample.min())} to {int(sample.max())}, beyond the "
            f"declared {mapping.allowed}: check {'--range' if bits is None else '--bits'}."
        )
    elif bits is not None and low == 0:
        mapping.warnings += misreading.misread_words(words[~invalid], bits)
    elif len(sample) >= LEAST_COUNT and (loss := misreading.float_loss(sample)):
        mapping.warnings.append(f"{loss.cause}: save them as integers.")
    return mapping


def evident_mapping(head: Numbers) -> DrawMapping:
    """For integers with no declared range. Only a binary range, filled end to end, is evident.

    Taking the least and the greatest seen would pass a die that never shows a six.
    """
    whole = _whole(head)
    least, most = int(whole.min(initial=whole[0])), int(whole.max(initial=whole[0]))
    fits = least >= -(2**63) and most < (2**63 if least < 0 else 2**64)
    if len(whole) < LEAST_COUNT or least == most:
        low = min(least, 2**64 - 2) if fits else 0
        mapping = IntegerMapping(head, low, max(most, low + 1) if fits else 2**64 - 1)
        seen = f"from {least} to {most}" if least < most else f"all equal to {least}"
        mapping.description = f"integers {seen}, with no range declared"
        return mapping
    if not fits:
        raise GenvalError(
            f"the values run from {least:.6g} to {most:.6g}, which is wider than 64 bits: keep 64 "
            "bits of each, name their distribution with --dist, or pass --format digits if each "
            "digit is a value"
        )
    width = max(most, -least - 1).bit_length() + (least < 0)
    low = -(2 ** (width - 1)) if least < 0 else 0
    high = low + 2**width - 1
    if not _fills(whole, least - low, high - most, width) or (low and width not in WORD_SIZES):
        raise GenvalError(
            f"the range of these integers is not evident ({len(whole):,} of them run from {least} "
            f"to {most}): pass {misreading.range_advice(least, most, len(whole))} if all its "
            "values should be equally likely, or name another distribution with --dist"
        )
    return _binary_mapping(head, whole[:EXAMINED], low, width)


def _binary_mapping(head: Numbers, sample: Numbers, low: int, width: int) -> DrawMapping:
    high = low + 2**width - 1
    words, _ = _offsets(sample, low, high)
    loss = misreading.float_loss(sample)
    if loss and misreading.constant_low_bits(words) < loss.bits < width:
        mapping = IntegerMapping(head, low, high, loss.bits)
        mapping.warnings.append(
            f"{loss.cause}, so only the top {width - loss.bits} bits were tested: save them as "
            f"integers, or pass --bits {width} if the generator itself gives these."
        )
        return mapping
    mapping = IntegerMapping(head, low, high)
    if width not in (1, *WORD_SIZES):
        word = min(size for size in WORD_SIZES if size > width)
        mapping.warnings.append(
            f"No range was declared, and the integers fill {width} bits, so they were read as "
            f"with --bits {width}. If they should fill {word}, the top is stuck at 0: pass "
            f"--bits {word}. For any other range pass --range LO:HI."
        )
    if low == 0:
        mapping.warnings += misreading.misread_words(words, width)
    return mapping


def _padded_mapping(head: Numbers, sample: Numbers, bits: int) -> DrawMapping | None:
    """The top `bits` bits of wider words, if those below are constant or were lost in floats."""
    width = int(sample.max()).bit_length()
    if not bits < width <= 64 or sample.min() < 0 or sample.min() == sample.max():
        return None
    loss = misreading.float_loss(sample)
    if not loss and misreading.constant_low_bits(sample.astype(np.uint64)) < width - bits:
        return None
    return IntegerMapping(head, 0, 2**width - 1, width - bits)


def _fills(whole: Numbers, below: int, above: int, width: int) -> bool:
    """Whether draws over a whole binary range could well leave these gaps at its ends."""
    count, size = len(whole), 2**width
    if width >= 15:
        # A short cycle has few probabilities to come near the ends, however long it runs.
        distinct = len(np.unique(whole[:EXAMINED]))
        if distinct < min(count, EXAMINED, size) // 4:
            count = distinct
        constant = misreading.constant_low_bits(_offsets(whole[:EXAMINED], 0, size - 1)[0])
        if constant <= width // 2:
            below, above = below >> constant << constant, above >> constant << constant
    decimal = 10 ** int(math.log10(size))
    if width not in WORD_SIZES and width > 1 and size - 1 - above <= decimal:
        return False
    doubt = WORD_DOUBT if width in WORD_SIZES else OTHER_DOUBT
    return (1 - max(below, above) / size) ** count >= doubt


def _whole(values: Numbers) -> Numbers:
    if values.dtype.kind != "f":
        return values.astype(np.uint8) if values.dtype.kind == "b" else values
    return values[np.isfinite(values) & (values == np.rint(values))].astype(np.float64)


def _offsets(draws: Numbers, low: int, high: int) -> tuple[Words, Numbers]:
    """Each draw less `low`, and which draws are no integer from `low` to `high`."""
    if draws.dtype.kind == "f":
        floor, ceiling = (-(2.0**63), 2.0**63) if low < 0 else (0.0, 2.0**64)
        invalid = ~((draws >= floor) & (draws < ceiling) & (draws == np.rint(draws)))
        exact = np.where(invalid, 0, draws).astype(np.int64 if low < 0 else np.uint64)
        cells, outside = _offsets(exact, low, high)
        return cells, invalid | outside
    exact = np.ascontiguousarray(draws, dtype=np.int64 if draws.dtype.kind == "i" else np.uint64)
    cells = exact.view(np.uint64)
    return cells - np.uint64(low % 2**64) if low else cells, (exact < low) | (exact > high)


def _spell(number: int) -> str:
    return f"-{spell_integer(-number)}" if number < 0 else spell_integer(number)
