"""The report of an ungauged study, drawn from made-up folders, so that no fitted constant matters."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from hydrosuite.cli.printing import show_results
from hydrosuite.report import page
from hydrosuite.report.tables.details import detail_tables
from hydrosuite.results.reader import read_results
from hydrosuite.results.writers.files import FolderWriter
from tests.builders import run_study

CATCHMENT = {"area_km2": 12, "longest_path_km": 6, "mean_height_m": 140}
TABLES = {"term": "tables", "initial_abstraction_ratio": 0.2, "retention_factor": 1, "lag_h": 1, "baseflow_m3s": 0}
RAIN = TABLES | {"term": "annual_rain_mm", "value": 1200, "source": "rain record", "baseflow_m3s": 0.25}
STEPS = [
    TABLES,
    TABLES | {"term": "default", "peak_ratio_T2": 0.5, "peak_ratio_T100": 0.8},
    RAIN | {"peak_ratio_T2": 3, "peak_ratio_T100": 1.5},
]
ERRORS = {
    "error_factor_T2": 1.71,
    "error_factor_T100": 1.82,
    "leave_one_out_error_factor_T2": 1.33,
    "leave_one_out_error_factor_T100": 1.44,
}


def stored(folder, **sections):
    summary = {"format_version": 1, "name": "Ford", "seed": 1, "warnings": [], "assumptions": [], "settings": {}}
    summary |= {"checksums": {}, "versions": {}, "files": FolderWriter(folder).written()}
    (folder / "summary.json").write_text(json.dumps(summary | sections))
    return read_results(folder)


def adjusted(folder, steps=STEPS, unused=(), level="all", **sections):
    return stored(folder, adjustment={"level": level, "steps": steps, "unused": list(unused)}, **sections)


def with_gauges(folder, lon, lat, *, site=None, names=None, ratio=1.0, **region):
    names = names or [f"G{number}" for number in range(len(lon))]
    gauges = pd.DataFrame({"name": names, "lon": lon, "lat": lat, "area_km2": 50.0, "years": 30})
    for label, power in (("T2", 1), ("T100", -1)):
        gauges[[f"observed_m3s_{label}", f"ratio_{label}"]] = 1.0
        gauges[f"leave_one_out_ratio_{label}"] = np.power(ratio, power)
    region = {"gauges": len(gauges), "further_gauges": 0, "left_out": []} | ERRORS | region
    if site:
        gauges = gauges.assign(distance_km=5.0, shared_share=0.0, weight=np.linspace(0.01, 0.3, len(gauges)))
        region |= {"site_lon_lat": site, "factor_T2": 1.25, "factor_T100": 0.75}
    FolderWriter(folder).table("region/gauges.csv", gauges)
    return stored(folder, region=region, **({} if site else {"batch": {"outlets": 3, "failed": 1}}))


def html(results):
    return page.report_files(results)["report.html"].decode()


def test_the_adjustment_has_a_row_for_each_term_and_names_the_idle_descriptors(tmp_path):
    results = adjusted(tmp_path, unused=["urban_share"])
    (table,) = detail_tables(results)
    assert table.rows[2][:3] == ["Annual rain", "1,200 mm", "rain record"]
    assert table.rows[2][3:] == ["0.200", "1.00", "1.00", "0.250", "× 3.00", "× 1.50"]
    assert "2-year peak by 1.50, and the 100-year by 1.20" in table.caption
    text = html(results)
    assert "settings: towns (<code>urban_share</code>)." in text
    assert "effect: permeability (<code>baseflow_index</code>), lakes (<code>lake_index</code>)." in text


def test_unmeasured_effects_leave_no_empty_columns_and_no_total(tmp_path):
    (table,) = detail_tables(adjusted(tmp_path, [TABLES, RAIN]))
    assert "peak" not in " ".join([*table.header, table.caption])
    (table,) = detail_tables(adjusted(tmp_path, [TABLES, TABLES | {"term": "default"}, STEPS[2]]))
    assert "Together" not in table.caption


def test_plain_tables_get_one_sentence(tmp_path, capsys):
    results = adjusted(tmp_path, [TABLES], ["lake_index"], "none")
    assert not list(detail_tables(results))
    assert "No ungauged adjustment was made" in html(results)
    show_results(results)
    assert "Ungauged" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("ranges", "heading"), [({}, "Runoff model"), ({"time_factor": [0.5, 2]}, "Runoff parameters")]
)
def test_the_variance_shares_name_the_true_source(tmp_path, ranges, heading):
    shares = [{"quantity": "peak", "return_period_y": 100, "record": 0.2, "runoff": 0.8}]
    uncertainty = {"confidence": 0.9, "shares": shares}
    results = adjusted(tmp_path, uncertainty=uncertainty, settings={"uncertainty": ranges})
    assert list(detail_tables(results))[-1].header[-1] == heading
    assert ("measured on gauged catchments" in html(results)) == (not ranges)


def test_a_study_without_a_dem_shows_its_height_and_baseflow_but_no_roughness(tmp_path):
    (tmp_path / "storm.csv").write_text("time_h,rain\n1,20\n2,50\n3,30\n")
    catchment = CATCHMENT | {"curve_number": 74, "annual_rain_mm": 900, "baseflow_index": 0.45}
    rainfall = {"storm": {"file": "storm.csv", "unit": "mm"}}
    results = run_study(tmp_path, catchment=catchment, rainfall=rainfall)
    facts = dict(next(detail_tables(results)).rows)
    assert facts["Mean height above the outlet (m)"] == "140"
    text = html(results)
    assert "Strickler k" not in text
    assert f"baseflow of {results.table('hydrograph').flow_m3s[0]:#.3g} m³/s" in text
    assert "The bounds allow for" not in text  # those of one storm come from ranges of the parameters


def test_the_map_is_true_across_longitude_180_in_the_south(tmp_path):
    results = with_gauges(tmp_path, [-179.5, 179.5], [-60, -59], site=(179.5, -60), ratio=[1.5, 1 / 2])
    axes = page.figure(results, "gauge_errors_T2").axes[0]
    # On WGS 84 at 60°, a degree of longitude is 55.8 km long, and one of latitude 111.4 km.
    np.testing.assert_allclose(axes.collections[0].get_offsets(), [[55.8, 0], [0, 111.4]], atol=0.5)
    (east, north) = np.diff(axes.transData.transform([[0, 0], [1, 1]]), axis=0)[0]
    assert east == pytest.approx(north)


def test_a_batch_across_longitude_180_is_centred_there(tmp_path):
    results = with_gauges(tmp_path, [-179.5, 179.5], [-60, -60])
    offsets = page.figure(results, "gauge_errors_T2").axes[0].collections[0].get_offsets()
    np.testing.assert_allclose(offsets[:, 0], [27.9, -27.9], atol=0.1)
    text = html(results)
    assert "2 of 3 outlets" in text
    assert "Weight" not in text


def test_a_flood_that_is_too_low_is_red_and_one_too_high_is_blue(tmp_path):
    results = with_gauges(tmp_path, [0], [50], site=(0, 50.1), ratio=0.5)
    low, high = (page.figure(results, f"gauge_errors_T{years}").axes[0].collections[0] for years in (2, 100))
    assert low.get_facecolor()[0, :3].argmax() == 0
    assert high.get_facecolor()[0, :3].argmax() == 2


@pytest.mark.parametrize("count", [1, 50, 600])
def test_a_map_holds_every_gauge_and_its_names_do_not_collide(tmp_path, count):
    lon, lat = np.random.default_rng(1).normal([[150], [-33]], 1, (2, count))
    results = with_gauges(tmp_path, lon, lat, site=(lon[0], lat[0]), at_site=["G0"])
    figure = page.figure(results, "gauge_errors_T100")
    renderer, axes = FigureCanvasAgg(figure).get_renderer(), figure.axes[0]
    points = np.vstack([markers.get_offsets() for markers in axes.collections])
    assert axes.viewLim.count_contains(points) == count
    assert axes.texts or count == 600
    parts = [part.get_tightbbox(renderer) for part in (*figure.axes, *figure.legends)]
    assert all(figure.bbox.padded(1).count_contains(box.corners()) == 4 for box in parts)
    for boxes in (parts, [text.get_window_extent(renderer) for text in axes.texts]):
        assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert ("<details>" in html(results)) == (count > 1)


@pytest.mark.parametrize("names", [["007", "1e3"], ["NA", "=A1"], [r"$\nothing$", "<b>`a`</b>"], ["利根川", "Rüti"]])
@pytest.mark.filterwarnings("error")
def test_names_stay_as_they_were_typed(tmp_path, names):
    left_out = [{"name": "<i>", "reason": "its `area_km2` is <wrong>."}]
    site = {"site": (1, 50), "at_site": names[1:], "left_out": left_out}
    results = with_gauges(tmp_path, [0, 1], [50.5, 50], names=names, **site)
    assert [row[0] for row in list(detail_tables(results))[2].rows] == [f"{names[1]} (at the site)", names[0]]
    drawn = {text.get_text() for text in page.figure(results, "gauge_errors_T2").axes[0].texts}
    assert drawn == set(names) - {"利根川"}
    text = html(results)
    assert "Its <code>area_km2</code> is &lt;wrong&gt;." in text
    assert not any(markup in text for markup in ("<b>", "<i>", "<code>a</code>"))


def test_with_no_usable_gauge_the_reasons_are_still_given(tmp_path):
    region = {"gauges": 0, "further_gauges": 0, "left_out": [{"name": "Weir", "reason": "it has no peaks."}]}
    results = stored(tmp_path, region=region)
    assert not page.plots(results)
    assert [table.rows for table in detail_tables(results)] == [[["Weir", "It has no peaks."]]]
    assert "not corrected" in html(results)


def test_the_terminal_gets_two_short_lines(tmp_path, capsys):
    region = with_gauges(tmp_path, [0], [50], site=(0, 50)).summary["region"]
    show_results(adjusted(tmp_path, region=region))
    assert capsys.readouterr().out.splitlines()[:3] == [
        "Ungauged default: adjusted for annual rain",
        "Nearby gauges: 1, which make the 2-year peak x 1.25 and the 100-year x 0.750",
        "",
    ]
