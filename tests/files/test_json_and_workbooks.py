import io
import json
import zipfile

import pytest

from genval.files.readers import json_text, workbook
from tests.files.forms import read, xlsx
from tests.support import refused

VALUES = [0.5, 0.25, 0.75, 0.125]


@pytest.mark.parametrize(
    "content",
    [
        "[[0.5, 0.25], [0.75, 0.125]]",
        '["0.5", "0.25", "0.75", "0.125"]',
        "[0.5 0.25\n 0.75 0.125]",
        '[["u"], [0.5], [0.25], [0.75], [0.125]]',
        '{"run": {"seed": 1, "draws": [0.5, 0.25, 0.75, 0.125]}}',
        '{"0": 0.5, "1": 0.25, "2": 0.75, "3": 0.125}',
        '{"u": {"0": 0.5, "1": 0.25, "2": 0.75, "3": 0.125}}',
        '{"columns": ["u"], "index": [0, 1, 2, 3], "data": [[0.5], [0.25], [0.75], [0.125]]}',
        json.dumps({"draws": [{"id": i, "x": {"u": x}} for i, x in enumerate(VALUES)]}),
    ],
)
def test_the_usual_shapes_of_json_are_read(tmp_path, content):
    assert read(tmp_path, content)[0] == VALUES


def test_json_columns_are_asked_about_and_chosen(tmp_path):
    for content in ('{"a": [0.5, 0.1], "b": [0.25, 0.2]}', '{"a":0.5,"b":0.25}\n{"b":0.2,"a":0.1}'):
        with refused('"a", "b"'):
            read(tmp_path, content)
        assert read(tmp_path, content, column="b")[0] == [0.25, 0.2]
    rows = [[0.5, 0.25], [0.1, 0.2]]
    assert read(tmp_path, json.dumps(rows, indent=2), column="rows")[0] == rows


@pytest.mark.parametrize("content", ["[0.5, null, 0.25]", '[{"u": 0.5}, {"u": null}, {"u": 0.25}]'])
def test_null_is_a_missing_cell(tmp_path, content):
    values, source = read(tmp_path, content)
    assert values == [0.5, 0.25] and "1 missing cell" in source.warnings[0]


def test_records_survive_any_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(json_text, "CHUNK_BYTES", 7)
    content = json.dumps([{"note": "a é ] b", "u": x} for x in VALUES], ensure_ascii=False)
    assert read(tmp_path, content)[0] == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[0.5, 0.25", "cut short"),
        ('[{"u": 0.5}, {"u": 0.2}', "not valid JSON"),
        ('[0.5,\n"x",\n0.25]', 'line 2: "x" is not a number'),
        ('{"u": 0.5}\n{"u": 0.1}\n{"u": "x"}\n{"u": 0.2}\n', 'line 3: "x" is not a number'),
        ('{"u": 0.5}\n{"u": 0.1}\n\n{"u": "x"}\n{"u": 0.2}\n', 'record 3: "x" is not a number'),
        ('{"u": 0.5}\n{"u": oops}\n', "line 2: not valid JSON"),
        ("[" * 100_000, "limit of 64 levels"),
        ('{"a":' * 100_000, "limit of 64 levels"),
        ("[0.5," + " " * 100_000 + "[" * 100, "limit of 64 levels"),
    ],
    ids=range(9),
)
def test_damaged_or_bottomless_json_is_refused(tmp_path, content, message):
    with refused(message):
        read(tmp_path, content)


def test_one_json_object_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(json_text, "MAX_OBJECT_BYTES", 2**18)
    with refused("plain array or as JSON Lines"):
        read(tmp_path, json.dumps({"u": [0.5] * 2**17}))


def test_a_sheet_is_read_under_its_title_and_header(tmp_path):
    rows = [["Draws"], [], ["n", "u"], *enumerate(VALUES, 1), [5, None]]
    values, source = read(tmp_path, xlsx(Notes=[["Made by RAND()"]], Data=rows))
    assert values == VALUES
    assert 'sheet "Data", column "u"' in source.read_as and "at row 8" in source.warnings[0]


def test_several_sheets_of_numbers_are_asked_about(tmp_path):
    content = xlsx(A=[[0.5], [0.25]], B=[[0.75], ["oops"], [0.5]])
    with refused(r'"A", "B".*--sheet'):
        read(tmp_path, content)
    assert read(tmp_path, content, sheet="a")[0] == [0.5, 0.25]
    with refused('row 2: "oops" is not a number'):
        read(tmp_path, content, sheet="2")


def edited(content, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


def test_a_small_workbook_with_one_far_cell_is_refused_before_it_is_loaded(tmp_path):
    content = edited(xlsx(A=[[0.5], [0.25]]), b'r="A2"', b'r="XFD1048576"')
    with refused("20,000,000 cells"):
        read(tmp_path, content)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with refused("unpacked"):
        read(tmp_path, xlsx(A=[[0.5]]))


def test_a_damaged_workbook_is_refused(tmp_path):
    with refused(r"not a readable \.xlsx"):
        read(tmp_path, xlsx(A=[[0.5]])[:-50])
