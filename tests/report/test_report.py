import re
import shutil
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from hydrosuite import InputError
from hydrosuite.report import page as report_page
from hydrosuite.results.reader import read_results
from tests.builders import JACKSBORO, contents, run_study

AWKWARD = '=<script>document.title="run"</script> Rüti, a/b'
FIGURES = (
    "hydrographs nearest map curve_number strickler travel_time_h peak_frequency peak_volume k_plot chi_plot shapes"
)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    (folder / "storm.csv").write_text("time_h,rain\n1,20\n2,50\n3,30\n")
    tables = {"catchment": JACKSBORO, "rainfall": {"storm": {"file": "storm.csv", "unit": "mm"}}}
    scenarios = [{"name": AWKWARD, "depth_factor": 1.1}]
    return run_study(folder, name=AWKWARD, note=AWKWARD, report=True, scenarios=scenarios, **tables)


def test_the_report_leads_with_the_design_values_and_records_the_run(jacksboro):
    page = (jacksboro.folder / "report.html").read_text(encoding="utf-8").replace('<span class="bounds">', "")
    flood = jacksboro.summary["design"][2]
    peaks_m3s = [flood[key] for key in ("peak_m3s", "peak_lower_m3s", "peak_upper_m3s")]
    peak = "{} ({} to {})".format(*(f"{m3s:,.0f}" if round(m3s, 1) >= 100 else f"{m3s:#.3g}" for m3s in peaks_m3s))
    assert page.index(peak) < page.index("Imera") < page.index("<h2>Catchment") < page.index("<h2>Assumptions")
    assert all(checksum in page for checksum in jacksboro.summary["checksums"].values())
    assert set(FIGURES.split()) <= {file.stem for file in (jacksboro.folder / "figures").iterdir()}


def test_a_figure_shows_the_tables_numbers(jacksboro):
    lines = {line.get_label(): line.get_xydata() for line in jacksboro.figure("hydrographs").axes[0].lines}
    np.testing.assert_array_equal(lines["100 years"], jacksboro.design_hydrograph(100))
    with pytest.raises(InputError, match="Did you mean 'hydrographs'"):
        jacksboro.figure("hydrograph")


@pytest.mark.parametrize("name", FIGURES.split())
def test_axes_have_units_and_nothing_overlaps(jacksboro, name):
    figure = jacksboro.figure(name)
    renderer, axes = FigureCanvasAgg(figure).get_renderer(), figure.axes[0]
    assert all(re.search(r"\(.+\)$", label) for label in (axes.get_xlabel(), axes.get_ylabel()))
    boxes = [part.get_tightbbox(renderer) for part in (*figure.axes, *figure.legends)]
    assert all(figure.bbox.padded(1).count_contains(box.corners()) == 4 for box in boxes)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


@pytest.mark.parametrize("name", ["nothing", 3, ["map"]])
def test_an_unknown_figure_gives_one_message(jacksboro, name):
    with pytest.raises(InputError, match="has no figure"):
        report_page.figure(jacksboro, name)


def test_the_folder_alone_gives_the_same_report_again(awkward, tmp_path):
    copy = shutil.copytree(awkward.folder, tmp_path / "copy", ignore=shutil.ignore_patterns("figures", "report.html"))
    assert report_page.write_report(read_results(copy)).read_bytes() == (awkward.folder / "report.html").read_bytes()
    assert contents(copy / "figures") == contents(awkward.folder / "figures")


def test_a_lost_grid_gives_one_message(awkward, tmp_path):
    copy = shutil.copytree(awkward.folder, tmp_path / "copy", ignore=shutil.ignore_patterns("elevation_m.tif"))
    with pytest.raises(InputError, match="The report cannot be made"):
        report_page.write_report(read_results(copy))


def test_a_browser_shows_the_report_offline_at_any_width(jacksboro, awkward):
    from playwright.sync_api import sync_playwright

    if not (program := next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)):
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        page, requests = playwright.chromium.launch(executable_path=program).new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        for results in (jacksboro, awkward):
            report = results.folder / "report.html"
            assert report.stat().st_size < 5e6
            for width in (1280, 360):
                page.set_viewport_size({"width": width, "height": 800})
                page.goto(report.as_uri())
                assert page.evaluate("document.documentElement.scrollWidth") <= width
                assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert (page.inner_text("h1"), page.locator("script").count()) == (AWKWARD, 0)
        assert page.get_by_role("rowheader", name=AWKWARD).count() == 1
    assert all(url.startswith("data:") or url.endswith("/report.html") for url in requests)
