"""How far one more ordinary year moves a real 1,000-year flood: ``python -m benchmarks.coverage.stability``.

Each record's last years are added one by one. A year is ordinary if its peak lies between the record's quartiles.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.gauged import DATA, PLYNLIMON
from benchmarks.tables import markdown
from hydrosuite import notes
from hydrosuite.floods import annual_floods, fit_flood_model
from hydrosuite.io import read_flow

PERIOD_Y = 1000
LEAST_YEARS = 25
MOST_ADDED = 12  # ordinary years of each record
INDIANA = DATA / "usgs-indiana-daily"
RECORDS = {
    "Tippecanoe": {"file": INDIANA / "TippecanoeRiver_Discharge_03331500_19431001-20200315.txt.gz", "unit": "cfs"},
    "Wildcat": {"file": INDIANA / "WildcatCreek_Discharge_03335000_19540601-20200315.txt.gz"},
    "Danube": {"file": DATA / "danube-daily/converted/daily.csv.gz", "column": 2, "unit": "m3/s"},
    "Plynlimon": {"file": PLYNLIMON, "unit": "mm/h", "area_km2": 8.7},
}


def figures(floods, years):
    """The 1,000-year peak and volume, and the design floods' peaks, by each way of choosing the families."""
    first = replace(floods, table=floods.table[:years])
    by_aic = fit_flood_model(first, peak_margin="aic", volume_margin="aic", copula="aic", replicates=0)
    fixed = fit_flood_model(first, replicates=0)
    mixed = replace(fixed, joint=replace(fixed.joint, copula=by_aic.joint.copula))
    return pd.DataFrame(
        {
            name: {
                "Peak": model.frequency(PERIOD_Y).peak_m3s[0],
                "Volume": model.frequency(PERIOD_Y).volume_m3[0],
                "OR design peak": model.typical_point(PERIOD_Y, "or")[0],
                "AND design peak": model.typical_point(PERIOD_Y, "and")[0],
            }
            for name, model in {"aic": by_aic, "aic for the copula only": mixed, "auto": fixed}.items()
        }
    ).T


def largest_changes(source):
    floods = annual_floods(read_flow(**source))
    peak_m3s = floods.table.peak_m3s
    ordinary = np.flatnonzero(peak_m3s.between(*peak_m3s.quantile([0.25, 0.75])))
    added = ordinary[ordinary >= LEAST_YEARS][-MOST_ADDED:]
    found = {years: figures(floods, years) for years in np.union1d(added, added + 1)}
    changes = pd.concat([(found[years + 1] / found[years] - 1).abs() for years in added])
    return changes.groupby(level=0, sort=False).max()


def main():
    rows = []
    for river, source in RECORDS.items():
        with notes.collect():
            changes = largest_changes(source).map("{:.1%}".format)
        rows += [{"River": river, "Families": name} | row.to_dict() for name, row in changes.iterrows()]
    print(markdown(rows))


if __name__ == "__main__":
    main()
