"""What many tests share: blocks to feed to statistical tests, and common assertions."""

import itertools
import re
from contextlib import contextmanager

import numpy as np
import pytest
from scipy import stats

from genval.batteries.base import Setup
from genval.batteries.registry import find_test
from genval.core.block import Resolution
from genval.core.errors import GenvalError
from genval.mapping.base import DrawMapping


@contextmanager
def refused(match):
    """A GenvalError must be raised, whose message for the command line matches."""
    with pytest.raises(GenvalError) as raised:
        yield raised
    assert re.search(match, raised.value.message), raised.value.message


def kinds(run):
    """Those of the findings in the summary."""
    return [finding.kind for finding in run.diagnoses if finding.headline]


def finding(run, kind):
    """The figures of the run's first finding of this kind."""
    return next(each.parameters for each in run.diagnoses if each.kind == kind)


def assert_figures(found, expected, rel=0.05):
    """Those that are floats need only be near."""
    near = {k: pytest.approx(x, rel=rel) if type(x) is float else x for k, x in expected.items()}
    assert {name: found.get(name) for name in expected} == near


class _Cells(DrawMapping):
    def map(self, draws, start):
        return self.from_cells(draws, draws, start)


def block_of(integers, levels=2**64):
    cells = np.array(integers, dtype=np.uint64)
    return _Cells(cells, Resolution(levels), "cells").map(cells, 0)


def random_block(n, levels=2**64, seed=0):
    return block_of(np.random.default_rng(seed).integers(levels, size=n, dtype=np.uint64), levels)


def outcomes(test_name, block, cuts=(), **parameters):
    """Run a registered test. A streaming one gets the block cut at these positions."""
    definition = find_test(test_name)
    setup = Setup(block.resolution, len(block))
    if definition.streams:
        test = definition.code(setup, **parameters)
        for begin, end in itertools.pairwise([0, *cuts, len(block)]):
            test.update(block.part(begin, end))
        given = test.result()
    else:
        given = definition.code(block, setup, **parameters)
    return given if isinstance(given, list) else [given]


def assert_valid(p_values):
    """No more small p-values than chance allows, at any level. Too few is no fault."""
    p_values = np.asarray(p_values, dtype=float)
    assert len(p_values) and np.all((p_values >= 0) & (p_values <= 1))
    for level in (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.2):
        rejected = int(np.sum(p_values <= level))
        chance = stats.binom.sf(rejected - 1, len(p_values), level)
        assert chance > 1e-4, f"{rejected} of {len(p_values)} p-values are at most {level}"
