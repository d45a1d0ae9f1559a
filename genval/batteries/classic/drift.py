"""Does the level or the spread change along the stream?"""

import math

import numpy as np

from genval.batteries.base import Family, Note, Outcome, Setup, two_tailed
from genval.batteries.pvalues import normal_tails
from genval.batteries.registry import register_test
from genval.core.block import Block

PARTS = 64
CUTS = (1, 2, 4, 8, 16, 24, 32, 40, 48, 56, 60, 62, 63)


@register_test("drift", Family.INDEPENDENCE)
def drift(sample: Block, setup: Setup) -> Outcome:
    """A step or a trend, in the values or in their distances from the middle.

    Each statistic is a weighted sum of uniforms, whose tails are lighter than the normal ones.
    """
    setup.require(2 * PARTS)
    size = len(sample) // PARTS
    tops = (sample.words[: size * PARTS] >> np.uint64(33)).astype(np.int32).reshape(PARTS, size)
    folded = 2 * np.abs(tops - np.int32(2**30)).sum(axis=1, dtype=np.int64)
    sums = np.array([tops.sum(axis=1, dtype=np.int64), folded]) / 2**31
    weights = np.vstack([np.arange(PARTS), np.arange(PARTS) >= np.array(CUTS)[:, None]])
    weights = weights - weights.mean(axis=1, keepdims=True)
    scores = sums @ weights.T / np.linalg.norm(weights, axis=1) * math.sqrt(12 / size)
    moment, shape = np.unravel_index(np.argmax(np.abs(scores)), scores.shape)
    z = float(scores[moment, shape])
    where = (
        f"after value {CUTS[shape - 1] * size:,} than before" if shape else "as the stream goes on"
    )
    way = (("lower", "higher"), ("nearer the middle", "further out"))[moment][z > 0]
    note = Note(
        "No step or trend is seen.",
        f"The values lie {way} {where}, by {abs(z):.1f} standard errors.",
    )
    return two_tailed(z, normal_tails(z).among(scores.size), note, samples=size * PARTS)
