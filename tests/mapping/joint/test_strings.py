import base64
import uuid

import numpy as np
import pytest

from benchmarks import object_cases as cases
from genval.mapping.joint.alphabets import parse_alphabet
from genval.mapping.joint.strings import Strings
from tests.support import refused

RNG = np.random.default_rng(1)
BYTES = [RNG.bytes(16) for _ in range(200)]
UUIDS = [uuid.UUID(bytes=each, version=4) for each in BYTES]


def coded(strings, alphabet=None):
    rows = np.array(strings)
    coder = Strings(rows, alphabet and parse_alphabet(alphabet))
    return coder, coder.code(rows)


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("HT", ["H", "T"]),
        ("a-c0-1-_", [*"abc01-_"]),
        ("hex", [*"0123456789abcdef"]),
        ("heads,tails", ["heads", "tails"]),
        ("ab,.", [*"ab,."]),
        (["up", "down"], ["up", "down"]),
    ],
)
def test_an_alphabet_is_characters_a_name_or_words(text, symbols):
    assert parse_alphabet(text).symbols == symbols


@pytest.mark.parametrize(
    ("strings", "levels", "each"),
    [
        ([str(each) for each in UUIDS], 16, 30),
        ([each.hex for each in UUIDS], 16, 30),
        ([f"{{{each}}}".upper() for each in UUIDS], 16, 30),
        ([each.hex() for each in BYTES], 16, 32),
        ([f"sk_test_{each.hex()}" for each in BYTES], 16, 32),
        ([each.hex("-", 4) for each in BYTES], 16, 32),
        ([base64.b64encode(each).decode() for each in BYTES], 64, 21),
        ([base64.b32encode(each).decode() for each in BYTES], 32, 25),
    ],
)
def test_a_format_is_set_apart_from_the_random_symbols(strings, levels, each):
    coder, cells = coded(strings)
    assert (coder.levels, len(cells), coder.validity.impossible) == (levels, 200 * each, 0)


def test_a_uuid_with_the_wrong_variant_is_impossible():
    strings = [str(each) for each in UUIDS]
    strings[6] = f"{strings[6][:19]}7{strings[6][20:]}"
    assert 'at position 20, where the format has one of "89ab"' in coded(strings)[0].validity.first


def test_uuids_with_no_version_get_a_warning():
    assert "version digit" in coded([str(uuid.UUID(bytes=each)) for each in BYTES])[0].warnings[0]


def test_numbers_as_text_are_refused():
    with refused("numbers written as text"):
        coded([str(number) for number in range(100, 1000)])


def test_uuids_of_another_version_are_refused():
    with refused("version 1"):
        coded([str(uuid.UUID(bytes=each, version=1)) for each in BYTES])


def test_a_symbol_outside_the_given_alphabet_is_impossible():
    assert coded(["HT", "HX"], "HT")[0].validity.first.startswith('Row 2 is "HX", with "X"')


def test_an_alphabet_that_lacks_a_usual_symbol_gets_a_warning():
    coder, _ = coded(cases.tokens(np.random.default_rng(1).integers(61, size=(200, 16))))
    assert 'never hold "9"' in coder.warnings[0]


def test_too_few_symbols_do_not_settle_the_alphabet():
    with refused("--alphabet"):
        coded(cases.tokens(np.random.default_rng(1).integers(62, size=(10, 12))))
