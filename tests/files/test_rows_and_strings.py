import json
import string
import sys
import uuid

import numpy as np
import pytest

from genval.core.source import ReadOptions
from genval.files import HoldsStrings, open_file, open_rows, open_strings
from tests.files.forms import lines, npy, xlsx
from tests.support import refused

RNG = np.random.default_rng(22)
ORDERS = [RNG.permutation(6).tolist() for _ in range(120)]
BALLS = [sorted((RNG.choice(49, 6, replace=False) + 1).tolist()) for _ in range(120)]
CARDS = [[("2", "10", "J", "Q", "K", "A")[i] for i in row] for row in ORDERS]
NAMES = [[f"{card} of Spades" for card in row] for row in CARDS]
LETTERS = [["ABCDEF"[i] for i in row] for row in ORDERS]
MATRICES = RNG.random((120, 2, 3))
PASSWORDS = ["".join(RNG.choice(list(string.printable[:94]), 12)) for _ in range(400)]
UUIDS = [str(uuid.UUID(bytes=RNG.bytes(16), version=4)) for _ in range(120)]
TOSSES = RNG.choice(["H", "T"], 120).tolist()


def joined(rows, separator=",", before="", after=""):
    return [
        f"{before.format(n)}{separator.join(map(str, row))}{after}" for n, row in enumerate(rows)
    ]


def saved(folder, content):
    (folder / "f").write_bytes(content.encode() if isinstance(content, str) else content)
    return str(folder / "f")


def everything(source):
    draws = source.read(10**6).tolist()
    source.close()
    return draws


ROWS = {
    "plain": (lines(joined(ORDERS)), ORDERS),
    "sorted": (lines(joined(sorted(ORDERS), " ")), sorted(ORDERS)),
    "pandas": (lines([",0,1,2,3,4,5", *joined(ORDERS, before="{},")]), ORDERS),
    "packed digits": (lines(joined(ORDERS, "")), ORDERS),
    "tuples": (lines(map(tuple, ORDERS)), ORDERS),
    "list in a cell": (
        lines(["Date,Balls,Times", *joined(BALLS, " ", "01/05/2019,", ",2"), "The end"]),
        BALLS,
    ),
    "bonus ball": (
        lines(["Draw,N1,N2,N3,N4,N5,N6,Bonus", *joined(BALLS, before="{},", after=",7")]),
        BALLS,
    ),
    "cards": (lines(["Deals", *joined(CARDS, " "), "That is all"]), CARDS),
    "numbered cards": (lines(["n,a,b,c,d,e,f", *joined(CARDS, before="{},")]), CARDS),
    "names": (lines(["0,1,2,3,4,5", *joined(NAMES)]), NAMES),
    "labels in a cell": (lines(["n,order", *joined(LETTERS, " ", "{},")]), LETTERS),
    "packed letters": (lines(["shuffle", *joined(LETTERS, "")]), LETTERS),
    "json": (json.dumps(ORDERS), ORDERS),
    "json labels": (json.dumps(NAMES), NAMES),
    "json records": (
        lines(json.dumps({"id": n, "deck": row}) for n, row in enumerate(CARDS)),
        CARDS,
    ),
    "json matrices": (json.dumps(MATRICES.tolist()), MATRICES.reshape(-1, 6).tolist()),
    "npy matrices": (npy(MATRICES), MATRICES.reshape(-1, 6).tolist()),
    "npy labels": (npy(np.array(NAMES)), NAMES),
    "workbook": (xlsx(A=[list("abcdef"), *NAMES]), NAMES),
}


@pytest.mark.parametrize("name", ROWS)
def test_each_row_is_one_draw(tmp_path, name):
    content, expected = ROWS[name]
    assert everything(open_rows(saved(tmp_path, content), ReadOptions(), 6)) == expected


def test_columns_that_do_not_make_a_draw_are_asked_about(tmp_path):
    path = saved(tmp_path, lines(["a,b,c,d,e,f", *joined(BALLS)]))
    with refused(r"--column 1,2,3,4,5$"):
        open_rows(path, ReadOptions(), 5)


def test_the_empty_cells_that_pandas_writes_for_nan_are_kept_in_rows_of_reals(tmp_path):
    rows = joined(MATRICES[:, 0].tolist(), before="{},")
    draws = everything(
        open_rows(saved(tmp_path, lines([",x,y,z", *rows, "120,,,"])), ReadOptions())
    )
    assert len(draws) == 121 and np.isnan(draws[-1]).all()


STRINGS = {
    "passwords": (lines(PASSWORDS, "\r\n"), PASSWORDS),
    "titled": (lines(["My new passwords", *PASSWORDS, "That is all"]), PASSWORDS),
    "uuids": (lines(["uuid", *UUIDS]), UUIDS),
    "bare uuids": (lines(u.replace("-", "") for u in UUIDS), [u.replace("-", "") for u in UUIDS]),
    "table": (lines(["n,when,id", *joined(zip(UUIDS), before="{},2024-01-01,")]), UUIDS),
    "tosses": (lines(["toss,side", *joined(TOSSES, before="{},")]), TOSSES),
    "spaced tosses": (" ".join(TOSSES), TOSSES),
    "one line": ("".join(TOSSES), ["".join(TOSSES)]),
    "json": (json.dumps(PASSWORDS), PASSWORDS),
    "workbook": (xlsx(A=[["id"], *zip(UUIDS)]), UUIDS),
}


@pytest.mark.parametrize("name", STRINGS)
def test_strings_are_recognised_and_read_exactly_as_written(tmp_path, name):
    content, expected = STRINGS[name]
    with pytest.raises(HoldsStrings) as refusal:
        open_file(saved(tmp_path, content), ReadOptions())
    assert everything(refusal.value.strings()) == expected


def test_strings_keep_their_leading_zeros_and_come_through_a_pipe(tmp_path, monkeypatch):
    pins = [f"{pin:04}" for pin in RNG.integers(10**4, size=100)]
    assert everything(open_strings(saved(tmp_path, lines(pins)), ReadOptions())) == pins
    with open(saved(tmp_path, lines(UUIDS))) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        with pytest.raises(HoldsStrings) as refusal:
            open_file("-", ReadOptions())
        assert everything(refusal.value.strings()) == UUIDS
