import json

import numpy as np
import pandas as pd
import pytest

from hydrosuite import InputError
from hydrosuite.io.storm_models import read_storm_model, storm_model_data
from hydrosuite.rainfall import IMERA, IdfTable, RainRecord, fit_storm_model
from hydrosuite.rainfall.annual_rain import mean_annual_rain_mm
from hydrosuite.rainfall.record import split_storms
from hydrosuite.rainfall.region import Region
from tests.builders import hourly_rain, says

HOURS = pd.date_range("1990", "2002", freq="h", inclusive="left")


def daily_showers(mm_by_month):
    """Twelve years with a shower each noon, whose depth depends on the month."""
    return RainRecord(np.where(HOURS.hour == 12, np.array(mm_by_month, float)[HOURS.month - 1], 0), 60, HOURS[0])


def annual_mm(*records, coverage=0.9):
    return mean_annual_rain_mm(Region.of(records, 7, coverage))


@pytest.mark.parametrize("generator", ["observed", "beta", "paper"])
def test_a_model_keeps_the_mean_total_when_spanned_and_saved(tmp_path, generator):
    record = hourly_rain(12)
    model = fit_storm_model(record, generator).spanning(168)
    assert model.annual_rain_mm == pytest.approx(record.depth_mm.sum() / 12)
    path = tmp_path / "model.json"
    saved = storm_model_data(model)
    path.write_text(json.dumps(saved))
    assert read_storm_model(path).annual_rain_mm == model.annual_rain_mm
    del saved["annual_rain_mm"]
    path.write_text(json.dumps(saved))
    assert read_storm_model(path).annual_rain_mm is None


@pytest.mark.parametrize("value", [0, -5, float("nan"), "wet", True])
def test_an_impossible_saved_mean_is_refused(tmp_path, value):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(storm_model_data(IMERA) | {"annual_rain_mm": value}))
    with pytest.raises(InputError, match="annual_rain_mm"):
        read_storm_model(path)


def test_models_without_a_record_have_none():
    assert IMERA.annual_rain_mm is None
    table = IdfTable([1, 24], [2, 10, 100], [[20, 30, 45], [50, 75, 110]])
    assert table.model([1, 24]).annual_rain_mm is None


@pytest.mark.parametrize("month", [1, 7])
def test_a_gap_is_made_up_at_the_rate_of_its_own_month(month):
    record = daily_showers([4] * 6 + [0.1] * 6)
    whole_mm = record.depth_mm.sum() / 12
    record.depth_mm[(HOURS.month == month) & (HOURS.year < 1995)] = np.nan
    assert annual_mm(record) == pytest.approx(whole_mm)


def test_time_beyond_the_ends_of_a_record_is_made_up_too():
    record = RainRecord(daily_showers([2] * 12).depth_mm[480:-480], 60, HOURS[480])
    assert annual_mm(record) == pytest.approx(2 * 365.25)


def test_gauges_count_alike_and_unusable_years_not_at_all():
    short = daily_showers([4] * 12)
    short.depth_mm[HOURS.year > 1993] = np.nan
    short.depth_mm[-100] = 900
    too_short = RainRecord(np.ones(100), 60, HOURS[0])
    assert annual_mm(daily_showers([2] * 12), short, too_short) == pytest.approx(3 * 365.25)


@pytest.mark.parametrize(("winter_mm", "sign"), [(np.nan, "missing in January"), (0, "never has rain in November")])
def test_a_gauge_that_is_shut_each_winter_gives_none(noted, winter_mm, sign):
    record = daily_showers([2] * 12)
    record.depth_mm[(HOURS.month < 4) | (HOURS.month > 10)] = winter_mm
    assert annual_mm(record, coverage=0.5) is None
    assert says(noted.warnings, "only part of the rain", sign)
    assert annual_mm(daily_showers([3] * 12), record, coverage=0.5) == pytest.approx(3 * 365.25)
    assert says(noted.warnings, "Gauge 2", sign)


def test_a_true_dry_season_is_no_sign_of_a_partial_record():
    record = daily_showers([0, 0, 0, 0.2, 1, 4, 8, 8, 4, 0.3, 0, 0])
    assert annual_mm(record) == pytest.approx(record.depth_mm.sum() / 12)


def test_a_record_of_large_storms_alone_gives_none(noted):
    record = hourly_rain(12)
    for storm in split_storms(record).query("depth_mm < 12.7").itertuples():
        record.depth_mm[storm.first_step : storm.end_step] = 0
    assert fit_storm_model(record).annual_rain_mm is None
    assert says(noted.warnings, "only part of the rain", "no storms of less than 5 mm")
