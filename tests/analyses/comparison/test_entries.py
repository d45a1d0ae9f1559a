import pytest

from genval.analyses.comparison.entries import entries_of, lcg_entries
from tests.support import refused

RANDU = "lcg(a=65539, c=0, m=2^31)"


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "lcgs.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "65539,0,2^31",
        "a,c,m\r\n65539,0,2147483648\r\n,,\r\n",
        "# candidates\n\nM; A; C\n2**31; 0x10003; 0\n",
        '"","multiplier","increment","modulus"\n"1",65539,0,2147483648\n',
        "a\tc\tm\r65539\t0\t2^31\r",
    ],
)
def test_the_same_row_reads_alike_in_every_spelling(text, encoding, table):
    assert [entry.source for entry in lcg_entries(table(text, encoding))] == [RANDU]


def test_a_file_is_a_list_of_lcgs_only_if_its_header_says_so(table):
    (entry,) = entries_of([("", table("name,a,m,seed\nmine,5,64,3\n"))])
    assert (entry.label, entry.source) == ("mine", "lcg(a=5, m=64, seed=3)")
    data = table("x,y,z\n5,1,64\n")
    assert [entry.source for entry in entries_of([("", data)])] == [data]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("5,x,64", 'not "x"'),
        ("5,1", "lacks a or m"),
        ("16,807,0,2,147,483,647", "too many cells"),
        ("6.36414E+18,1,2^64", "a spreadsheet has rounded"),
    ],
)
def test_a_bad_row_is_named_and_the_rest_are_kept(row, cause, table):
    bad, good = lcg_entries(table(f"a,c,m\n{row}\n65539,0,2^31\n"))
    assert "line 2" in bad.error
    assert cause in bad.error
    assert good.source == RANDU


@pytest.mark.parametrize("text", ["", "a,c,m\n"])
def test_an_empty_list_is_refused(text, table):
    with refused("lists no generator"):
        list(lcg_entries(table(text)))
