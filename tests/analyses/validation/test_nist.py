import hashlib

import numpy as np
import pytest
from scipy.stats import norm

import genval
from tests.support import refused

RAW = np.random.default_rng(1).bytes(3 * 1250 + 7)
BITS = np.unpackbits(np.frombuffer(RAW, np.uint8))


def nist(source, **options):
    return genval.validate(source, **{"battery": "nist", "jobs": 1, **options})


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (RAW, {}),
        (RAW, {"format": "bits"}),
        (RAW, {"format": "u32", "endian": "big"}),
        (RAW.hex().encode(), {}),
        ((BITS + ord("0")).tobytes(), {}),
    ],
    ids=["bytes", "packed", "words", "hex", "text"],
)
def test_every_form_of_the_same_bits_gives_the_same_p_values(tmp_path, content, options):
    (path := tmp_path / "bits.dat").write_bytes(content)
    run = nist(path, length=10**4, **options)
    assert (run.sequences, run.source["samples"]) == (3, 30_000)
    assert run.nist == nist(BITS, length=10**4).nist


def test_sequences_need_not_end_with_a_byte():
    ones = BITS[: 3 * 1001].reshape(3, -1).sum(axis=1, dtype=int)
    found = nist(BITS, length=1001, sequences=3, only="Frequency").nist[0]["p_values"]
    assert np.ravel(found) == pytest.approx(2 * norm.sf(abs(2 * ones - 1001) / 1001**0.5))


def test_the_digest_is_that_of_the_bytes_tested():
    assert nist(RAW, length=6400).source["sha256"] == hashlib.sha256(RAW[:3200]).hexdigest()


def test_a_generator_gives_100_sequences_on_any_number_of_threads():
    one, two = (nist("sfc64", length=1000, only="Runs,FFT", jobs=jobs) for jobs in (1, 2))
    assert one.sequences == 100 and one.nist == two.nist
    assert [entry["test"] for entry in one.nist] == ["Runs", "FFT"]
    assert "--length 1000" in one.command


def test_a_short_file_is_one_sequence_unless_more_were_asked_for():
    run = nist(BITS)
    assert (run.sequences, run.length, run.verdict) == (1, len(BITS), "pass")
    assert "tested as one" in run.warnings[0]
    assert nist(BITS, length=10**4, sequences=4).verdict == "inconclusive"
    assert "Too few bits" in nist(BITS, length=10**6).summary


def test_p_values_that_are_unreliable_at_the_length_are_shown_but_not_judged():
    run = nist("pcg64", length=1000, sequences=60)
    entry = next(entry for entry in run.nist if entry["test"] == "NonOverlappingTemplate")
    row = next(row for row in run.results if row.test == entry["test"])
    assert sum(entry["marked"]) > 100 and row.status == "skip"
    assert run.verdict == "pass" and "unreliable at this length" in run.summary


def test_every_test_fails_bits_that_deserve_it():
    rng = np.random.default_rng(2)
    biased = nist(rng.random(10**6) < 0.6, skip="structure")
    cycling = nist(np.tile(BITS[:100], 1000), only="structure")
    # Each bit is undone two steps on, so the walk never leaves the states -2 to 2.
    pairs = rng.integers(2, size=(250_000, 2))
    tethered = nist(np.hstack([pairs, 1 - pairs]).ravel())
    failed = {
        row.test
        for run in (biased, cycling, tethered)
        for row in run.results
        if row.status == "fail"
    }
    assert failed == {entry["test"] for entry in tethered.nist}
    assert "Frequency" in biased.summary and biased.evidence == "proportions"


def test_false_alarms_stay_within_alpha():
    runs = [nist("pcg64", seed=seed, length=2000, sequences=2, alpha=0.2) for seed in range(60)]
    assert sum(run.verdict != "pass" for run in runs) <= 12


def test_a_battery_file_sets_parameters(tmp_path):
    (path := tmp_path / "mine.toml").write_text(
        'include = ["nist"]\n[[test]]\ntest = "nist-block-frequency"\n'
        'name = "BlockFrequency"\nblock = 10000\n'
    )
    found = {e["test"]: e["p_values"] for e in nist(BITS, battery=path, length=10**4).nist}
    assert np.ravel(found["BlockFrequency"]) == pytest.approx(np.ravel(found["Frequency"]))


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("pcg64", {"length": 99}, "at least 100"),
        ("pcg64", {"length": 10**9}, "at most"),
        ("pcg64", {"battery": "quick", "sequences": 2}, "add --battery nist"),
        ("pcg64", {"bins": 10}, "takes --bins"),
        ("pcg64", {"only": "FFT,mean"}, "two batteries"),
        ("pcg64", {"across_seeds": 100}, "one stream"),
        ("bernoulli(0.3)", {}, "no evenly spread bit"),
    ],
)
def test_bad_usage_gets_its_cause(source, options, cause):
    with refused(cause):
        nist(source, **options)
