"""Do high differences of widely spaced values vanish, as for any polynomial modulo 2^k?

The n-th state of a linear, quadratic or inversive congruence modulo a power of two is a 2-adic
power series in n. So each difference at a stride of 2^s clears about s more of its low bits, and a
few clear all the hidden ones. What is left in the output is the noise of the carries.
"""

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup
from genval.batteries.pvalues import binomial_upper, least_of
from genval.batteries.registry import register_test
from genval.core.block import Block

LEAST_BITS = 8
MAX_BITS = 16
MAX_ORDER = 12
COLUMNS = 2**12


@register_test("spaced-differences", Family.STRUCTURE)
def spaced_differences(sample: Block, setup: Setup) -> Outcome:
    """Differences of order 1 to 12 of the low bits, at the widest power-of-two stride."""
    if not sample.resolution.binary or sample.resolution.bits < LEAST_BITS:
        raise Irrelevant
    bits = min(sample.resolution.bits, MAX_BITS)
    orders = min(MAX_ORDER, bits - 3)
    setup.require(1024)
    stride = 1 << ((len(sample) // (orders + 1)).bit_length() - 1)
    rows = sample.digits[: (orders + 1) * stride].reshape(-1, stride)[:, :COLUMNS]
    tried = []
    for order in range(1, orders + 1):
        rows = np.diff(rows, axis=0)
        # The coefficients of a difference add up to 2^order in size, half of it each way.
        reach = 2 ** (order - 1)
        near = (rows + np.uint64(reach)) & np.uint64(2**bits - 1) <= 2 * reach
        hits, prob = int(np.count_nonzero(near)), (2 * reach + 1) / 2**bits
        tried.append((binomial_upper(hits, near.size, prob), -hits / near.size, order, prob))
    p_value, share, order, prob = min(tried)
    note = (
        f"Differences of order {order} between values {stride:,} apart are near 0 in their low "
        f"{bits} bits {-share:.2%} of the time; chance gives {prob:.2%}, and a congruence modulo "
        "a power of two 100%."
    )
    return Outcome(-share, least_of(p_value, orders), note, samples=(orders + 1) * stride)
