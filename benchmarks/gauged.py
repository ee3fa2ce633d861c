"""The real catchments with observed floods, as study tables. The tests and the validation page share them."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from hydrosuite.floods import annual_floods, fit_flood_model, simulate_floods
from hydrosuite.io import read_flow, read_rain
from hydrosuite.rainfall import fit_storm_model
from hydrosuite.rainfall.record import split_storms
from hydrosuite.runoff import Event, RunoffModel, calibrate
from hydrosuite.stats.margins import GEV
from hydrosuite.study.run_options import RunOptions
from hydrosuite.study.schema import Study
from hydrosuite.study.stages.catchment import catchment_model, study_catchment

US_UNITS = {"stage_unit": "ft", "storage_unit": "acre-ft", "flow_unit": "cfs"}
DATA = Path(os.environ.get("HYDROSUITE_DATA", "")).resolve()
PLYNLIMON = DATA / "plynlimon-severn/converted/severn_hourly.csv.gz"
RAIN_RECORDS = {
    "Providence": {"file": DATA / "rain-providence-ncdc/376698Providence.NCD.gz"},
    "Plynlimon": {"file": PLYNLIMON, "unit": "mm/h"},
    "Florida": {"file": DATA / "rain-s13-florida/converted/s13_hourly.csv.gz", "unit": "in"},
}
WATERHOLES_RAIN = [
    {"file": DATA / "waterholes/USGS_Rain_2001_2021.xlsx", "unit": "in", "kind": "cumulative", "sheet": sheet}
    for sheet in ("WATER-1", "WATER-2", "WATER-G")
]
MARGA_MARGA = {
    "dem": DATA / "chile-dems/EsteroVDM/dem.tif",
    "curve_number": DATA / "chile-dems/EsteroVDM/cn.tif",
    "outlet": [262925, 6343301],
    "expected_area_km2": 424.3,
}


def _legend(path, curve_numbers):
    rows = [f"{code},{value}\n" for codes, value in curve_numbers.items() for code in codes.split()]
    path.write_text("code,cn\n" + "".join(rows))
    return path


def ganspoel(scratch):
    folder = DATA / "ganspoel"
    catchment = {"dem": folder / "gpdem.map", "crs": "EPSG:31370", "outlet": [165535, 164915]}
    # The crops of 1997, model-labelled with TR-55 rows for soil group B, as the soil is loess.
    crops = {"1 6 7": 78, "2": 60, "3": 58, "5": 86, "8 9": 75, "20 21": 85, "22": 74}
    catchment |= {"land_cover": folder / "landuse.map", "legend": _legend(scratch / "ganspoel.csv", crops)}
    events = [
        {
            "name": f"19{code[:2]}-{code[2:4]}-{code[4:]}",
            "rain": {
                "file": folder / "converted/rain.csv",
                "unit": "mm",
                "kind": "cumulative",
                "where": {"event": f"p{code}"},
            },
            "flow": {"file": folder / "converted/discharge.csv", "unit": "l/s", "where": {"event": f"p{code}"}},
        }
        # The flow of 1997-07-14 was not recorded until after its rain, so that event is left out.
        for code in ("980914", "970519", "970521", "970711", "970717", "980824", "980909")
    ]
    return catchment, events


def brompton(scratch):
    folder = DATA / "brompton/converted"
    events = [
        {
            "name": name,
            "rain": {"file": folder / "rain.csv.gz", "unit": "m", "start": start, "end": end},
            "flow": {"file": folder / "qobs.csv.gz", "unit": "m/h", "start": start, "end": end},
        }
        for name, start, end in (("2012-09", "2012-09-23", "2012-09-28"), ("2012-11", "2012-11-24", "2012-11-28"))
    ]
    return {
        "dem": folder / "dem.tif",
        "outlet": [437771, 496501],
        "expected_area_km2": 25.4,
        "curve_number": 75,
    }, events


def waterholes(scratch):
    folder = DATA / "waterholes"
    catchment = {
        "dem": folder / "model_dem.tif",
        "outlet": folder / "stream_gauge.shp",
        "land_cover": folder / "waterholes_LC.tif",
        "legend": "nlcd",
        "soils": folder / "soils.shp",
        "soil_field": "hydgrpdcd",
    }
    rain = {"file": folder / "USGS_Rain_2001_2021.xlsx", "unit": "in", "kind": "cumulative"}
    rain["gauges"] = folder / "rain_gauges_waterholes_updated.shp"
    flow = {
        "file": folder / "example_discharge.csv",
        "column": "Discharge(cfs)-GCMRC-GCLT1",
        "unit": "cfs",
        "absent_rows": "dry",
    }
    events = []
    for day in ("2007-07-23", "2010-10-06", "2005-10-18", "2006-10-05"):
        span = {"start": day, "end": f"{pd.Timestamp(day) + pd.Timedelta(hours=30):%Y-%m-%d %H:%M}"}
        events.append({"name": day, "rain": rain | span, "flow": flow | span})
    return catchment, events


def croton(scratch):
    folder = DATA / "croton-irene"
    catchment = {
        "dem": {"file": folder / "Fulldom_hires.nc", "layer": "TOPOGRAPHY"},
        "outlet": [-73.7590035, 41.4681113],
        "outlet_crs": "EPSG:4326",
        "expected_area_km2": 28.75,
        "land_cover": {"file": folder / "Fulldom_hires.nc", "layer": "landuse"},
        # USGS classes, model-labelled with TR-55 rows for soil group B, as the soils are sandy and silt loams.
        "legend": _legend(scratch / "croton.csv", {"1": 75, "2 3": 69, "11": 60, "16": 100, "18": 80}),
    }
    event = {
        "name": "2011-08",
        "rain": {"file": folder / "converted/rainrate.nc", "start": "2011-08-27"},
        "flow": {
            "file": folder / "USGS_obs.csv",
            "unit": "m3/s",
            "where": {"site_no": "01374559"},
            "end": "2011-09-01",
        },
    }
    return catchment, [event]


def arno(scratch):
    folder = DATA / "arno-2023"
    catchment = {"dem": folder / "dtm.tif", "outlet": [1694797, 4849405], "expected_area_km2": 3700}
    catchment |= {"land_cover": folder / "clc_level3.tif", "legend": "corine", "soil_group": "C"}
    # The rain record ends during the second flood, so the event is the first.
    span = {"start": "2023-11-02 06:00", "end": "2023-11-04 12:00"}
    rain = {"file": folder / "converted/rain_15min.csv.gz", "unit": "mm"}
    rain["gauges"] = {"file": folder / "converted/rain_gauges.csv", "crs": "EPSG:3003"}
    flow = {"file": folder / "Q_TOS01004659_15min_2023.csv.gz", "unit": "m3/s"}
    return catchment, [{"name": "2023-11", "rain": rain | span, "flow": flow | span}]


def treynor(scratch):
    """Its rain has no clock, and is taken to start with the first flow reading."""
    folder = DATA / "treynor"
    rates = np.loadtxt(folder / "June_20_67_rain_rates_ORIG.txt")
    readings = np.loadtxt(folder / "June_20_1967_Observed_Discharge.txt", skiprows=6)
    minutes = ((readings[:, 1] - readings[0, 1]) * 60).round()
    pd.DataFrame({"time_min": np.arange(1, rates.size + 1), "rain": rates}).to_csv(
        scratch / "treynor_rain.csv", index=False
    )
    pd.DataFrame({"time_min": minutes, "flow": readings[:, 2]}).to_csv(scratch / "treynor_flow.csv", index=False)
    catchment = {
        "dem": folder / "converted/raw_dem.tif",
        "crs": "EPSG:26715",
        "outlet": [278345, 4560435],
        "curve_number": 75,
    }
    rain, flow = (
        {"file": scratch / "treynor_rain.csv", "unit": "mm/h"},
        {"file": scratch / "treynor_flow.csv", "unit": "in/h"},
    )
    return catchment, [{"name": "1967-06-20", "rain": rain, "flow": flow}]


CATCHMENTS = {place.__name__.title(): place for place in (treynor, ganspoel, brompton, croton, waterholes, arno)}


def table_model(catchment_keys):
    """The model of a [catchment] with plain table curve numbers, as one given storm has it."""
    study = Study.checked({"catchment": catchment_keys, "runoff": {"adjust": "none"}})
    return catchment_model(study, study_catchment(study, RunOptions()))


def rmc_rfa():
    """The dam and floods of the RMC-RFA example."""
    folder = DATA / "rfar-reservoirs"
    names = ("April_1999", "June_1921", "June_1965_15min", "May_1955", "PMF", "SDF")
    gauge = {
        "mean_flow": {"family": "lp3", "log10_mean": 3.5504, "log10_sd": 0.3718, "skew": 0.7555, "unit": "cfs"},
        "duration_h": 48,
        "hydrographs": [{"file": folder / f"{name}.csv", "unit": "cfs"} for name in names],
    }
    reservoir = {
        "table": {"file": folder / "jmd_resmodel_best_est.csv", **US_UNITS},
        "initial_level": {"file": folder / "jmd_wy1980-2024_stage.csv.gz", "unit": "ft"},
        "flood_months": pd.read_csv(folder / "seasonality_full_por.csv").frequency.tolist(),
    }
    return {"gauge": gauge, "reservoir": reservoir}, pd.read_csv(folder / "jmd_rfa_median.csv").query(
        "1e-5 <= AEP <= 0.1"
    )


def danube_and_inn():
    """The confluence, and the annual maxima of the two records' sum."""
    file = DATA / "danube-daily/converted/daily.csv.gz"
    rivers = {
        side: {"record": {"file": file, "column": column, "unit": "m3/s"}} for side, column in (("a", 2), ("b", 13))
    }
    daily = pd.read_csv(file, index_col="date", parse_dates=True)
    return {"confluence": rivers}, (daily["2"] + daily["13"])["1921":"2013"].resample("YS").max()


def plynlimon_lumped():
    """Peaks at 2 and 10 years from a lumped model, calibrated on floods and driven by generated storms; and observed.

    The model is calibrated on the record's 20 highest floods. Its storms get the median baseflow of those.
    """
    rain, flow = read_rain(PLYNLIMON, "mm/h"), read_flow(PLYNLIMON, "mm/h", area_km2=8.7)
    storms = split_storms(rain)
    storms["peak_m3s"] = [flow.known_m3s[storm.first_step : storm.end_step + 6].max() for storm in storms.itertuples()]
    events = []
    for storm in storms.nlargest(20, "peak_m3s").itertuples():
        # The flow in a row is at the end of that row's hour of rain.
        flow_m3s = flow.flow_m3s[storm.first_step - 1 : storm.end_step + 6]
        events.append(
            Event.of(rain.depth_mm[storm.first_step : storm.end_step], 60, np.arange(flow_m3s.size), flow_m3s)
        )
    model = RunoffModel.lumped(8.7, 80, 2, storage_h=2, time_step_min=10)
    result = calibrate([(model, event) for event in events], sets=1000)
    floods = simulate_floods(result.applied_to(model), fit_storm_model(rain).generate(5000))
    baseflow_m3s = np.median([event.baseflow_m3s[-1] for event in events])
    simulated_m3s = fit_flood_model(floods).frequency([2, 10]).peak_m3s.to_numpy() + baseflow_m3s
    return simulated_m3s, GEV.fit(annual_floods(flow).table.peak_m3s).quantile([0.5, 0.9]), result.sets.likelihood[0]


def idf_table(path, record, longest_h=24):
    """Write the table that the annual maxima of a gauge, or of several, give by GEV and L-moments."""
    periods = np.array([2, 5, 10, 25, 50, 100])
    records = [read_rain(**keys) for keys in (record if isinstance(record, list) else [record])]
    maxima = fit_storm_model(records).extremes.maxima_mm.loc[:, :longest_h]
    table = pd.DataFrame({hours: GEV.fit(maxima[hours]).quantile(1 - 1 / periods) for hours in maxima}, periods)
    # Curves that are fitted one by one can cross, which a published table would not.
    table.T.cummax().round(1).to_csv(path, index_label="duration_h")
    return {"file": path, "unit": "mm"}
