import numpy as np
import pytest
from scipy import stats

from tests.batteries.classic.helpers import from_uniforms
from tests.support import outcomes, random_block


def test_the_worst_table_agrees_with_scipy():
    block = random_block(100_000, levels=6)
    faces, fits = block.values.astype(int), []
    for lag in (1, 2, 3):
        starts = np.arange(len(faces) - lag)
        for parity in (0, 1):
            chosen = starts[starts // lag % 2 == parity]
            table = stats.contingency.crosstab(faces[chosen], faces[chosen + lag]).count
            fits.append(stats.chi2_contingency(table))
    worst = min(fits, key=lambda fit: fit.pvalue)
    [outcome] = outcomes("contingency", block, lags=3)
    assert outcome.statistic == pytest.approx(worst.statistic)
    assert outcome.p_value == pytest.approx(min(1, 6 * worst.pvalue), rel=0.1)


def test_dependence_without_correlation_fails_at_its_lag():
    uniforms = random_block(10_000).uniforms()
    for index in range(11, len(uniforms), 5):
        uniforms[index] = abs(2 * uniforms[index - 11] - 1)
    block = from_uniforms(uniforms)
    [outcome] = outcomes("contingency", block)
    assert outcome.p_value < 1e-10 and "at lag 11:" in outcome.sentence(True)
    assert outcomes("ljung-box", block)[0].p_value > 1e-3


def test_an_uneven_but_independent_stream_passes():
    block = from_uniforms(random_block(10_000).uniforms() ** 3)
    assert outcomes("contingency", block)[0].p_value > 1e-3
