"""Tables and logs as they are published, each beside the numbers that it holds."""

import base64
import gzip
import io
import json
import tarfile
import zipfile

import numpy as np
import pytest

from genval import validate
from genval.files import omissions, packing
from tests.files.forms import grid, lines, read
from tests.support import refused

RNG = np.random.default_rng(21)
WORDS = RNG.integers(2**32, size=300).tolist()
BYTES = RNG.bytes(600)
SHORTS = np.frombuffer(BYTES, "<u2").tolist()
UNIFORMS = RNG.random(300).round(6).tolist()
DICE = RNG.integers(1, 7, 1500).tolist()
DIGITS = RNG.integers(10, size=1500).tolist()
BITS = RNG.integers(2, size=600).tolist()
BALLS = [sorted(RNG.choice(np.arange(1, 60), 6, replace=False).tolist()) for _ in range(50)]
ALL_BALLS = np.ravel(BALLS).tolist()
BANNER = [
    "ets Jun  8 2016 00:22:57",
    "rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)",
    'load:0x3fff0018,len:4 "v2',
    "Firmware v2, 115200",
]


def beside(index, values, separator=","):
    return [f"{key}{separator}{value}" for key, value in zip(index, values, strict=False)]


def runs(values, size):
    return grid(values, size, "")


def balls(row, separator=" ", spelling="{:02}"):
    return separator.join(map(spelling.format, row))


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred(content):
    stream, member = io.BytesIO(), tarfile.TarInfo("draws.txt")
    member.size = len(content)
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content.encode()))
    return stream.getvalue()


def od(offset, word, values, to_a_line, size):
    rows = grid([word.format(value) for value in values], to_a_line, " ")
    places = (offset.format(at) for at in range(0, 10**6, 16))
    return lines([*beside(places, rows, " "), offset.format(size * len(values))])


LOTTERY = lines(
    ["Draw Date,Winning Numbers,Multiplier"]
    + [f"01/{day % 28 + 1:02}/2019,{balls(row)},{day % 4 + 2}" for day, row in enumerate(BALLS)]
)
CLOCK = [1000 + step // 7 for step in range(300)]
REBOOTED = [*range(500, 2000, 10), *range(20, 1520, 10)]
RAND = lines(
    f"{n:05}   {row[:5]} {row[5:10]}  {row[10:15]} {row[15:]}" + "\n" * (n % 5 == 4)
    for n, row in enumerate(runs(DIGITS, 20))
)
READ = {
    "lottery": (LOTTERY, {"column": "Winning Numbers"}, ALL_BALLS),
    "lottery as csv": (LOTTERY, {"column": "2", "format": "csv"}, ALL_BALLS),
    "dashed balls": (
        lines(beside(range(900, 0, -1), (balls(r, "-") for r in BALLS))),
        {},
        ALL_BALLS,
    ),
    "unpadded balls": (
        lines(beside(range(1, 99), (balls(r, " ", "{}") for r in BALLS))),
        {},
        ALL_BALLS,
    ),
    "quoted balls": (
        lines(["n,balls", *beside(range(99), (f'"{r}"' for r in BALLS))]),
        {},
        ALL_BALLS,
    ),
    "clock that repeats": (lines(beside(CLOCK, WORDS)), {}, WORDS),
    "clock beside dice": (lines(beside(CLOCK, DICE)), {}, DICE[:300]),
    "clock that stands still": (lines(beside([1700000000] * 300, WORDS)), {}, WORDS),
    "clock in fractions": (lines(beside(np.cumsum(UNIFORMS).round(3), WORDS, "\t")), {}, WORDS),
    "clock that starts again": (lines(beside(REBOOTED, WORDS)), {}, WORDS),
    "clock last": (lines(beside(UNIFORMS, CLOCK)), {}, UNIFORMS),
    "newest first": (lines(beside(range(4000, 0, -1), WORDS)), {}, WORDS),
    "padded after an index": (
        lines(beside(range(1, 999), map("{:02}".format, ALL_BALLS))),
        {},
        ALL_BALLS,
    ),
    "numbered digits": (RAND, {"format": "digits"}, DIGITS),
    "counted digits": (lines(beside(runs(DIGITS, 50), range(50, 9999, 50), " : ")), {}, DIGITS),
    "a constant": ("3." + lines(runs(DIGITS, 50)), {"format": "digits"}, [3, *DIGITS]),
    "dice in lines": (lines(runs(DICE, 50)), {}, DICE),
    "dice in fives": (lines(["rolls", *grid(runs(DICE, 5), 6, " ")]), {}, DICE),
    "dice on one line": ("".join(map(str, DICE)), {}, DICE),
    "digits in lines": (lines(runs(DIGITS, 50)), {}, DIGITS),
    "numbered bits": (lines(beside(range(1, 99), runs(BITS, 30), " ")), {}, BITS),
    "titled bits": (lines(["Coin tosses", *runs(BITS, 30), "the end"]), {}, BITS),
    "one bit a byte": (bytes(BITS), {}, BITS),
    "one bit a byte as bits": (bytes(BITS), {"format": "bits"}, BITS),
    "od": (od("{:07o}", "{:06o}", SHORTS, 8, 2), {}, SHORTS),
    "od -b": (od("{:07o}", "{:03o}", BYTES, 16, 1), {}, list(BYTES)),
    "od -tu4": (od("{:07o}", "{:10}", WORDS, 4, 4), {}, WORDS),
    "od -tx1": (od("{:07o}", "{:02x}", BYTES, 16, 1), {}, list(BYTES)),
    "hexdump": (od("{:07x}", "{:04x}", SHORTS, 8, 2), {}, SHORTS),
    "unpadded binary": (lines(f"{x:b}" for x in BYTES), {}, list(BYTES)),
    "unpadded binary words": (lines(["Ready", *(f"{x:b}" for x in WORDS)], "\r\n"), {}, WORDS),
    "binary dice": (lines(f"{x:b}" for x in DICE), {}, DICE),
    "padded binary": (lines(f"{x:08b}" for x in BYTES), {"base": 2}, list(BYTES)),
    "octal after a clock": (lines(beside(CLOCK, map("{:o}".format, WORDS))), {}, WORDS),
    "hex after a clock": (lines(beside(CLOCK, map("{:X}".format, WORDS))), {}, WORDS),
    "base 36": (lines(np.base_repr(x, 36) for x in WORDS), {"base": "36"}, WORDS),
    "decimal after all": (
        lines(f"{x:o}" for x in BYTES),
        {"base": 10},
        [int(f"{x:o}") for x in BYTES],
    ),
    "count first": (lines([300, *UNIFORMS]), {}, UNIFORMS),
    "count among its like": (lines([300, *SHORTS]), {}, SHORTS),
    "count above a grid": (lines([1500, *grid(DICE, 10, " ")]), {}, DICE),
    "count above one line": (lines([1500, *grid(DICE, 1500, " ")]), {}, DICE),
    "shape above a grid": (lines(["100 3", *grid(UNIFORMS, 3, " ")]), {}, UNIFORMS),
    "count of a long file": (lines([90000, *SHORTS * 300]), {}, SHORTS * 300),
    "count above binary": (lines([300, *(f"{x:b}" for x in WORDS)]), {}, WORDS),
    "count above dice": (lines([1500, *runs(DICE, 50)]), {}, DICE),
    "prose above JSON": (f"Here they are:\n{json.dumps(UNIFORMS)}\nEnjoy them.", {}, UNIFORMS),
    "stamped log": (lines(f"[{n / 7:8.3f}] rng: x={x}" for n, x in enumerate(WORDS)), {}, WORDS),
    "od -Ax": (od("{:06x}", "{:5}", SHORTS, 8, 2), {}, SHORTS),
    "base64 of text": (base64.encodebytes(lines(UNIFORMS).encode()), {}, UNIFORMS),
    "no count": (lines([299, *SHORTS]), {}, [299, *SHORTS]),
    "footer": (
        lines(["u", *UNIFORMS, "", "-----", "300 rows in 0.2 s", "Mean", 0.5]),
        {},
        UNIFORMS,
    ),
    "footer with figures": (lines([*beside(CLOCK, WORDS), "Elapsed,12", "(300 rows)"]), {}, WORDS),
    "repeated header": (lines(["n,u", *beside(range(300), UNIFORMS)] * 2), {}, UNIFORMS * 2),
    "code fence": (
        f"Here are 300:\n```json\n{json.dumps(UNIFORMS)}\n```\nAsk for 5 more.",
        {},
        UNIFORMS,
    ),
    "markdown": (
        lines(["| n | u |", "|---|---|", *(f"| {i} | {x} |" for i, x in enumerate(UNIFORMS))]),
        {},
        UNIFORMS,
    ),
    "named fields": (
        lines(f"t={t}ms, rnd={x}" for t, x in zip(CLOCK, WORDS, strict=True)),
        {},
        WORDS,
    ),
    "prompts": (lines(f"12:00:0{x % 9}.120 -> Random: {x}" for x in WORDS), {}, WORDS),
    "base64": (base64.encodebytes(BYTES), {}, list(BYTES)),
    "base64 on one line": (base64.urlsafe_b64encode(BYTES), {}, list(BYTES)),
    "base64 strings": (
        lines(base64.b64encode(BYTES[i : i + 20]).decode() for i in range(0, 600, 20)),
        {},
        list(BYTES),
    ),
    "unpadded base64": (
        lines(base64.urlsafe_b64encode(BYTES[i : i + 20])[:-1].decode() for i in range(0, 600, 20)),
        {},
        list(BYTES),
    ),
    "armoured base64": (
        b"-----BEGIN DATA-----\n" + base64.encodebytes(BYTES) + b"-----END DATA-----\n",
        {},
        list(BYTES),
    ),
    "base64 words": (base64.b64encode(BYTES), {"format": "base64:u16"}, SHORTS),
    "zip": (zipped(**{"a/d.csv": lines(UNIFORMS), "__MACOSX/a/._d.csv": "x"}), {}, UNIFORMS),
    "zip of words": (zipped(**{"d.u16": BYTES}), {}, SHORTS),
    "tar": (tarred(lines(UNIFORMS)), {}, UNIFORMS),
}


@pytest.mark.parametrize("name", READ)
def test_a_published_form_gives_the_numbers_that_it_holds(tmp_path, name):
    content, options, expected = READ[name]
    assert read(tmp_path, content, **options)[0] == expected


def amid(rows, strays):
    return lines([*rows[:150], *strays, *rows[150:]])


NOISE = bytes(range(1, 9)).decode() * 8
SKIPPED = {
    "list": (amid(WORDS, BANNER), WORDS, 4),
    "clocked": (amid(beside(REBOOTED, WORDS), BANNER), WORDS, 4),
    "grid": (amid(grid(DICE, 5, " "), BANNER), DICE, 4),
    "prompted": (amid([f"Random: {x}" for x in WORDS], ["Baud: 115200"]), WORDS, 1),
    "line noise": (amid(WORDS, [NOISE]), WORDS, 1),
    "hex": (amid([f"{x:08x}" for x in WORDS], BANNER), WORDS, 4),
    "bits": (amid(runs(BITS, 2), BANNER[:1]), BITS, 1),
    "spreadsheet": (amid(["n,u", *beside(range(300), UNIFORMS)], ["148,#DIV/0!"]), UNIFORMS, 1),
    "json lines": (amid([json.dumps({"u": x}) for x in UNIFORMS], BANNER[:2]), UNIFORMS, 2),
}


@pytest.mark.parametrize("name", SKIPPED)
def test_bad_lines_are_refused_by_naming_the_flag_that_skips_and_counts_them(tmp_path, name):
    content, expected, count = SKIPPED[name]
    with refused(r"line 151: .*--skip-bad-lines"):
        read(tmp_path, content)
    values, source = read(tmp_path, content, skip_bad_lines=True)
    assert values == expected and source.skipped_lines == count
    assert f"{count} bad line" in source.warnings[0] and "line 151" in source.warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LOTTERY, {}, 'pass --column "Winning Numbers"'),
        (bytes(BITS), {"format": "packed-bits"}, "pass --format u8 --bits 1$"),
        (bytes(DICE), {"format": "bits"}, "pass --format u8 --range 1:6$"),
        (np.array(UNIFORMS).tobytes(), {}, "pass --format f64"),
        (zipped(a="1", b="2"), {}, 'several files \\("a", "b"\\)'),
        (amid(grid(SHORTS * 3, 4, " "), ["*"]), {"skip_bad_lines": True}, "again with -v"),
        (lines(f"{x:b}" for x in WORDS), {"format": "bits"}, "pass --base 2"),
        ("1\n2\n", {"base": 64}, "--format base64"),
    ],
    ids=range(8),
)
def test_a_doubt_is_refused_with_the_flag_that_settles_it(tmp_path, content, options, message):
    with refused(message):
        read(tmp_path, content, **options)


@pytest.mark.parametrize(
    "values",
    [
        sorted(WORDS),
        sorted(UNIFORMS),
        [1, 10, 100, 0] * 75,
        [10 + x for x in DICE],
        [x for x in DICE[:300] for x in (1, x)],
    ],
    ids=["sorted", "sorted reals", "prizes", "narrow", "stuck"],
)
def test_odd_draws_are_not_explained_away(tmp_path, values):
    assert read(tmp_path, lines(values))[0] == values
    assert read(tmp_path, lines(grid(values, 2, " ")))[0] == values


def test_the_run_says_what_was_left_out_and_shows_the_first_values(tmp_path):
    source = read(tmp_path, lines(beside(CLOCK, DICE)))[1]
    assert "an index or a clock in column 1 left out" in source.read_as
    assert source.facts["First values"] == ", ".join(map(str, DICE[:5])) + ", ..."
    source = read(tmp_path, BYTES, format="u16")[1]
    assert source.facts["First values"].startswith(f"{SHORTS[0]}, {SHORTS[1]}, ")


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_a_file_that_swells_past_the_limit_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(packing, "ANY_RATIO_BYTES", 2**23)
    with refused("over 500 times its size"):
        read(tmp_path, pack(bytes(2**24)), format="u64")
    assert len(read(tmp_path, pack(bytes(2**23)), format="u64")[0]) == 2**20


def test_text_that_holds_no_value_for_too_long_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(omissions, "MAX_SKIPPED_BYTES", 2**20)
    with refused("1 MiB of text without a value"):
        read(tmp_path, "0.5\n" * 9 + "\n" * 2**21)


@pytest.mark.parametrize(
    ("name", "flags"),
    [("od", {}), ("dice in lines", {"range": "1:6"}), ("one bit a byte", {}), ("base64", {})],
)
def test_a_published_form_gets_the_p_values_of_its_clean_twin(tmp_path, name, flags):
    content, _, values = READ[name]
    (tmp_path / "f").write_bytes(content.encode() if isinstance(content, str) else content)
    run, twin = (
        validate(source, only="uniformity", jobs=1, **flags)
        for source in (tmp_path / "f", np.array(values))
    )
    assert run.results == twin.results and run.source["skipped_lines"] == 0
