"""A run as JUnit XML for a CI server. It holds a failure or an error when the exit code is not 0.

The exception is a comparison, which exits with 0 and has a suite for each of its runs, as a
sweep and a combined run do.
GitLab shows only a case's name, its classname and the body of its failure. So the classname holds
the source, and the body holds the reason.
"""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from genval.core.text import count
from genval.reports.nesting import with_rows
from genval.results import wording
from genval.results.result import Result
from genval.results.run import Run

_COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def render(run: Run, strict: bool = False) -> str:
    """A test case for each row, and one for a verdict that no row accounts for."""
    root = Element("testsuites", name="genval")
    for member in with_rows(run):
        _add_suite(root, member, strict)
    for element in (root, *root):
        for name, tag in _COUNTS.items():
            element.set(name, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _add_suite(root: Element, run: Run, strict: bool) -> None:
    suite = _add(root, "testsuite", name=run.title)
    properties = _add(suite, "properties")
    about = {"verdict": wording.outcome(run), **run.facts, "command": run.command}
    for name, value in {**about, "versions": wording.versions(run)}.items():
        _add(properties, "property", name=name, value=value)
    code = run.exit_code(strict)
    for result in run.results:
        case = _add(suite, "testcase", name=result.test, classname=f"{run.title}.{result.family}")
        if result.status == "skip":
            _add(case, "skipped", message=result.note)
        elif result.status == "fail" and code == 1:
            _add(
                case, "failure", f"{_describe(result)} Verdict: {run.summary}", message=result.note
            )
        else:
            _add(case, "system-out", _describe(result))
    if not run.results or (code and suite.find(".//failure") is None):
        case = _add(suite, "testcase", name="verdict", classname=f"{run.title}.{run.kind}")
        if code:
            _add(case, "failure" if code == 1 else "error", run.summary, message=run.summary)
    _add(suite, "system-out", " ".join([run.summary, *run.warnings, *run.findings]))


def _describe(result: Result) -> str:
    return (
        f"{result.status}: p-value {wording.p_value(result.p_value)}, "
        f"adjusted {wording.p_value(result.adjusted_p_value)}, "
        f"on {count(result.samples, 'value')}. {result.note}"
    )


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    safe = {key: wording.harmless(value) for key, value in attributes.items()}
    element = ElementTree.SubElement(parent, tag, safe)
    element.text = wording.harmless(text)
    return element
