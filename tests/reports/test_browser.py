from pathlib import Path

import pytest

import genval
from tests.reports.browser import CHROMIUM, DRIVER, chromium, visit
from tests.reports.examples import hostile_run

pytestmark = pytest.mark.skipif(not (CHROMIUM and DRIVER), reason="needs chromium and its driver")

SAVED = sorted(Path(__file__).parent.parent.glob("results/saved_runs/*.json"))


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.mark.parametrize("path", [*SAVED, None], ids=lambda path: path.stem if path else "names")
def test_a_page_loads_whole_with_no_request_error_or_sideways_scroll(path, browser, tmp_path):
    run = genval.load(path) if path else hostile_run()
    page = tmp_path / "report.html"
    run.save(page)
    assert page.stat().st_size < 2_000_000
    for width in (1280, 360):
        requests = visit(browser, page, width)
        assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]
        assert browser.get_log("browser") == []
        widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
        assert len(widths) >= len({plot.title for plot in run.plots})
        assert all(widths)
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
