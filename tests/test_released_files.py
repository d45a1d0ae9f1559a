"""What users saved with a release still opens. Each folder in released/ was written by one."""

import json
import shutil
from pathlib import Path

import pytest

import genval
from tests.results.test_saved import holds

each_release = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).with_name("released").iterdir()), ids=lambda path: path.name
)


@each_release
def test_a_saved_run_loads_whole(folder):
    for path in folder.glob("run*.json"):
        run = genval.load(path)
        assert holds(run.to_dict(), json.loads(path.read_text()))
        assert run.title in run.to_text(all=True)


@each_release
def test_a_battery_file_still_gives_the_rows_of_the_saved_run(folder):
    saved = genval.load(folder / "run.json")
    run = genval.validate(saved.title, n=saved.source["samples"], battery=folder / "battery.toml")
    assert {row.test for row in saved.results} <= {row.test for row in run.results}


@each_release
def test_an_interrupted_search_resumes_to_the_result_of_a_whole_one(folder, tmp_path):
    path = shutil.copy(folder / "checkpoint.json", tmp_path)
    resumed = genval.search_multipliers(checkpoint=path, resume=True)
    assert resumed.best == genval.search_multipliers(resumed.m, candidates=200_000, top=3).best
