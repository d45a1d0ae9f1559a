import shutil
import subprocess

import numpy as np
import pytest

from tests.files.forms import lines, read, xxd
from tests.support import refused

DATA = np.random.default_rng(5).bytes(203)
BITS = np.unpackbits(np.frombuffer(DATA, np.uint8)).tolist()
BIT_TEXT = "".join(map(str, BITS))


@pytest.mark.parametrize(
    ("content", "form"),
    [
        (BIT_TEXT, None),
        (lines("   " + BIT_TEXT[at : at + 25] for at in range(0, len(BITS), 25)), None),
        (" ".join(BIT_TEXT[at : at + 5] for at in range(0, len(BITS), 5)), None),
        ("# coin\n" + " ".join(BIT_TEXT), "bits"),
        (DATA, "bits"),
        (DATA, "packed-bits"),
    ],
    ids=["one line", "NIST lines", "fives", "spaced", "packed", "named packed"],
)
def test_bits_are_the_same_as_text_and_packed_most_significant_first(tmp_path, content, form):
    values, source = read(tmp_path, content, format=form)
    assert values == BITS and source.levels == 2


def test_bits_are_grouped_into_words_on_request_and_the_rest_is_reported(tmp_path):
    values, source = read(tmp_path, BIT_TEXT + "101", format="bits:u32")
    assert values == np.frombuffer(DATA[:200], ">u4").tolist()
    assert "3 trailing bits" in source.warnings[0] and "3 trailing bytes" in source.warnings[1]


def test_digits_are_one_value_each(tmp_path):
    assert read(tmp_path, "31415 92\n65", format="digits")[0] == [3, 1, 4, 1, 5, 9, 2, 6, 5]


@pytest.mark.parametrize(
    "content",
    [xxd(DATA), DATA.hex("\n", -30), DATA.hex().upper(), DATA.hex(" ")],
    ids=["xxd", "xxd -p", "one line", "spaced"],
)
@pytest.mark.parametrize("form", [None, "hex"])
def test_a_hex_dump_gives_its_bytes(tmp_path, content, form):
    values, source = read(tmp_path, content, format=form)
    assert values == list(DATA) and source.levels == 256


@pytest.mark.skipif(not shutil.which("xxd"), reason="needs xxd")
def test_dumps_by_the_real_xxd_are_read_or_refused_but_never_misread(tmp_path):
    def dump(*flags):
        return subprocess.check_output(["xxd", *flags], input=DATA)

    for flags in ([], ["-p"], ["-u"], ["-g1"], ["-g4", "-c32"]):
        assert bytes(read(tmp_path, dump(*flags))[0]) == DATA
    for flag in ("-e", "-b"):
        with refused("plain xxd"):
            read(tmp_path, dump(flag))


@pytest.mark.parametrize(
    ("content", "form", "message"),
    [
        ("0101\n0121\n", "bits", 'line 2: "21" does not begin with 0 or 1'),
        (xxd(DATA).replace("00000020", "00000030"), None, "line 3: .* does not follow on"),
        ("deadbeef\n0badcafe\nnonsense\ndeadbeef\n", "hex", 'line 3: "nonsense" is not a number'),
    ],
    ids=["bits", "xxd", "hex"],
)
def test_damage_in_a_dump_is_refused_with_its_line(tmp_path, content, form, message):
    with refused(message):
        read(tmp_path, content, format=form)


def test_dieharder_fields_come_in_any_order_and_a_short_file_is_not_rewound(tmp_path):
    content = "#==\n# generator x\ncount: 5\nnumbit: 32\ntype: d\n4000000000\n         7\n"
    values, source = read(tmp_path, content)
    assert values == [4000000000, 7] and source.levels == 2**32
    assert "declares 5 values but holds 2" in source.warnings[0]
    with refused('line 8: "x" is not a number'):
        read(tmp_path, content + "x\n5\n")


@pytest.mark.skipif(not shutil.which("dieharder"), reason="needs dieharder")
def test_the_numbit_that_dieharder_writes_for_a_31_bit_generator_is_not_believed(tmp_path, cli):
    path = tmp_path / "minstd.txt"
    command = ["dieharder", "-o", "-f", path, "-t", "2000", "-g", "minstd", "-S", "1"]
    subprocess.run(command, check=True, capture_output=True)
    assert "numbit: 32" in path.read_text()
    done = cli("test", path, "--battery", "classic", "--json")
    assert done.code == 0 and "31 bits" in done.json["source"]["read_as"]
    assert "--bits 31" in done.json["warnings"][0]
