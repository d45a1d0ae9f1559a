"""Linear rules that hold only roughly, because a nonlinear part is added or carries are lost.

Each is learned from the start of the sample, and its phase is measured on values that the search
never saw. There the newest term is fresh, so for a correct generator the phases are independent and
uniform, and Hoeffding's inequality bounds the sum of their cosines.
"""

import math

import numpy as np

from genval.batteries.base import Family, Irrelevant, Note, Outcome, Setup, within
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Words
from genval.core.block import Block

TRAINING = 4096
CONFIRMING = 2**16
LEAST_VALUES = 1024
# By the width of a word: the terms of a relation, and the windows that it is learned from.
SHAPES = {8: ((4, 24), (8, 40)), 17: ((4, 24), (6, 24)), 33: ((4, 16),)}


@register_test("triple-correlation", Family.INDEPENDENCE)
def triple_correlation(sample: Block, setup: Setup, reach: int = 2**9) -> Outcome:
    """Three values, two of them up to `reach` apart, where a + b - c leans towards one value.

    Finds a lagged Fibonacci generator under the noise of another generator that is added to it.
    """
    within("reach", reach, 2, 2**12)
    setup.require(LEAST_VALUES)
    length = min(max(TRAINING, 4 * reach), 1 << (len(sample) // 4).bit_length() - 1)
    reach = min(reach, length // 4)
    near, far = _strongest_triple(sample.words[:length], reach)
    unseen = sample.words[length : 2 * length + CONFIRMING]
    newest = min(0, far)
    terms = {near - newest: 1, -newest: 1, far - newest: -1}
    training = _phases(sample.words[:length], terms)
    offset = np.angle(np.exp(1j * training).sum())
    phases = _phases(unseen, terms)
    score = float(np.cos(phases - offset).sum()) / math.sqrt(len(phases))
    p_value = _cosine_tail(score)
    formula = " ".join(
        f"{'+' if sign == terms[0] else '-'} x[n{f'-{back}' if back else ''}]"
        for back, sign in sorted(terms.items())
    )
    note = Note(
        f"No sum and difference of three values leans to one side, at lags up to {reach:,}.",
        f"Three values are related: {formula[2:]}, modulo the range, leans towards one value, by "
        f"{score * math.sqrt(2):,.1f} standard errors on fresh data.",
    )
    return Outcome(score * math.sqrt(2), p_value, note, samples=length + len(unseen))


def _strongest_triple(words: Words, reach: int) -> tuple[int, int]:
    """The a and b for which x[n] + x[n-a] - x[n-b] is most often in phase. b may be negative."""
    length = len(words)
    waves = np.exp(2j * math.pi * 2.0**-64 * words).astype(np.complex64)
    mirror = np.fft.fft(waves).conj()
    earlier = np.lib.stride_tricks.sliding_window_view(np.tile(waves, 2), length)[::-1]
    best = (-1.0, 1, 2)
    for first in range(1, reach, 32):
        lags = np.arange(first, min(first + 32, reach))
        power = np.abs(np.fft.ifft(np.fft.fft(earlier[lags] * waves) * mirror))
        power[:, 0] = power[lags - first, lags] = -1  # a term would cancel
        row, far = divmod(int(np.argmax(power)), length)
        best = max(best, (float(power[row, far]), first + row, far))
    _, near, far = best
    return near, far - length * (far > length // 2)


@register_test("word-relation", Family.STRUCTURE)
def word_relation(sample: Block, setup: Setup) -> Outcome:
    """Multipliers of any size that make a few successive words nearly cancel, modulo 2^w.

    A shift or a rotation is nearly a product, so this finds short chains of those and of sums.
    """
    width = sample.resolution.bits
    if not sample.resolution.binary or width < min(SHAPES):
        raise Irrelevant
    setup.require(LEAST_VALUES)
    used = min(len(sample), 3 * TRAINING)
    changes = np.diff(sample.digits[:used] << np.uint64(64 - width))
    training, unseen = changes[: used // 3], changes[used // 3 :]
    shapes = SHAPES[max(least for least in SHAPES if least <= width)]
    tried = []
    for count, windows in shapes:
        terms = _multipliers(training >> np.uint64(64 - width), count, windows, width)
        phases = _phases(unseen, terms)
        tried.append((float(np.cos(phases).sum()) / math.sqrt(len(phases)), terms))
    score, terms = max(tried, key=lambda pair: pair[0])
    p_value = least_of(_cosine_tail(score), len(tried))
    formula = " + ".join(f"{h:#x} x[n{f'-{back}' if back else ''}]" for back, h in terms.items())
    note = Note(
        f"No multipliers make up to {shapes[-1][0]} successive words nearly cancel.",
        f"Successive words are related: {formula}, modulo 2^{width}, stays near one value on "
        "fresh data.",
    )
    return Outcome(score * math.sqrt(2), p_value, note, samples=used)


def _multipliers(words: Words, count: int, windows: int, width: int) -> dict[int, int]:
    """By steps back, the multipliers that bring `windows` runs of `count` words nearest to 0."""
    from flint import fmpz_mat

    starts = np.linspace(0, len(words) - count, windows).astype(np.int64)
    # The sums weigh far more than the multipliers, which only ride along to be read off.
    basis = [[0] * count + [(i == j) << width + 8 for j in range(windows)] for i in range(windows)]
    for back in range(count):
        column = words[starts + count - 1 - back].tolist()
        basis.append([int(back == j) for j in range(count)] + [word << 8 for word in column])
    for row in fmpz_mat(basis).lll(delta=0.9, gram="approx").tolist():
        terms = {back: h for back in range(count) if (h := int(row[back]) % 2**width)}
        if terms:
            return {back - min(terms): h for back, h in terms.items()}
    raise AssertionError("the basis spans every choice of multipliers")


def _phases(words: Words, terms: dict[int, int]) -> np.ndarray:
    """The angle of the sum of h x[n - back], over the `terms` {back: h}, at each n."""
    span = max(terms)
    total = np.zeros(len(words) - span, dtype=np.uint64)
    for back, multiplier in terms.items():
        total += words[span - back : len(words) - back] * np.uint64(multiplier % 2**64)
    return total * (2 * math.pi / 2**64)


def _cosine_tail(score: float) -> float:
    """For a sum of cosines over the root of their number."""
    return math.exp(-(max(score, 0.0) ** 2) / 2)
