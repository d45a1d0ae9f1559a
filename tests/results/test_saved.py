import json
import random
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import genval
from genval.core.errors import GenvalError
from genval.reports import csv, junit, latex, markdown, pdf, terminal
from genval.results.saved import parse
from tests.reports.examples import failing_run, hostile_run

# Written by genval 0.1.0. They are never made again: every later version must read them.
VERSION_1 = Path(__file__).parent / "saved_runs"
MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "reports.md"
each_kind = pytest.mark.parametrize("kind", sorted(path.stem for path in VERSION_1.iterdir()))


def key_paths(node, above=()):
    """Labels of facts, library names and family names are data, not schema."""
    if isinstance(node, list):
        return {above, *(path for item in node for path in key_paths(item, above))}
    if not isinstance(node, dict) or above[-1:] in [("facts",), ("environment",), ("families",)]:
        return {above}
    return {above}.union(*(key_paths(item, (*above, key)) for key, item in node.items()))


def holds(new, old):
    """Whether all of the old document is in the new one, whose objects may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], item) for key, item in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@each_kind
def test_a_version_1_run_loads_whole_and_renders(kind, cli, tmp_path):
    path = VERSION_1 / f"{kind}.json"
    run = genval.load(path)
    assert holds(run.to_dict(), json.loads(path.read_text()))
    done = cli("report", path, f"--report={tmp_path}/run.csv", f"--report={tmp_path}/run.xml")
    assert done.code == run.exit_code()
    assert " ".join(run.summary.split()[:4]) in done.out
    assert len(list(tmp_path.iterdir())) == 2
    # The browser test draws all the figures.
    assert pdf.render(replace(run, plots=run.plots[:1])).startswith(b"%PDF")


@each_kind
def test_a_saved_command_still_gives_every_version_1_key_and_those_in_the_manual(kind, cli):
    old = json.loads((VERSION_1 / f"{kind}.json").read_text())
    new = cli(*shlex.split(old["command"])[1:], "--json").json
    assert key_paths(old) - key_paths(new) == set()
    assert new["verdict"] == old["verdict"]
    (row,) = re.findall(rf"(?m)^\| `{kind}` \|(.*)", MANUAL.read_text(encoding="utf-8"))
    assert set(re.findall(r"`(\w+)`", row)) <= {*new, *(k for path in key_paths(new) for k in path)}


def test_a_run_comes_back_equal_with_its_integers_exact(tmp_path):
    failing_run().save(tmp_path / "run.json")
    loaded = genval.load(tmp_path / "run.json")
    assert loaded == failing_run()
    assert loaded.source["seed"] == 2**64 + 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_that_a_windows_shell_redirected_loads(encoding):
    text = json.dumps(hostile_run().to_dict())
    assert parse(text.encode(encoding), "run.json").title == hostile_run().title


def changed(**keys):
    return json.dumps({**failing_run().to_dict(), **keys}).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "is empty"),
        (changed()[:300], "cut short at line 1"),
        (b"<html>", "is not JSON"),
        (b"\xff\xd8\xff\xe0", "is not JSON"),
        (b"[" * 100_000, "is not JSON"),
        (b"[0.5, 0.25]", "no saved run"),
        (changed(schema=2), "newer genval"),
        (changed(verdict="fine"), "verdict should be one of pass"),
        (changed(results=[{"test": "t"}]), "results[0].family is missing"),
        (changed(tables=[{"title": "", "columns": ["a"], "rows": [[]]}]), "a cell for each column"),
        (b'{"schema": 1, "kind": "test"}', "title is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_one_sentence(content, cause, cli, tmp_path):
    (tmp_path / "run.json").write_bytes(content)
    done = cli("report", tmp_path / "run.json")
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err


def test_a_saved_run_is_never_its_own_report(cli, tmp_path):
    failing_run().save(path := tmp_path / "run.json")
    assert "is an input" in cli("report", path, "--report", path).err


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def test_random_damage_is_refused_or_renders():
    choose = random.Random(1).choice
    refused = 0
    for _ in range(400):
        document = choose([failing_run(), hostile_run("x")]).to_dict()
        node, key = choose(list(places(document)))
        node[key] = choose([None, True, -1, 10**400, 0.5, "", "fail", [], [[]], {}, [{}]])
        try:
            run = parse(json.dumps(document).encode(), "run.json")
        except GenvalError:
            refused += 1
            continue
        for render in (terminal.render, csv.render, junit.render):
            assert render(run)
        assert markdown.render(run, "figures") and latex.render(run, "figures")
    assert 200 < refused < 400
