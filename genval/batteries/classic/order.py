"""The order within small groups of values: the permutation and maximum-of-t tests."""

import math
from functools import partial

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Outcome, Setup, within
from genval.batteries.evidence import classes_plot, counts_plot
from genval.batteries.registry import register_test
from genval.core.block import Block

_CHUNK = 2**13  # groups at a time, so that their columns stay in the cache


@register_test("permutation", Family.INDEPENDENCE)
def permutation(sample: Block, setup: Setup, length: int = 5) -> Outcome:
    """How often each ordering of a few successive values occurs. Knuth, TAOCP 3.3.2 F.

    The groups are shorter than `length` where the sample is too small for it.
    """
    setup.require(30)
    lengths = range(2, within("length", length, 2, 7) + 1)
    length = max(t for t in lengths if len(sample) // t >= 2 * math.factorial(t))
    groups = sample.words[: len(sample) // length * length].reshape(-1, length)
    counts = np.zeros(math.factorial(length), dtype=np.int64)
    for begin in range(0, len(groups), _CHUNK):
        columns = groups[begin : begin + _CHUNK].T.copy()
        ranks = np.zeros(columns.shape[1], dtype=np.int16)  # in dictionary order (Lehmer's code)
        for place in range(length - 1):
            ranks *= length - place
            ranks += (columns[place + 1 :] < columns[place]).sum(axis=0, dtype=np.int16)
        counts += np.bincount(ranks, minlength=len(counts))
    title, axis = f"Orderings of {length} values", "ordering, from rising to falling"
    probs = np.full(len(counts), 1 / len(counts))
    plot = partial(classes_plot, "orderings", title, axis, 1, counts, probs)
    subject = f"The counts of the {len(counts):,} orderings of {length} values"
    return chi_square.equal_cells(counts).outcome(subject, evidence=plot)


@register_test("maximum-of-t", Family.INDEPENDENCE)
def maximum_of_t(sample: Block, setup: Setup, length: int = 8) -> Outcome:
    """The greatest of t successive values, whose t-th power is uniform. Knuth, TAOCP 3.3.2 H.

    The groups are shorter than `length` where the sample is too small for it.
    """
    setup.require(100)
    length = min(within("length", length, 2, 256), len(sample) // 25)
    words = sample.words[: len(sample) // length * length]
    greatest = words[::length].copy()
    for place in range(1, length):
        np.maximum(greatest, words[place::length], out=greatest)
    levels, cells = setup.resolution.levels, round(1.6 * len(greatest) ** 0.4)
    edges = (np.arange(1, cells) / cells) ** (1 / length)
    if levels <= 2**32:
        # Edges between the source's own steps keep the noise out of the counts.
        edges = np.unique(np.clip(np.rint(edges * levels), 1, levels - 1)) / levels
    probs = np.diff(edges**length, prepend=0, append=1)
    if probs.max() * len(greatest) > len(greatest) - 5:  # as for a coin, the top step takes all
        edges = (np.arange(1, cells) / cells) ** (1 / length)
        probs = np.full(cells, 1 / cells)
    greatest.sort()
    below = np.searchsorted(greatest, (edges * 2.0**64).astype(np.uint64))
    counts = np.diff(below, prepend=0, append=len(greatest))
    title, axis = f"The greatest of {length} values", "quantile of the greatest value"
    middles = np.cumsum(probs) - probs / 2
    plot = partial(counts_plot, "maxima", title, axis, middles, counts, probs)
    subject = f"The counts of the greatest of {length} values, in {len(counts):,} cells,"
    return chi_square.unequal_cells(counts, probs).outcome(subject, evidence=plot)
