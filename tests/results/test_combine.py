import itertools
import json

import numpy as np
import pytest

import genval
from genval.results.kinds import LcgRun

ORDER = ["fail", "inconclusive", "linear", "pass"]


@pytest.fixture(scope="module")
def nested():
    shifted = genval.validate(np.random.default_rng(1).normal(1, 1, 500), "norm", only="uniformity")
    inner = genval.combine([shifted, genval.analyze_lcg(48271, 0, 2**31 - 1)], title="<Inner & 1%>")
    return genval.combine([genval.validate("pcg64", n=500, only="mean"), inner], title="Engine")


@pytest.mark.parametrize("verdicts", list(itertools.permutations(ORDER, 2)))
def test_the_worst_verdict_is_that_of_the_whole(verdicts):
    runs = [genval.Run("test", verdict, "", verdict) for verdict in verdicts]
    assert genval.combine([*runs, genval.Run("trace", "", "")]).verdict == min(
        verdicts, key=ORDER.index
    )


def test_parts_and_rows_are_found_by_name(nested):
    assert nested["pcg64"]["mean"].pvalue == nested.runs[0].results[-1].p_value
    assert [each.kind for each in nested.diagnoses] == ["shift", "parameters"]
    with pytest.raises(KeyError, match="mean"):
        nested["pcg64"]["maen"]


def test_a_nested_run_comes_back_equal_and_typed(nested, tmp_path):
    nested.save(tmp_path / "run.json")
    loaded = genval.load(tmp_path / "run.json")
    assert loaded.to_dict() == json.loads(json.dumps(nested.to_dict()))
    exact = loaded.runs[1].runs[1]
    assert isinstance(exact, LcgRun) and exact.period == 2**31 - 2


@pytest.mark.parametrize("ending", ["html", "md", "tex", "csv", "xml", "txt"])
def test_every_format_shows_the_innermost_rows(nested, ending, tmp_path):
    path = tmp_path / f"run.{ending}"
    text = nested.to_text(all=True) if ending == "txt" else nested.save(path) or path.read_text()
    assert "shape" in text
    assert ending not in ("html", "xml") or "<Inner" not in text


def test_runs_with_one_title_are_numbered():
    both = genval.combine([genval.Run("test", "x", "", verdict) for verdict in ("fail", "pass")])
    assert (both["x (1)"].verdict, both["x (2)"].verdict) == ("fail", "pass")


@pytest.mark.parametrize("runs", [[], ["pass"]])
def test_what_is_not_runs_is_refused(runs):
    with pytest.raises(genval.GenvalError, match="list of runs"):
        genval.combine(runs)
