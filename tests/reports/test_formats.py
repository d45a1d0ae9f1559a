import csv
import json
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from markdown_it import MarkdownIt
from pypdf import PdfReader

from genval.reports import html, junit, outline
from genval.results.plots import Layer
from genval.results.result import Result
from genval.results.run import Run, Table
from tests.reports.examples import failing_run, hostile_run, scatter

SCRIPT = "<script>alert(1)</script>"


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        if self.tags and self.tags[-1] not in ("style", "title"):
            self.text += data


def saved(run, folder, ending):
    path = folder / f"report{ending}"
    run.save(path)
    return path


def from_markdown(path):
    return Page(MarkdownIt("commonmark").enable("table").render(path.read_text("utf-8")))


def words_of(path):
    if path.suffix == ".pdf":
        return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    if path.suffix == ".md":
        return from_markdown(path).text
    text = path.read_text("utf-8")
    return Page(text).text if path.suffix == ".html" else text.replace(r"\allowbreak{}", "")


@pytest.mark.parametrize("ending", [".html", ".pdf", ".md", ".tex"])
def test_a_report_goes_from_verdict_to_evidence_to_table_to_record(ending, tmp_path):
    text = words_of(saved(failing_run(), tmp_path, ending))
    marks = [
        *("FAIL", "The triples lie on planes.", "Two cells were empty.", "How to read The planes"),
        *("0.211", "0.423", "The mean is 0.49.", "Needs at least 4,096", "secrecy"),
        *("abababab", "python 3.", "-n 1000"),
    ]
    places = [text.index(mark) for mark in marks]
    assert places == sorted(places)


@pytest.mark.parametrize("ending", [".html", ".pdf", ".md", ".tex", ".csv", ".json", ".xml"])
def test_a_run_with_nothing_in_it_renders(ending, tmp_path):
    run = Run("search", "", "", tables=[Table("Empty", ["a"], [])])
    assert saved(run, tmp_path, ending).stat().st_size > 0


def test_names_stay_text_in_html():
    page = Page(html.render(hostile_run()))
    assert "script" not in page.tags
    assert page.tags.count("img") == 1
    assert "onerror" not in dict(page.attributes)
    assert SCRIPT in page.text
    assert not set(page.text) & set("\x1b\x00\u202e")


def test_names_stay_text_in_a_comparison(tmp_path):
    run = Run("compare", "two", "", runs=[hostile_run(), failing_run()])
    page = Page(html.render(run))
    assert not {"script", "img"} & set(page.tags)
    assert SCRIPT in page.text
    assert "script" not in from_markdown(saved(run, tmp_path, ".md")).tags
    assert r"\input" not in saved(run, tmp_path, ".tex").read_text("utf-8")
    assert SCRIPT in words_of(saved(run, tmp_path, ".pdf"))


def test_html_refers_to_nothing_outside_itself():
    source = html.render(failing_run())
    links = [value for name, value in Page(source).attributes if name in ("src", "href")]
    assert links
    assert all(link.startswith(("data:", "#")) for link in links)
    assert "url(" not in source


def test_html_coarsens_its_figures_to_keep_within_its_size(monkeypatch):
    x, y = np.random.default_rng(1).random((2, 5000)).tolist()
    run = failing_run()
    run.plots = [replace(scatter(), layers=[Layer("points", x, y)])]
    monkeypatch.setattr(html, "IMAGE_BYTES", 30_000)
    (image,) = re.findall(r'base64,([^"]*)', html.render(run))
    assert 5_000 < len(image) <= 30_000


def test_a_long_table_is_cut_and_says_so():
    rows = [[f"row {number}"] for number in range(50_000)]
    page = html.render(Run("trace", "long", "", tables=[Table("Steps", ["step"], rows)]))
    assert f"The first {outline.MOST_ROWS} of 50,000 rows" in page
    assert len(page) < 100_000


def test_names_stay_text_in_markdown(tmp_path):
    page = from_markdown(saved(hostile_run(), tmp_path, ".md"))
    assert not {"script", "a", "em"} & set(page.tags)
    assert page.text.count(SCRIPT) >= 10
    (figure,) = [value for name, value in page.attributes if name == "src"]
    assert (tmp_path / figure).parent == tmp_path / "report-figures"
    assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "text", ["# a", "- a", "1. a", "---", "    a", "> a", "_a_", "`a", "a | b"]
)
def test_a_name_cannot_start_a_markdown_block(text, tmp_path):
    page = from_markdown(saved(Run("search", "t", "s", findings=[text]), tmp_path, ".md"))
    assert f"\n{text.strip()}\n" in page.text


def test_names_stay_text_in_latex(tmp_path):
    source = saved(hostile_run(), tmp_path, ".tex").read_text("utf-8")
    assert r"\input" not in source
    assert r"\textbackslash{}input\{/x\} 5\% \#\_" in source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_whatever_the_names(tmp_path):
    hostile_run().save(tmp_path / "my report #1.tex")
    (tmp_path / "my report #1.tex").rename(tmp_path / "report.tex")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "report.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert "\\input{/x}" in words_of(tmp_path / "report.pdf")


def test_names_stay_text_in_pdf_however_long(tmp_path):
    assert SCRIPT in words_of(saved(hostile_run(), tmp_path, ".pdf"))
    wordy = replace(hostile_run("long name " * 700), plots=[])
    assert len(PdfReader(saved(wordy, tmp_path, ".pdf")).pages) > 3


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(1)", "\t=1", "-1+cmd|x"])
def test_csv_has_no_formulas_and_keeps_numbers(name, tmp_path):
    run = replace(failing_run(), title=name)
    with saved(run, tmp_path, ".csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["source"][0] for row in rows] == ["'"] * 3
    assert (rows[1]["statistic"], rows[1]["p_value"], rows[2]["p_value"]) == ("-1.25", "0.2113", "")


def test_json_is_strict_and_keeps_wide_integers(tmp_path):
    text = saved(hostile_run(), tmp_path, ".json").read_text("ascii")
    assert json.loads(text, parse_constant=pytest.fail)["results"][0]["statistic"] is None
    assert failing_run().to_dict()["source"]["seed"] == "18446744073709551617"


def counts(run, strict=False):
    root = ElementTree.fromstring(junit.render(run, strict))
    return [int(root.get(name)) for name in ("tests", "failures", "errors", "skipped")]


def test_junit_has_a_case_for_each_row():
    assert counts(failing_run()) == [3, 1, 0, 1]
    assert counts(hostile_run()) == [2, 1, 0, 1]


def test_junit_agrees_with_the_exit_code():
    linear = Run("test", "t", "s", "linear", results=[Result("rank", "structure", "fail")])
    assert counts(linear) == [1, 0, 0, 0]
    assert counts(linear, strict=True) == [1, 1, 0, 0]
    assert counts(Run("lcg", "t", "s", "fail")) == [1, 1, 0, 0]
    assert counts(Run("test", "t", "s", "inconclusive")) == [1, 0, 1, 0]


def test_junit_has_the_source_and_the_reason_where_gitlab_shows_them():
    run = failing_run()
    case = ElementTree.fromstring(junit.render(run)).find(".//testcase[failure]")
    assert case.get("classname").startswith(run.title)
    assert run.summary in case.find("failure").text
    run.results = []
    assert ElementTree.fromstring(junit.render(run)).find(".//failure").text == run.summary
