import math
import re
from decimal import Decimal

import numpy as np
import pytest

from genval.files.readers import table
from tests.files.forms import comma, grid, lines, opened, read, savetxt
from tests.support import refused

RNG = np.random.default_rng(7)
UNIFORMS = RNG.random(60).tolist()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0.5", [0.5]),
        ("1 2 3\n4 5\n", [1, 2, 3, 4, 5]),
        ("# made today\n0.5\n  # more\n0.25 # last\n", [0.5, 0.25]),
        ("+.5\n-5.\n1E+2\n1.5D-01\n", [0.5, -5, 100, 0.15]),
        ("u\n\u22120.5\n\u00a00.25\u00a0\n12.5%\n'0.75\n", [-0.5, 0.25, 0.125, 0.75]),
        ("u\r\r\n0.5\r\r\n0.25\r\r\n", [0.5, 0.25]),
        ("0.5\n0.25\n\n\n\x1a", [0.5, 0.25]),
        ("0,5\n0,25\n0,125\n", [0.5, 0.25, 0.125]),
        ("0,5\n1,0\n0,2\n0,0\n", [0.5, 1, 0.2, 0]),
        ("kind,u\nmin,0.5\nmax,0.25\nmin,0.75\n", [0.5, 0.25, 0.75]),
        ("2024-05-01\n0.5\n0.25\n", [0.5, 0.25]),
        ("hash,n\n9fab12,10\nc0ffee,25\nabc123,17\nfade01,12\n", [10, 25, 17, 12]),
        ("1) 0.5\n2) 0.25\n", [0.5, 0.25]),
        ("0,5 0,25\n0,125 0,75\n", [0.5, 0.25, 0.125, 0.75]),
        ("-1,5\n2,05\n", [-1.5, 2.05]),
        ("Wert\n1,5\n2,25\n", [1.5, 2.25]),
        ('id,u\n1,"0,5"\n2,"0,25"\n3,"1,5E-05"\n', [0.5, 0.25, 1.5e-5]),
        ("sep=;\nname;u\na;1,234\nb;2,345\n", [1.234, 2.345]),
        ('x\n"1,234,567"\n"12,345"\n7\n', [1234567, 12345, 7]),
        ("x;y\na;1.234.567\nb;12.345\n", [1234567, 12345]),
        ("1,034,567\n12,345,678\n", [1034567, 12345678]),
        ("1 034 567\n12 345\n", [1034567, 12345]),
        ("134 567\n212 345\n", [134, 567, 212, 345]),
        ("Run 7 of 2024\n\nrandom value\n0.5\n0.25\n", [0.5, 0.25]),
        ("My draws for today\n0.5 0.25\n0.75 0.125\n", [0.5, 0.25, 0.75, 0.125]),
        ("My draws,,\n0.5,0.25,0.1\n0.75,0.125,0.2\n", [0.5, 0.25, 0.1, 0.75, 0.125, 0.2]),
        ("seed,42\nn,3\n\nname,u\na,0.5\nb,0.25\nc,0.75\n", [0.5, 0.25, 0.75]),
        ("#,u\n1,0.5\n2,0.25\n3,0.75\n", [0.5, 0.25, 0.75]),
        ("1,0.5\n2,0.25\n3,0.75\n", [0.5, 0.25, 0.75]),
        (",u\n4,0.5\n2,0.25\n9,0.75\n", [0.5, 0.25, 0.75]),
        ('note,u\n"two\nlines, ""quoted""",0.5\nplain,0.25\n', [0.5, 0.25]),
        ("when,u,ok\n2024-01-01 10:00,0.5,TRUE\n2024-01-02 10:00,0.25,FALSE\n", [0.5, 0.25]),
        ("heads\nTRUE\nFALSE\nTRUE\n", [1, 0, 1]),
        ("(0.5, 0.1, 0.2)\n(0.3, 0.4, 0.6)\n", [0.5, 0.1, 0.2, 0.3, 0.4, 0.6]),
        ("a|u\nx|0.5\ny|0.25\n", [0.5, 0.25]),
        (",,\n,u,\n,0.5,\n,0.25,\n", [0.5, 0.25]),
        ("[1] 0.5 0.25 0.125\n[4] 0.75\n", [0.5, 0.25, 0.125, 0.75]),
    ],
)
def test_ordinary_text_is_read_without_a_flag_or_a_warning(tmp_path, content, expected):
    values, source = read(tmp_path, content)
    assert values == expected
    assert source.warnings == []


def test_reals_are_rounded_exactly_as_python_rounds_them(tmp_path):
    doubles = RNG.integers(2**63, size=3000).view(np.float64)
    doubles = [*doubles[np.isfinite(doubles)].tolist(), *RNG.random(3000).tolist()]
    texts = [form % x for x in doubles for form in ("%r", "%.18e", "%.25e", "%.15g")]
    for x in doubles[-1000:]:
        halfway = (Decimal(x) + Decimal(math.nextafter(x, 1))) / 2
        texts += [f"{halfway:.17e}", f"{halfway:.18e}", f"{halfway:.19e}", f"{halfway:.27e}"]
    texts += ["9007199254740993.0", "9007199254740995.0", "1e23", "4.9e-324", "1e400", "0e999"]
    assert read(tmp_path, lines(texts))[0] == [float(item) for item in texts]


@pytest.mark.parametrize("values", [[2**64 - 1, 2**53 + 1, 0], [-(2**63), 2**63 - 1, 5]])
def test_64_bit_integers_stay_exact(tmp_path, values):
    assert read(tmp_path, lines(values))[0] == values


def test_the_type_of_a_column_does_not_depend_on_how_it_is_cut(tmp_path):
    source = opened(tmp_path, "3\n5\n" * 100_000 + "nan\n0.5\n")
    first, rest = source.read(10), source.read(10**6)
    assert first.dtype == rest.dtype
    assert math.isnan(rest[-2]) and rest[-1] == 0.5


def test_a_fraction_among_64_bit_integers_is_refused_rather_than_rounding_them(tmp_path):
    with refused(r'line 4: "0.5" is not among the unsigned 64-bit'):
        read(tmp_path, lines([2**63 + 1, 2**62 + 1, 2**61 + 1, 0.5]))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("chunk", [61, 64])
def test_values_and_line_numbers_survive_any_cut(tmp_path, monkeypatch, end, chunk):
    monkeypatch.setattr(table, "CHUNK_BYTES", chunk)
    rows = ["tag,u", *(f'"a, ""b""",{x}' for x in UNIFORMS)]
    assert read(tmp_path, lines(rows, end))[0] == UNIFORMS
    with refused("line 62"):
        read(tmp_path, lines([*rows, "c,x"], end))


def test_a_single_line_may_be_far_longer_than_the_limit_on_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "CHUNK_BYTES", 256)
    monkeypatch.setattr(table, "MAX_LINE_BYTES", 1024)
    assert read(tmp_path, ",".join(map(str, UNIFORMS * 20)))[0] == UNIFORMS * 20


def test_an_endless_cell_is_refused_at_the_limit(tmp_path):
    with refused(r"line 3: .* limit of 4 MiB"):
        read(tmp_path, "0.5\n0.25\n" + "x" * 2**23)


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (lines([*UNIFORMS, "0.12O4"]), 'line 61: "0.12O4"'),
        (lines(["0.12O4", *UNIFORMS]), 'line 1: "0.12O4"'),
        (lines(["u", "0.12O4", *UNIFORMS]), 'line 2: "0.12O4"'),
        (lines([*UNIFORMS, "#DIV/0!"]), 'line 61: "#DIV/0!"'),
        (lines([*UNIFORMS, "0,5"]), 'line 61: "0,5"'),
        (lines([*UNIFORMS, "0.12 04"]), 'line 61: "0.12 04"'),
        (lines(["u", *UNIFORMS, "v", 0.5]), 'line 62: "v"'),
        ("id,u\n1,oops\n2,0.5\n3,0.25\n4,0.75\n", 'line 2: "oops"'),
        ("toss,side\n1,H\n2,T\n3,H\n", 'line 2: "H"'),
        ("x = c(0.5, 0.1, 0.2, 0.7, 0.9, 0.3)\n", r'line 1: "x = c\(0.5"'),
        ("hello\nworld\n", 'line 2: "world"'),
    ],
)
def test_a_cell_that_is_no_number_is_refused_with_file_line_and_text(tmp_path, content, place):
    with refused(f"draws.csv, {place} is not a number"):
        read(tmp_path, content, "draws.csv")


def test_a_row_with_more_cells_than_the_header_is_refused(tmp_path):
    with refused(r'line 5: "75" lies beyond the 2 columns'):
        read(tmp_path, "id,u\n1,0.5\n2,0.25\n3,0.1\n4,0,75\n")


@pytest.mark.parametrize(
    ("content", "report"),
    [
        ("id,u\n1,NA\n2,0.5\n3,\n4\n5,0.25\n6,#N/A\n", "4 missing cells .* first at line 2"),
        ('u\n0.5\n""\n0.25\n', "1 missing cell .* line 3"),
        ("NA\n0.5\n0.25\n", "1 missing cell .* line 1"),
        ("NA,\n0.5,0.25\n", "2 missing cells"),
        ("u\n\n0.5\n0.25\n", "1 blank row .* line 2"),
        ("tag,u\na,0.5\nb,0.25\nTotal:,0.75\n", "1 summary row .* line 4"),
        ("tag,u\na,0.5\nb,0.25\nMean,0.375", "1 summary row .* line 4"),
        ("u\n0.5\n\n\n0.25\n\n", "2 blank rows .* line 3"),
        ("id,u\n1,0.5\n2,NA\n3,0.25\nTotal,0.75\n", "1 summary row .* line 5"),
    ],
)
def test_whatever_is_left_out_is_counted_and_reported(tmp_path, content, report):
    values, source = read(tmp_path, content)
    assert values == [0.5, 0.25]
    assert re.search(report, " ".join(source.warnings))


def test_nan_and_infinity_are_values_rather_than_missing(tmp_path):
    values, source = read(tmp_path, "0.5\nNaN\n-Inf\n")
    assert math.isnan(values[1]) and values[2] == -math.inf and not source.warnings


def test_pandas_column_labels_are_left_out_aloud(tmp_path):
    values, source = read(tmp_path, lines([0, *UNIFORMS]))
    assert values == UNIFORMS
    assert "column labels" in source.warnings[0]
    assert read(tmp_path, lines([0.0, *UNIFORMS]))[0] == [0, *UNIFORMS]


def test_a_leading_0_among_integers_is_a_label_only_in_a_table_with_no_other_0(tmp_path):
    dice, digits = RNG.integers(1, 7, 200).tolist(), RNG.integers(10, size=200).tolist()
    assert read(tmp_path, lines([0, *dice]), "d.csv")[0] == dice
    assert read(tmp_path, lines([0, *dice]), "d.txt")[0] == [0, *dice]
    assert read(tmp_path, lines([0, *digits]), "d.csv")[0] == [0, *digits]
    assert read(tmp_path, lines(["0,1,2,3,4", *grid(digits, 5, ",")]))[0] == digits


def test_a_heading_that_may_be_a_mistyped_draw_is_pointed_out(tmp_path):
    values, source = read(tmp_path, lines(["u", "about 0.346", *UNIFORMS]))
    assert values == UNIFORMS and '"about 0.346", was taken for a heading' in source.warnings[0]
    assert not read(tmp_path, lines(["seed 12345", *UNIFORMS]))[1].warnings


def test_a_column_that_ends_early_is_not_passed_over(tmp_path):
    rows = [f"{x},{x if i < 20 else ''}" for i, x in enumerate(UNIFORMS)]
    assert len(read(tmp_path, lines(rows))[0]) == 80
    with refused('"a", "b"'):
        read(tmp_path, lines(["a,b", *rows]))


def test_row_numbers_do_not_stand_in_for_an_empty_column(tmp_path):
    with refused("only missing cells"):
        read(tmp_path, lines(["id,u", *(f"{i}," for i in range(30))]))


@pytest.mark.parametrize(
    ("content", "point", "with_comma"),
    [
        ("3,5\n1,6\n4,2\n", [3, 5, 1, 6, 4, 2], [3.5, 1.6, 4.2]),
        ('x\n"1,234"\n"5,678"\n', [1234, 5678], [1.234, 5.678]),
    ],
)
def test_an_ambiguous_comma_is_asked_about_and_the_flag_settles_it(
    tmp_path, content, point, with_comma
):
    with refused("--decimal comma"):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal="point")[0] == point
    assert read(tmp_path, content, decimal="comma")[0] == with_comma


def test_two_long_columns_of_integers_are_told_from_decimal_commas(tmp_path):
    pairs = RNG.integers(2**31, size=(200, 2))
    assert read(tmp_path, savetxt(pairs, fmt="%d", delimiter=","))[0] == pairs.ravel().tolist()
    normals = RNG.normal(50, 10, 200).round(3).tolist()
    assert read(tmp_path, lines(map(comma, normals)))[0] == normals


TABLE = "id,Größe,b\n1,0.1,0.2\n2,0.3,NA\n3,0.5,0.6\n"


def test_several_named_columns_are_listed_and_asked_about(tmp_path):
    with refused(r'\("Größe", "b"\).*--column'):
        read(tmp_path, TABLE)
    with refused(r'no column "c".*"id", "Größe", "b"'):
        read(tmp_path, TABLE, column="c")


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ("größe", [0.1, 0.3, 0.5]),
        ("2", [0.1, 0.3, 0.5]),
        (1, [1, 2, 3]),
        ("all", [0.1, 0.2, 0.3, 0.5, 0.6]),
        ("rows", [[0.1, 0.2], [0.5, 0.6]]),
        ("b,2", [[0.2, 0.1], [0.6, 0.5]]),
    ],
)
def test_columns_are_chosen_by_name_or_number_or_read_together(tmp_path, column, expected):
    assert read(tmp_path, TABLE, column=column)[0] == expected


def test_a_savetxt_header_names_columns_but_does_not_force_a_choice(tmp_path):
    content = savetxt([[0.5, 0.25], [0.75, 0.125]], header="x y")
    assert read(tmp_path, content)[0] == [0.5, 0.25, 0.75, 0.125]
    assert read(tmp_path, content, column="y")[0] == [0.25, 0.125]


def test_ragged_rows_are_refused_as_vectors(tmp_path):
    with refused("line 2: 2 draws, where the other rows have 3"):
        read(tmp_path, "5 2 7\n4 1\n6 3 3\n9 0 4\n", column="rows")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe", "cp1252"),
        ("Größe", "mac_roman"),
        ("значение", "cp1251"),
        ("乱数表", "shift_jis"),
        ("乱数", "utf-16-be"),
        ("u", "utf-32"),
    ],
)
def test_a_column_is_found_by_name_in_any_encoding(tmp_path, name, encoding):
    content = f"a;{name}\n0,5;0,25\n0,75;0,125\n".encode(encoding)
    assert read(tmp_path, content, column=name)[0] == [0.25, 0.125]


def test_the_source_says_how_it_read_the_table(tmp_path):
    content = lines(["Title;", "n;u", *(f"{i};{comma(x)}" for i, x in enumerate(UNIFORMS))])
    assert read(tmp_path, content.encode("utf-16"))[1].read_as == (
        'semicolon-separated text, utf-16-le, decimal commas, column "u", '
        "row numbers in column 1 left out, 1 title line skipped"
    )


@pytest.mark.parametrize("content", ["", "\n \n", "\ufeff", "# nothing\n", "u\n", "id,u\n", "[]"])
def test_an_empty_file_says_that_it_is_empty(tmp_path, content):
    with refused("is empty"):
        read(tmp_path, content, "draws.txt")
