import io
import re
import shlex
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from genval.reports import terminal
from genval.reports.columns import command_lines, grid
from genval.results import wording
from genval.results.result import Result
from tests.reports.examples import failing_run, hostile_run


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(stream):
    terminal.show(failing_run(), stream)
    return stream.getvalue()


def test_warnings_come_before_the_table_and_the_verdict_after_it():
    text = terminal.render(failing_run())
    marks = ["Seed", "Two cells", "triples ", "FAIL: The triples", "genval test"]
    places = [text.index(mark) for mark in marks]
    assert places == sorted(places)


def test_failures_and_skips_are_explained_and_passes_are_not():
    text = terminal.render(failing_run())
    assert "Cells are empty." in text
    assert "rank: Needs at least 4,096 values." in text
    assert "The mean is 0.49." not in text


def test_a_wall_of_failures_explains_only_the_worst():
    run = failing_run()
    run.results = [
        Result(f"t{k}", "bits", "fail", 1.0, 10.0**-k, 10.0**-k, 9, f"note {k}.") for k in range(9)
    ]
    text = terminal.render(run)
    assert [k for k in range(9) if f"note {k}." in text] == [7, 8]
    assert all(f"t{k} " in text for k in range(9))


def long_run(failing):
    run = failing_run()
    run.results = [
        Result(f"echo-{k}", "bits", "pass", 1.0, k / 100, k / 60, 9) for k in range(60, 20, -1)
    ]
    run.results += [Result(f"bad-{k}", "bits", "fail", 1.0, 0.0, 0.0, 9) for k in range(failing)]
    return run


@pytest.mark.parametrize("failing", [2, 30])
def test_a_long_run_shows_its_families_and_names_every_failure(failing):
    text = terminal.render(long_run(failing))
    assert ["bits", str(40 + failing), str(failing), "0", "<1e-300", "fail"] in map(
        str.split, text.splitlines()
    )
    assert len(set(re.findall(r"bad-\d+", text))) == failing and "echo" not in text
    assert len(text.splitlines()) <= terminal.SCREEN


def test_every_test_is_listed_on_request_or_if_there_are_few():
    run = long_run(0)
    assert run.to_text(all=True).count("echo") == 40
    run.results = run.results[: terminal.SHORT_RUN]
    assert str(run).count("echo") == terminal.SHORT_RUN


@pytest.mark.parametrize("command", ["test pcg64 -n 1e4", "lcg minstd_rand"])
def test_a_passing_run_fits_a_screen_and_says_how_to_see_more(command, cli):
    brief, whole = (cli(*command.split(), *flag).out for flag in ([], ["--all"]))
    assert len(brief.splitlines()) <= 40 < len(whole.splitlines())
    assert "--all" in brief and "--report" in brief and "--all" not in whole


def test_the_textbook_s_columns_are_shown_where_rows_have_them():
    run = failing_run()
    run.results = [
        Result("ks", "uniformity", "pass", 0.26, 0.812, 1.0, 5, "", None, 4, 0.563, False)
    ]
    assert "ks 0.26 4 0.563 0.812 keep 1.000 pass" in " ".join(str(run).split())


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0, "<1e-300"), (3.14e-9, "3.1e-09"), (0.00123, "0.0012"), (1.0, "1.000"), (None, "-")],
)
def test_no_p_value_is_shown_as_zero(value, text):
    assert wording.p_value(value) == text


@settings(max_examples=25)
@given(st.text(max_size=120), st.integers(1, 4), st.sampled_from(["utf-8", "ascii", "cp1252"]))
def test_any_text_fits_80_columns_and_the_encoding(text, repeats, encoding):
    output = terminal.render(hostile_run(text * repeats), encoding=encoding)
    output.encode(encoding)
    for line in output.split("\n"):
        assert cell_len(line) <= 80
        assert line.isprintable()


@settings(max_examples=60)
@given(st.lists(st.integers(1, 90), min_size=1, max_size=14))
def test_a_table_of_any_width_fits_and_loses_nothing(widths):
    lines = grid(["h"] * len(widths), [["7" * width for width in widths]], str, {})
    assert max(map(len, lines)) <= 80
    assert "".join(lines).count("7") == sum(widths)


def test_long_names_stand_above_their_rows_so_that_a_matrix_stays_whole():
    name = "lcg(a=1664525, c=12345, m=2^32)"
    lines = grid(["source", *"abcdefg"], [[name, *["fail 2/2"] * 7]], str, {})
    assert lines[2:] == [name, "  fail 2/2" * 7]


def test_a_wrapped_command_gives_the_shell_the_same_words():
    words = ["a b" * 40, "9" * 170, "it's " * 30, "--flag", "x'" * 50, "back\\slash" * 12]
    lines = command_lines(shlex.join(["printf", "%s\\n", *words]))
    done = subprocess.run(["sh", "-c", "\n".join(lines)], capture_output=True, text=True)
    assert done.stdout.splitlines() == words
    assert max(map(len, lines)) <= 80


def test_colour_is_for_terminals_that_want_it(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b[" in shown(Terminal())
    assert "\x1b" not in shown(io.StringIO())
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in shown(Terminal())
