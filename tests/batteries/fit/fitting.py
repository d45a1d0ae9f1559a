"""Running the tests of fit on draws and a claimed law."""

import itertools

import numpy as np

import genval
from benchmarks.law_calibration import FIT
from genval.batteries.base import Setup
from genval.batteries.registry import find_test
from genval.mapping.cdf.transform import cdf_mapping


def fit_run(draws, law, **options):
    return genval.validate(draws, law, battery=FIT, jobs=1, **options)


def mapped(draws, law, **options):
    """The block for these draws, and the setup that tests get with it."""
    mapping = cdf_mapping(draws, law, **options)
    return mapping.map(draws, 0), Setup(mapping.resolution, len(draws), mapping)


def outcomes_on(test_name, block, setup, cuts=()):
    """The outcomes of a test by variant. A streaming one gets the block cut at these positions."""
    definition = find_test(test_name)
    if definition.streams:
        test = definition.code(setup)
        for begin, end in itertools.pairwise([0, *cuts, len(block)]):
            test.update(block.part(begin, end))
        given = test.result()
    else:
        given = definition.code(block, setup)
    return {one.variant: one for one in (given if isinstance(given, list) else [given])}


def outcome(test_name, draws, law, variant=""):
    return outcomes_on(test_name, *mapped(draws, law))[variant]


def with_one(draws, value):
    """The draws, with this value as the 100th."""
    changed = draws.astype(np.result_type(draws, value))
    changed[99] = value
    return changed
