"""The British and US catchments: what an ungauged user would know of each, and its observed floods."""

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.gauged import DATA
from hydrosuite.catchment.land_cover import built_in_legend
from hydrosuite.rainfall import IdfTable
from hydrosuite.stats.margins import GEV
from hydrosuite.uncertainty.gauges import sampling_variances

PERIODS_Y = np.array([2, 10, 100])
OBSERVED = [f"observed_{period}" for period in PERIODS_Y]
BRITISH_PEAKS = DATA / "uk-peaks/annual_maxima.csv.gz"
_LONG_RECORD_Y = 40  # the least for a British 10- or 100-year flood
_MOST_SNOW_PERCENT = 20
_DAY_TO_24_H = 1.13  # the greatest rain in 24 h over that in a calendar day; 1.04 for two days and 1.03 for three
_US_TABLE_PERIODS_Y = np.array([1.3, 2, 10, 100, 1000])
# NLCD's class for each share of land cover. What the shares leave over is developed land, most of it open space.
_NLCD = {"FOREST": "41", "BARREN": "31", "SHRUB": "52", "GRASS": "71", "PASTURE": "81", "CROPS": "82", "WATERWET": "90"}
# The first hydrometric area of each British region.
_BRITISH_REGIONS = {
    1: "North Scotland",
    14: "South Scotland",
    22: "North-east England",
    28: "Midlands",
    29: "East Anglia",
    38: "South-east England",
    43: "South-west England",
    54: "Midlands",
    55: "Wales",
    68: "North-west England",
    77: "South Scotland",
    89: "North Scotland",
    101: "South-east England",
    102: "Wales",
    104: "North Scotland",
    201: "Northern Ireland",
}


def logistic_quantiles(peaks, periods_y):
    """Quantiles of the generalised logistic distribution by L-moments (Hosking and Wallis 1997, section A.7)."""
    mean, scale, skew = stats.lmoment(peaks, [1, 2, 3])
    shape = -skew
    alpha = scale * np.sinc(shape)
    location = mean - alpha * (1 / shape - np.pi / np.sin(shape * np.pi))
    return location + alpha / shape * (1 - (periods_y - 1.0) ** -shape)


def british_peaks():
    return pd.read_csv(BRITISH_PEAKS, dtype={"name": str}).groupby("name").peak_m3s


def _growth_variance(maxima):
    return sampling_variances(stats.lmoment(maxima, 2) / maxima.mean(), maxima.size)[1]


def britain():
    """The stations that have flows. Floods are instantaneous peaks in m³/s."""
    folder = DATA / "uk-peaks"
    stations = pd.read_csv(folder / "stations.csv", dtype={"name": str}).set_index("name")
    peaks = british_peaks()
    stations = stations.loc[list(peaks.groups)]
    observed = pd.DataFrame({name: logistic_quantiles(values, PERIODS_Y) for name, values in peaks}, OBSERVED).T
    observed.loc[~stations.pooling | (peaks.size() < _LONG_RECORD_Y)] = np.nan
    observed["observed_2"] = peaks.median()
    observed["growth_variance"] = peaks.apply(_growth_variance)
    feh = pd.read_csv(folder / "descriptors.csv.gz", dtype={"id": str}).set_index("id").QMEDcd
    first_areas = list(_BRITISH_REGIONS)
    region_of = np.searchsorted(first_areas, stations.index.astype(int) // 1000, "right") - 1
    growth = pd.read_csv(folder / "rain_growth.csv", index_col=0)
    growth.loc[48] = growth.loc[24]
    two_year_mm = stations[[f"rain_{hours}h_mm" for hours in growth.index]].to_numpy()
    tables = [IdfTable(growth.index, growth.columns.astype(float), mm[:, None] * growth) for mm in two_year_mm]
    regions = np.array(list(_BRITISH_REGIONS.values()))[region_of]
    return stations.join(observed).assign(country="Britain", region=regions, feh_2=feh, idf=tables)


def united_states():
    """Caravan's basins with little snow. Floods are daily means in m³/s, and the rain is areal already."""
    folder = DATA / "us-daily-maxima"
    maxima = pd.read_csv(folder / "annual_maxima.csv.gz", dtype={"id": str}).query("source == 'caravan'").groupby("id")
    basins = pd.read_csv(folder / "catchments.csv", dtype={"id": str}).set_index("id").loc[list(maxima.groups)]
    basins = basins[~(basins.SNOW_PCT_PRECIP > _MOST_SNOW_PERCENT)]
    years = {name: maxima.get_group(name) for name in basins.index}
    observed_mm = {name: _flood_quantiles(table.flow_1d_mm.dropna()) for name, table in years.items()}
    observed = pd.DataFrame(observed_mm, OBSERVED).T.mul(basins.DRAIN_SQKM / 86.4, axis=0)
    described = {
        "lon": basins.LONG_CENT,
        "lat": basins.LAT_CENT,
        "area_km2": basins.DRAIN_SQKM,
        "longest_path_km": 1.609 * 1.4 * (basins.DRAIN_SQKM / 2.59) ** 0.6,  # Hack's law, which is in miles
        "mean_height_m": basins.RRMEDIAN * basins.ELEV_RANGE_M_BASIN,
        "curve_number": _us_curve_numbers(basins),
        "annual_rain_mm": 10 * basins.PPTAVG_BASIN,
        "growth_variance": [_growth_variance(table.flow_1d_mm.dropna()) for table in years.values()],
        "country": "US",
        "region": "US " + basins.REGION.astype(str),
        "idf": _us_tables(years.values()),
    }
    return pd.DataFrame(described).join(observed)


def _flood_quantiles(maxima):
    return [maxima.median(), *GEV.fit(maxima).quantile(1 - 1 / PERIODS_Y[1:])]


def _us_curve_numbers(basins):
    """The NLCD legend's curve numbers, weighted by the shares of cover and of soil groups as if independent."""
    legend = built_in_legend("nlcd")
    cover = pd.DataFrame({code: basins[f"{name}NLCD06"] for name, code in _NLCD.items()}).fillna(0)
    cover["21"] = (100 - cover.sum(axis=1)).clip(0)
    soils = basins[["HGA", "HGB", "HGC", "HGD"]].fillna(0)
    soils["HGD"] += basins[["HGAD", "HGBD", "HGCD"]].sum(axis=1)  # undrained
    by_class = legend.curve_number[[legend.codes.index(code) for code in cover]]
    weighted = np.einsum("bc,cs,bs->b", cover, by_class, soils)
    return weighted / cover.sum(axis=1) / soils.sum(axis=1)


def _us_tables(records):
    """An IDF table for 1 to 3 days from each basin's annual maxima, with one GEV shape for all basins."""
    factors = {"rain_1d_mm": _DAY_TO_24_H, "rain_2d_mm": 1.04, "rain_3d_mm": 1.03}
    maxima_mm = [record[list(factors)] * list(factors.values()) for record in records]
    pooled = np.concatenate([((mm - mm.mean()) / stats.lmoment(mm, 2)).to_numpy().ravel() for mm in maxima_mm])
    variate = GEV.fit(pooled).quantile(1 - 1 / _US_TABLE_PERIODS_Y)
    tables = []
    for mm in maxima_mm:
        mean_mm = mm.mean().to_numpy()
        variation = np.mean(stats.lmoment(mm, 2) / mean_mm)  # one for all durations, so that the curves do not cross
        tables.append(IdfTable([24, 48, 72], _US_TABLE_PERIODS_Y, np.outer(mean_mm, 1 + variation * variate)))
    return tables


def catchments():
    """Both countries, with a row for each catchment."""
    return pd.concat([britain(), united_states()]).rename_axis("name")
