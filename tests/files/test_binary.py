import gzip
import os
import pickle
import subprocess
import sys
import threading

import numpy as np
import pytest

from genval.core.source import ReadOptions
from genval.files import open_file
from genval.files.readers.raw import WORD_TYPES
from tests.files.forms import COMPRESSORS, lines, npy, opened, read
from tests.support import refused

RNG = np.random.default_rng(3)
NOISE = RNG.bytes(4096)


@pytest.mark.parametrize("name", WORD_TYPES)
@pytest.mark.parametrize("endian", ["little", "big"])
def test_raw_words_are_read_in_either_byte_order(tmp_path, name, endian):
    dtype = np.dtype(WORD_TYPES[name]).newbyteorder(endian)
    values = RNG.random(64).astype(dtype) if dtype.kind == "f" else np.frombuffer(NOISE, dtype)
    back, source = read(tmp_path, values.tobytes(), format=name, endian=endian)
    assert back == values.tolist()
    assert (source.length, source.default_count) == (len(values), None)


@pytest.mark.parametrize("compression", COMPRESSORS)
def test_a_pipe_is_read_once_in_whatever_pieces_it_comes(monkeypatch, compression):
    data = COMPRESSORS[compression](NOISE + b"xyz")
    reading, writing = os.pipe()

    def trickle():
        with open(writing, "wb", buffering=0) as pipe:
            for at in range(0, len(data), 333):
                pipe.write(data[at : at + 333])

    threading.Thread(target=trickle).start()
    with open(reading) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        source = open_file("-", ReadOptions(format="u64"))
        words = source.read(10**6)
        assert words.tobytes() == NOISE and words.flags.writeable
        assert len(source.read(10)) == 0
    assert source.default_count == 2**24
    assert "partial word: 3 trailing bytes" in source.warnings[0]


def test_raw_words_load_no_compiler_and_no_table_reader(tmp_path):
    (tmp_path / "words.u32").write_bytes(NOISE)
    script = (
        "import sys; from genval.files import open_file, ReadOptions;"
        "open_file(sys.argv[1], ReadOptions()).read(9); print('numba' in sys.modules)"
    )
    command = [sys.executable, "-c", script, tmp_path / "words.u32"]
    assert subprocess.check_output(command, text=True) == "False\n"


def test_random_words_that_begin_as_gzip_does_are_still_words(tmp_path):
    data = b"\x1f\x8b\x08\xe7" + NOISE
    assert bytes(read(tmp_path, data, format="u8")[0]) == data


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (NOISE, {}, "binary data.*--format u8, u16, u32"),
        (NOISE, {"format": "csv"}, "binary data, not csv"),
        (b"", {"format": "u32"}, "is empty"),
        (gzip.compress(b""), {}, "is empty"),
        (b"ab", {"format": "u32"}, "partial word"),
        (gzip.compress(NOISE)[:-100], {"format": "u32"}, "damaged or incomplete gzip"),
        (lines(RNG.random(50)), {"format": "f64"}, "looks like text"),
        (RNG.random(200).astype(">f8").tobytes(), {"format": "f64"}, "--endian big"),
        (NOISE, {"format": "f32"}, "another --format"),
        (npy(np.arange(9)), {"format": "u64"}, "is a .npy file"),
        (pickle.dumps([0.5, 0.25]), {}, "pickle, which is never loaded"),
        (NOISE, {"format": "u33"}, "not known"),
        (NOISE, {"format": "u32", "endian": "middle"}, "little or big"),
        (NOISE, {"format": "u32", "column": "x"}, "--column does not apply"),
        ("0.5\n", {"endian": "big"}, "--endian does not apply"),
        ("0.5\n", {"encoding": "rot13"}, "--encoding .* not known"),
        (npy(np.arange(90))[:-8], {}, "ends before its array does"),
        (npy(np.arange(90))[:40], {}, "no valid .npy header"),
        (npy(np.array([])), {}, "is empty"),
        (npy(np.array(["a"])), {}, "save an array of integers or floats"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_cannot_be_read_is_refused_with_its_remedy(tmp_path, content, options, message):
    with refused(message):
        read(tmp_path, content, **options)


def test_a_folder_and_a_missing_file_are_refused(tmp_path):
    with refused("is a folder"):
        open_file(str(tmp_path), ReadOptions())
    with refused("there is no file"):
        open_file(str(tmp_path / "absent"), ReadOptions())


def test_an_array_of_objects_is_never_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    with refused("pickled"):
        opened(tmp_path, npy(np.array([Trap()])))
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_matrix_is_read_row_by_row_however_it_is_stored(tmp_path, order):
    matrix = RNG.random((5, 3))
    content = npy(np.asarray(matrix, order=order))
    assert read(tmp_path, content)[0] == matrix.ravel().tolist()
    assert read(tmp_path, content, column=2)[0] == matrix[:, 1].tolist()
    assert read(tmp_path, content, column="rows")[0] == matrix.tolist()


def test_the_fields_of_a_record_array_are_columns(tmp_path):
    records = np.array([("a", 1.5, 2), ("b", 2.5, 3)], dtype="U1, f8, i4")
    with refused('"f1", "f2"'):
        read(tmp_path, npy(records))
    assert read(tmp_path, npy(records), column="f2")[0] == [2, 3]


def test_a_second_array_in_the_file_is_reported(tmp_path):
    values, source = read(tmp_path, npy(np.arange(3)) * 2)
    assert values == [0, 1, 2] and "after its first array" in source.warnings[0]
