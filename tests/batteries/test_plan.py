from pathlib import Path

import pytest

import genval
from genval.batteries.plan import BUILT_IN, audit_battery, load_battery
from genval.batteries.registry import all_tests
from tests.support import refused

EXAMPLES = sorted((Path(__file__).parents[2] / "batteries").glob("*.toml"))


def names(battery):
    return [row.name for row in battery.rows if not row.required]


@pytest.mark.parametrize("battery", [*BUILT_IN, *EXAMPLES], ids=lambda name: Path(name).name)
def test_each_battery_passes_a_sound_generator_and_fails_randu(battery):
    assert genval.validate("pcg64", n=2**14, battery=battery).verdict == "pass"
    # The textbook's tests look no further than pairs, and RANDU's fault is in its triples.
    flawed = "lcg(a=137, c=187, m=256)" if battery == "textbook" else "randu"
    assert genval.validate(flawed, n=2**14, battery=battery).verdict == "fail"


def test_the_standard_battery_uses_every_built_in_test():
    built_in = {name for name, t in all_tests().items() if t.code.__module__.startswith("genval.")}
    rows = load_battery("standard").rows + audit_battery().rows
    rows += load_battery("textbook").rows + load_battery("nist").rows
    assert {row.definition.name for row in rows} == built_in


def test_a_version_1_file_keeps_its_meaning():
    battery = load_battery(Path(__file__).parent / "saved" / "version-1.toml")
    rows = {row.name: row for row in battery.rows}
    assert (battery.description, battery.head) == ("Every key of version 1.", 2**16)
    assert "poker" not in rows and rows["mean"].limit == 2**20
    assert (rows["wide"].parameters, rows["wide"].limit) == ({"dimension": 4, "stride": 16}, 5000)


def test_scale_multiplies_the_included_limits():
    standard, deep = (load_battery(name).select("gap,mean").rows for name in ("standard", "deep"))
    standard = [row for row in standard if not row.required]
    assert [row.limit for row in deep if not row.required] == [None, 64 * standard[-1].limit]


def test_tests_are_chosen_by_name_prefix_or_family():
    standard = load_battery("standard")
    assert names(standard.select("mean,variance", "variance")) == ["mean"]
    assert names(standard.select("birthday-2d")) == ["birthday-2d-high", "birthday-2d-low"]
    assert {row.definition.family for row in standard.select("bits").rows if not row.required} == {
        "bits"
    }
    assert names(load_battery("classic").select("matrix-rank")) == ["matrix-rank"]
    with refused("did you mean poker"):
        standard.select(skip="pokr")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "lists no tests"),
        ("[[test]", "TOML"),
        ("version = 2", "newer genval"),
        ("tests = 1", "unknown key"),
        ('include = "classic"', "wrong form"),
        ('include = ["mine.toml"]', "includes itself"),
        ('include = ["standrd"]', "did you mean standard"),
        ("[[test]]\nname = 'x'", "names no test"),
        ("[[test]]\ntest = 'meen'", "did you mean mean"),
        ("[[test]]\ntest = 'mean'\n[[test]]\ntest = 'mean'", "two tests"),
        ("[[test]]\ntest = 'mean'\nlimit = 0", "at least 1"),
        ("[[test]]\ntest = 'repeats'\nlag = 2", "its parameters are: lags"),
        ("[[test]]\ntest = 'repeats'\nlags = -2", "from 1 to 64"),
        ("[[test]]\ntest = 'lattice'\nview = 'side'", "one of high"),
    ],
)
def test_a_faulty_battery_file_gets_its_cause(tmp_path, text, cause):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with refused(cause):
        genval.validate("pcg64", n=1000, battery=path)


@pytest.mark.parametrize(
    ("body", "cause"), [("1 / 0", "ZeroDivisionError"), ("genval.Outcome(0, 2, '')", "p-value")]
)
def test_a_faulty_plug_in_test_is_named(tmp_path, body, cause):
    (tmp_path / "faulty.py").write_text(
        "import genval\n@genval.register_test('faulty', 'bits')\n"
        f"def faulty(sample, setup):\n    return {body}\n"
    )
    (tmp_path / "mine.toml").write_text("plugins = ['faulty.py']\n[[test]]\ntest = 'faulty'")
    with refused(f"test faulty.*{cause}"):
        genval.validate("pcg64", n=1000, battery=tmp_path / "mine.toml")
