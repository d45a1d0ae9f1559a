"""Streams with known faults, and a comparison with SciPy's chi-square."""

import numpy as np
import pytest

from tests.support import block_of, random_block

RESOLUTIONS = [2, 6, 1000, 2**15, 2**31 - 1, 2**31, 2**32, 2**53, 2**64]


def from_uniforms(uniforms):
    return block_of(np.asarray(uniforms) * 2.0**64)


def sticky(n, share, levels=2**64, lag=1):
    """Uniform values, of which a share are copies of the one `lag` places before."""
    values = random_block(n, levels).values.copy()
    for index in lag + np.flatnonzero(np.random.default_rng(1).random(n - lag) < share):
        values[index] = values[index - lag]
    return block_of(values, levels)


def congruential(n, a, m):
    values = [1]
    while len(values) <= n:
        values.append(a * values[-1] % m)
    return block_of(values[1:], m)


def assert_agrees(outcome, expected, caution):
    """The same statistic, and a two-sided p-value at most `caution` times the plain one."""
    assert outcome.statistic == pytest.approx(expected.statistic)
    plain = 2 * min(expected.pvalue, 1 - expected.pvalue)
    assert plain <= outcome.p_value <= caution * plain
