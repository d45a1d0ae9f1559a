import numpy as np
import pytest

from genval import audit_resimulation
from tests.support import refused

COIN = [0.5, 0.5]
FLIPS = np.random.default_rng(1).integers(2, size=(300, 5))


def step(u):
    return int(2 * u), 2 * u % 1


def row(u, depth):
    return [int(u * 2 ** (place + 1)) % 2 for place in range(depth)]


def endless(u):
    while True:
        flip, u = step(u)
        yield flip


def on_arrays(u):
    return (2 * u).astype(int), 2 * u % 1


def told_the_law(u, probs):
    return (0, u / probs[0]) if u < probs[0] else (1, (u - probs[0]) / probs[1])


def audit(implementation, **more):
    return audit_resimulation(COIN, implementation=implementation, **more)


def lines(separator, names="01"):
    return "\n".join(separator.join(names[flip] for flip in each) for each in FLIPS) + "\n"


@pytest.mark.parametrize("function", [step, row, endless, on_arrays, told_the_law])
def test_a_sound_function_passes_in_any_form(function):
    run = audit(function, depth=5, n=500)
    assert (run.verdict, run.rows, run.tested_depth) == ("pass", 500, 5)


def test_a_function_that_forgets_to_divide_fails():
    run = audit(lambda u: (int(2 * u), u % 0.5), depth=5, n=500)
    assert run.verdict == "fail"
    assert "Draw 2 is always the same" in run.summary


def test_an_impossible_next_uniform_fails():
    run = audit(lambda u: (int(2 * u), 2 * u), depth=2, n=500)
    assert "U' leaves [0, 1)" in run.summary


def test_a_function_that_keeps_too_few_bits_fails():
    assert audit(lambda u: row(float(np.float32(u)), 40), n=500).verdict == "fail"


@pytest.mark.parametrize(("fresh", "verdict"), [(True, "pass"), (False, "fail")])
def test_a_mixed_law_must_not_reuse_a_continuous_draw(fresh, verdict):
    def mixed(u):
        return (u, None if fresh else 2 * u) if u < 0.5 else (0.5, 2 * u - 1)

    law = "censored(uniform(0, 1), 0.5)"
    run = audit_resimulation(dist=law, bits=30, implementation=mixed, depth=3, n=2000)
    assert (run.verdict, run.measured) == (verdict, "implementation")


def test_rows_too_long_for_the_uniform_fail_though_no_test_can_tell():
    run = audit(FLIPS, bits=4)
    assert [result.test for result in run.results if result.status == "fail"] == ["distance"]
    assert audit(FLIPS, bits=4, depth=4).verdict == "pass"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (lines(","), None),
        (lines(""), None),
        ("# flips\n" + lines("\t"), None),
        ("a;b;c;d;e\n" + lines(";"), None),
        ("0,1,2,3,4\n" + lines(","), None),
        (",a,b,c,d,e\n" + "".join(f"{n},{x}\n" for n, x in enumerate(lines(",").split())), None),
        (lines(" ", "12"), None),
        (lines("", "TH"), "T,H"),
    ],
    ids=["csv", "packed", "comment", "header", "numbered", "indexed", "from-one", "names"],
)
def test_a_file_is_read_as_the_rows_that_it_holds(tmp_path, text, values):
    (tmp_path / "rows.txt").write_text(text)
    run = audit(tmp_path / "rows.txt", values=values)
    assert run.verdict == "pass"
    assert run.results == audit(FLIPS).results


def test_a_saved_array_is_read(tmp_path):
    np.save(tmp_path / "rows.npy", FLIPS)
    assert audit(tmp_path / "rows.npy").results == audit(FLIPS).results


def test_a_draw_that_the_law_cannot_give_fails_with_its_place():
    table = FLIPS.copy()
    table[76, 2] = 7
    assert "Draw 3 of row 77 is 7" in audit(table).summary


def test_too_few_rows_are_inconclusive():
    assert audit(FLIPS[:50]).verdict == "inconclusive"
    assert audit(FLIPS, n=1000).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "is empty"), ("0,1\n1\n", "line 2: 1 draw,"), ("0,1\n1,O\n", 'line 2: "O"')],
)
def test_a_damaged_file_is_refused_with_its_line(tmp_path, text, words):
    (tmp_path / "rows.csv").write_text(text)
    with refused(words):
        audit(tmp_path / "rows.csv")


@pytest.mark.parametrize(
    ("thing", "words"),
    [
        (lambda u: 1 / 0, "raised ZeroDivisionError"),
        (lambda u: 1, "write f"),
        (lambda: 1, "cannot tell how to call"),
        (FLIPS, "only 5 draws in a row"),
    ],
)
def test_what_cannot_give_the_rows_is_refused(thing, words):
    with refused(words):
        audit(thing, depth=6)
