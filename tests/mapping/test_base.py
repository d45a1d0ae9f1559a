import numpy as np
import pytest
from scipy import stats

from genval.mapping.noise import Noise
from tests.support import block_of, random_block


@pytest.mark.parametrize("levels", [2, 6, 1000, 2**15, 2**31 - 1, 2**64 - 59])
def test_words_are_uniform_and_stay_in_their_cells(levels):
    block = random_block(20_000, levels)
    assert stats.kstest(block.uniforms(), "uniform").pvalue > 1e-4
    cells = [word * levels >> 64 for word in block.words.tolist()]
    slack = levels >> 62  # the width of a cell is rounded to whole words
    assert all(abs(a - b) <= slack for a, b in zip(cells, block.values.tolist(), strict=True))


@pytest.mark.parametrize("levels", [6, 63, 65, 100, 1000, 1025])
def test_low_digits_are_uniform_on_any_grid(levels):
    block = random_block(10**6, levels)
    counts = np.bincount(block.digits.view(np.int64), minlength=2**block.resolution.bits)
    assert stats.chisquare(counts).pvalue > 1e-4


def test_noise_depends_on_the_position_and_the_data_but_not_on_the_cut():
    noise = Noise(np.arange(5))
    assert noise.words(0, 10)[4:].tolist() == Noise(np.arange(5.0)).words(4, 6).tolist()
    assert not set(noise.words(0, 100)) & set(Noise(np.arange(6)).words(0, 100))


def test_noise_does_not_hide_a_constant_stream():
    assert block_of([3] * 100, 6).uniforms().round(3).min() >= 0.5
