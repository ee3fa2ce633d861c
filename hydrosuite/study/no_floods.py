"""The results of a scenario in which floods are too rare to design for."""

import numpy as np
import pandas as pd

from hydrosuite import notes
from hydrosuite.floods.hydrograph import Hydrograph
from hydrosuite.stats.return_periods import Occurrence
from hydrosuite.stats.samples import MIN_SAMPLE_SIZE
from hydrosuite.study.cases import Case
from hydrosuite.study.dam import read_dam
from hydrosuite.study.design import period_name
from hydrosuite.study.output import Output


def has_no_design_flood(case: Case) -> bool:
    """Whether any runoff at all is rarer than the longest return period, or comes from too few storms to fit."""
    assert case.floods
    table = case.floods.table
    runs = table.peak_m3s > 0
    running_share = table.weight[runs].sum() / table.weight.sum()
    annual_probability = Occurrence(case.floods.events_per_year).annual_probability(running_share)
    return bool(runs.sum() < MIN_SAMPLE_SIZE or annual_probability * case.study.design.return_periods[-1] < 1)


def write_no_floods(case: Case, output: Output) -> None:
    """Design floods of zero, on any baseflow."""
    assert case.floods
    study, table = case.study, case.floods.table
    notes.warn(
        f"Only {np.count_nonzero(table.peak_m3s):,} of the {len(table):,} storms give any runoff, so its design floods "
        "are reported as zero."
    )
    hydrograph = Hydrograph(np.full(2, case.baseflow_m3s), case.time_step_min)
    figures = {"peak_m3s": case.baseflow_m3s, "volume_m3": 0.0}
    if study.reservoir:
        routed = read_dam(study.reservoir).route(hydrograph)
        figures |= {"outflow_m3s": routed.peak_outflow_m3s, "level_m": routed.peak_level_m}
    output.write_table("floods.csv", table)
    output.write_table("frequency.csv", pd.DataFrame({"return_period_y": study.design.return_periods} | figures))
    output.summary["design"] = []
    for period_y in study.design.return_periods:
        output.write_table(file := f"design/{period_name(period_y)}.csv", hydrograph.to_frame())
        heading = {"return_period_y": period_y, "definition": study.design.definition, "file": file}
        output.summary["design"].append(heading | figures)
