"""A miniature of benchmarks/calibration.py, and streams that no test may choke on."""

from collections import defaultdict

import numpy as np
import pytest

import genval
from benchmarks.calibration import RESOLUTIONS, sound_run
from genval.batteries.plan import load_battery
from tests.support import assert_valid


def test_sound_sources_give_valid_p_values():
    battery, by_test = load_battery("standard"), defaultdict(list)
    for resolution in RESOLUTIONS:
        for size, runs in {100: 6, 2000: 2, 20_000: 1}.items():
            for seed in range(runs):
                for row in sound_run(battery, size, resolution, seed):
                    assert row.status == "pass", (resolution, size, row)
                    by_test[row.test].append(row.p_value)
    for p_values in by_test.values():
        assert_valid(p_values)
    assert_valid(np.concatenate(list(by_test.values())))


@pytest.mark.parametrize("bits", [1, 32, 64])
@pytest.mark.parametrize("size", [100, 5000])
@pytest.mark.parametrize("stream", ["zeros", "ones", "alternating", "counter"])
def test_a_degenerate_stream_fails_without_a_crash(stream, size, bits):
    index, top = np.arange(size, dtype=np.uint64), np.uint64(2**bits - 1)
    values = {
        "zeros": index * 0,
        "ones": index * 0 + top,
        "alternating": index % 2 * top,
        "counter": index & top,
    }
    assert genval.validate(values[stream], bits=bits).verdict == "fail"
