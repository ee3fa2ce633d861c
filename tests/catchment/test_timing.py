import numpy as np
import pytest

from benchmarks import gauged
from benchmarks.validation.timing import peak_ratios
from hydrosuite.catchment import build_surface
from hydrosuite.catchment.kinematic import Channels, summed_times_h
from hydrosuite.catchment.timing import Timing, giandotti_time_h
from hydrosuite.rainfall import Storms
from hydrosuite.runoff import RunoffModel
from hydrosuite.runoff.time_steps import natural_time_step_min
from hydrosuite.study.inputs.events import read_event
from hydrosuite.study.inputs.maps import find_catchment, prepare_terrain
from hydrosuite.study.schema import Study
from hydrosuite.study.schema.calibration import EventKeys
from hydrosuite.study.stages.catchment import catchment_model
from tests.builders import catchment_at, raster, says, valley


def test_each_cell_is_crossed_at_the_speed_of_mannings_law():
    catchment = catchment_at(raster(valley()), 59, 20)
    times_s = 3600 * summed_times_h(catchment, 8.0, Channels(area_km2=0.003, strickler=30))
    crossing_s = (times_s - times_s[catchment.receiver])[1:]
    area_m2, in_valley = catchment.drained_area_m2[1:], catchment.column[1:] == 20
    assert (in_valley == (area_m2 >= 3000)).all()
    speed_m_s = 10 / crossing_s  # the sides drain straight across, and the valley straight down
    width_m = np.sqrt(area_m2) * np.where(in_valley, 0.003, 1)
    depth_m = 10 / 3.6e6 * area_m2 / width_m / speed_m_s
    manning_m_s = np.where(in_valley, 30 * 0.02**0.5, 8 * 0.1**0.5) * depth_m ** (2 / 3)
    np.testing.assert_allclose(speed_m_s, manning_m_s, rtol=1e-3)
    assert speed_m_s[~in_valley].max() < speed_m_s[in_valley].min()


def test_on_ordinary_land_an_instant_of_rain_has_the_stated_lag_and_recession(surface):
    catchment = surface.catchment
    model = RunoffModel.from_surface(build_surface(catchment, 100, 20), time_step_min=1)
    giandotti_h = giandotti_time_h(catchment)
    flow_m3s = model.hydrographs_m3s(Storms.from_hyetograph([10 * giandotti_h / 4], 1))[0]  # the reference intensity
    time_h = (np.arange(flow_m3s.size) - 0.5) / 60
    assert np.average(time_h, weights=flow_m3s) == pytest.approx(giandotti_h / 2, rel=5e-3)
    late = np.searchsorted(time_h, model.concentration_time_h + 0.5)
    assert flow_m3s[late + 60] / flow_m3s[late] == pytest.approx(np.exp(-1 / (0.15 * giandotti_h)))


def test_smoother_land_speeds_up_the_hillslopes_and_not_the_channels(surface):
    catchment = surface.catchment
    rough, smooth = (Timing.of(build_surface(catchment, 75, strickler)) for strickler in (10, 80))
    in_channel = Channels().cells(catchment)
    np.testing.assert_allclose(smooth.travel_time_h[in_channel], rough.travel_time_h[in_channel])
    smooth_h, rough_h = (
        (each.travel_time_h - each.travel_time_h[catchment.receiver])[~in_channel] for each in (smooth, rough)
    )
    np.testing.assert_allclose(smooth_h / rough_h, 8**-0.6)
    assert smooth.recession_h < rough.recession_h


def test_the_unadjusted_kinematic_timing_gives_the_gauged_peaks_no_worse_than_adaptive(data, tmp_path):
    ratios = []
    for place in gauged.CATCHMENTS.values():
        tables, events = place(tmp_path)
        study = Study.checked({"catchment": tables, "runoff": {"adjust": "none"}})
        basin = catchment_model(study, find_catchment(study.catchment, prepare_terrain(study.catchment)))
        step_min = natural_time_step_min(basin.response_time_h / 2)
        for event_keys in map(EventKeys.checked, events):
            event, field = read_event(event_keys, event_keys.name, basin.catchment)
            ratios.append([*peak_ratios(basin, event, field.zone, step_min, ("kinematic", "adaptive"), ()).values()])
    default, adaptive = np.abs(np.log(ratios)).T
    assert default.mean() <= adaptive.mean()
    assert (default < np.log(2)).sum() >= (adaptive < np.log(2)).sum() == 12


def test_a_fall_at_the_outlet_does_not_hurry_the_land_above_it(noted):
    def lag_h(fall_m):
        elevation_m = 100 + (valley() - 100) / 20
        elevation_m[59, 20] -= fall_m
        catchment = catchment_at(raster(elevation_m, 30), 59, 20)
        return catchment.mean(Timing.of(build_surface(catchment, 75, 20)).travel_time_h)

    assert lag_h(10) == pytest.approx(lag_h(0), rel=0.05)
    assert says(noted.assumptions, "steep fall")
