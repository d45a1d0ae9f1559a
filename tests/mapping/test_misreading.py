import numpy as np
import pytest

import genval
from genval.mapping.uniform import uniform_mapping

WORDS = np.random.default_rng(13).integers(2**64, size=6000, dtype=np.uint64)
UNIFORMS = np.random.default_rng(14).random(3000)


def top(bits, kind="<u4"):
    return (WORDS >> np.uint64(64 - bits)).astype(kind)


def warnings_for(data, size):
    words = np.frombuffer(bytes(data), f"<u{size}", len(bytes(data)) // size).astype(np.uint64)
    return uniform_mapping(words, 256**size, None, None).warnings


@pytest.mark.parametrize(
    ("data", "size", "advice"),
    [
        (top(31), 4, "top bit is always 0: if this is a 31-bit generator, pass --bits 31"),
        (top(15, "<u2"), 2, "--bits 15"),
        (top(32, "<u8"), 8, "--bits 32"),
        (top(24) << 8, 4, "bottom 8 bits never change"),
        (top(32) | 1, 4, "bottom bit never changes"),
        (top(31) | 2**31, 4, "top 1 of 32 bits never change"),
        (top(31, ">u4"), 4, "--endian (big or little) and pass --bits 31"),
        (top(31), 8, "--format u32 --bits 31"),
        (top(32, "<u8"), 4, "--format u64 --bits 32"),
        ((WORDS % 6 + 1).astype("u1"), 1, "--range 1:6"),
        (UNIFORMS, 4, "--format f64"),
        (UNIFORMS, 8, "--format f64"),
        (UNIFORMS.astype("<f4"), 4, "--format f32"),
        ("\n".join(map(str, UNIFORMS)).encode(), 4, "look like text"),
        ("\n".join(map(str, UNIFORMS)).encode("utf-16"), 1, "look like text"),
    ],
    ids=range(15),
)
def test_misread_words_are_told_by_their_cause_and_flag(data, size, advice):
    (warning,) = warnings_for(data, size)
    assert advice in warning


@pytest.mark.parametrize("size", [1, 2, 4, 8])
def test_sound_words_raise_no_warning_however_few(size):
    data = WORDS.tobytes()
    for start in range(0, 40_000, 800):
        assert not warnings_for(data[start : start + 100 * size], size)


def test_a_31_bit_file_is_diagnosed_ahead_of_its_failures_and_passes_with_the_flag(tmp_path, cli):
    top(31).tofile(tmp_path / "words")
    command = ("test", tmp_path / "words", "--format", "u32", "--battery", "classic")
    done = cli(*command)
    assert done.code == 1 and "--bits 31" in " ".join(done.out.split()[:120])
    assert cli(*command, "--bits", "31").code == 0


def test_a_generator_that_claims_its_constant_bit_gets_no_advice_about_padding():
    assert not genval.validate("randu", n=1000, battery="classic").warnings


@pytest.mark.parametrize(
    ("values", "cause", "kept"),
    [
        (WORDS.astype(float), "double-precision floats", 53),
        (top(32).astype(np.float32), "float32", 24),
        (np.array([float(f"{x:.15g}") for x in WORDS.tolist()]), "15 significant digits", 40),
        (np.array([float(f"{x:g}") for x in top(32).tolist()]), "6 significant digits", 11),
    ],
    ids=range(4),
)
def test_low_bits_lost_in_floats_are_pointed_out_and_not_held_against_the_source(
    values, cause, kept
):
    run = genval.validate(values, battery="quick", jobs=1)
    assert f"{cause} and lost their low bits, so only the top {kept} bits" in run.warnings[0]
    assert run.verdict == "pass"
