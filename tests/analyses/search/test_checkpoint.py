import itertools
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from genval import search_multipliers
from genval.analyses import search
from genval.analyses.search import checkpoint
from tests.support import refused

JOB = {"m": "2^31-1", "dims": 4, "candidates": 5000, "top": 3, "jobs": 1}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.json"


def interrupted(path, segments=2, **job):
    """A search that meets Ctrl-C after so many segments."""
    advance = search.advance

    def cut_short(*arguments):
        yield from itertools.islice(advance(*arguments), segments)
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "advance", cut_short)
        return search_multipliers(checkpoint=path, **job)


@pytest.mark.parametrize("job", [JOB, {"m": "2^17-1", "dims": 4, "exhaustive": True, "top": 3}])
def test_a_search_that_is_interrupted_twice_resumes_to_the_same_result(path, job):
    first = interrupted(path, **job)
    second = interrupted(path, 1, resume=True, jobs=1)
    assert not first.complete and "--resume" in first.warnings[0]
    last = search_multipliers(checkpoint=path, resume=True, jobs=2)
    assert 0 < first.examined < second.examined < last.examined
    assert last.details == search_multipliers(**job).details
    assert search_multipliers(checkpoint=path, resume=True, **job).details == last.details


def test_a_checkpoint_survives_a_kill(path):
    # The child saves after every stretch, and its segments stay short: it dies among saves.
    program = (
        "import sys; from genval.analyses import search; "
        "search.SAVE_SECONDS = search.driver.SEGMENT_SECONDS = 0; "
        "search.search_multipliers('2^32', dims=4, candidates=10**6, top=3, checkpoint=sys.argv[1])"
    )
    expected = search_multipliers("2^32", dims=4, candidates=10**6, top=3, jobs=1)
    with subprocess.Popen([sys.executable, "-c", program, path]) as child:
        try:
            while not (path.exists() and checkpoint.load(path).examined > 2000):
                assert child.poll() is None
                time.sleep(0.02)
        finally:
            child.kill()
    assert not checkpoint.load(path).complete
    assert search_multipliers(checkpoint=path, resume=True, jobs=1).details == expected.details


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("prime", [1111909250, 2019735713, 1662133026, 1496347037]),
        (
            "power",
            [9304289207861496157, 7669680579455591449, 1150333605809839005, 3302224682482553713],
        ),
    ],
)
def test_a_version_1_checkpoint_still_resumes_to_the_result_it_led_to(path, name, best):
    shutil.copy(Path(__file__).with_name(f"version_1_{name}.json"), path)
    run = search_multipliers(checkpoint=path, resume=True, jobs=1)
    assert (run.examined, [row["a"] for row in run.best]) == (30_000, best)


def test_factors_that_were_given_are_kept_for_the_resumed_search(path):
    p, q = 2**61 - 1, 2**64 - 59
    interrupted(path, 0, m=p * q, dims=2, candidates=20, factors=[p], factor_seconds=0)
    assert search_multipliers(checkpoint=path, resume=True, factor_seconds=0).examined == 20


@pytest.mark.parametrize(
    ("damage", "options", "message"),
    [
        (str, JOB, "holds a search already: add --resume"),
        (str, {"resume": True, "dims": 5}, "of another search"),
        (str, {"resume": True, "exhaustive": True}, "of another search"),
        (lambda text: "my notes", JOB, "is no usable checkpoint"),
        (lambda text: text[:100], {"resume": True}, "is damaged"),
        (lambda text: "[]", {"resume": True}, "is damaged"),
        (lambda text: json.dumps(json.loads(text) | {"position": "1"}), {"resume": True}, "damag"),
        (lambda text: json.dumps(json.loads(text) | {"version": 2}), {"resume": True}, "upgrade"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left_as_it_was(path, damage, options, message):
    interrupted(path, 0, **JOB)
    text = damage(path.read_text())
    path.write_text(text)
    with refused(message):
        search_multipliers(checkpoint=path, **options)
    assert path.read_text() == text
