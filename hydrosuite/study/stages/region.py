"""Correcting a site by the gauges of [region]."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrosuite import notes
from hydrosuite.errors import format_list, located
from hydrosuite.results.stage_values import RegionFit
from hydrosuite.results.summary_sections import LeftOutGauge, RegionSummary
from hydrosuite.runoff.catchment_model import CatchmentModel
from hydrosuite.study.inputs.sites import Site
from hydrosuite.study.run_options import RunOptions
from hydrosuite.study.settings import runoff_settings
from hydrosuite.study.stages.gauges import NEAREST_GAUGES, GaugeList, ground_keys
from hydrosuite.study.stages.storms import as_observed, reference_storms
from hydrosuite.uncertainty.gauges import Footprint, Gauge, distances_km
from hydrosuite.uncertainty.kriging import AT_SITE_SHARE
from hydrosuite.uncertainty.model_errors import ModelErrors
from hydrosuite.uncertainty.region import RegionalEstimate, achieved_factors, widened

_REACH_KM = 1000  # this project's choice: at this distance a gauge has next to no weight
_MOST_NAMED = 30  # gauges left out for one reason, in a warning; the summary names them all


@dataclass(frozen=True, eq=False)
class NearbyGauges:
    """The gauges that were run for a site; why others were left out, by name; and how many were too far to be run."""

    gauges: list[Gauge]
    left_out: Mapping[str, str]
    further: int

    @classmethod
    def of(cls, listed: GaugeList, runs: Mapping[str, Gauge | str]) -> "NearbyGauges":
        """Sort the outcomes of some of a list's gauges."""
        gauges = [run for run in runs.values() if isinstance(run, Gauge)]
        failed = {name: run for name, run in runs.items() if isinstance(run, str)}
        return cls(gauges, listed.left_out | failed, len(listed.places) - len(runs))

    def within_reach_of(self, lon_lat: tuple[float, float]) -> "NearbyGauges":
        """The same, with those that are too far from a site to say anything of it left out."""
        distance_km = distances_km(lon_lat, [gauge.footprint.lon_lat for gauge in self.gauges])[0]
        reason = f"it is over {_REACH_KM:,} km from the site. Check `lon` and `lat`."
        far = {gauge.name: reason for gauge, km in zip(self.gauges, distance_km, strict=True) if km > _REACH_KM}
        near = [gauge for gauge in self.gauges if gauge.name not in far]
        return NearbyGauges(near, {**self.left_out, **far}, self.further)


@dataclass(frozen=True, eq=False)
class CorrectedCatchment:
    """The model after the correction, and the errors that remain. With no usable gauge it is unchanged, with none."""

    model: CatchmentModel
    errors: ModelErrors | None
    fit: RegionFit


def nearest_names(listed: GaugeList, site: Site) -> list[str]:
    """The gauges to run for a site."""
    with located("[catchment]"):
        return listed.nearest(Footprint.of(site.catchment).lon_lat)


def run_nearby_gauges(listed: GaugeList, site: Site, options: RunOptions) -> NearbyGauges:
    """Run the study at the gauges nearest to a site, one after another."""
    names = nearest_names(listed, site)
    site_keys = ground_keys(site.study, site.climate)
    runs: dict[str, Gauge | str] = {}
    with options.stage("Running gauges", len(names)) as advance:
        for name in names:
            prepared = listed.prepared(name, site_keys)
            runs[name] = prepared if isinstance(prepared, str) else prepared()
            advance(len(runs))
    return NearbyGauges.of(listed, runs)


def correct_catchment(
    site: Site, model: CatchmentModel, nearby: NearbyGauges, options: RunOptions
) -> CorrectedCatchment:
    """Estimate the model's error at the site, and change its parameters to undo it.

    That is done in the climate that the gauges have seen, so a `depth_factor` or a wet start acts on top of it.
    """
    lon_lat = Footprint.of(site.catchment).lon_lat
    nearby = nearby.within_reach_of(lon_lat)
    report_left_out(nearby.left_out)
    if not nearby.gauges:
        notes.warn("no-usable-gauge", "No gauge of [region] can be used, so the floods are not corrected.")
        return CorrectedCatchment(model, None, region_fit(None, nearby, site_lon_lat=lon_lat))
    observed = replace(site, study=as_observed(site.study))
    as_gauged = replace(model, settings=runoff_settings(observed.study))
    with options.stage("Correcting by gauges"):
        estimate = RegionalEstimate.at(as_gauged, nearby.gauges)
        storms = reference_storms(observed, as_gauged)
        baseflow_m3s = site.study.runoff.baseflow_m3s
        correction = estimate.correction(as_gauged, storms, baseflow_m3s=baseflow_m3s, seed=site.study.seed)
        achieved = achieved_factors(replace(as_gauged, correction=correction), storms, baseflow_m3s, site.study.seed)
    errors = widened(estimate.errors, np.log(achieved / estimate.factors))
    table = estimate.gauges
    fit = region_fit(
        table,
        nearby,
        site_lon_lat=lon_lat,
        factor_T2=achieved[0],
        factor_T100=achieved[1],
        at_site=list(table.name[table.shared_share >= AT_SITE_SHARE]),
        **vars(correction),
    )
    _report_correction(fit.summary)
    return CorrectedCatchment(replace(model, correction=correction), errors, fit)


def region_fit(table: pd.DataFrame | None, nearby: NearbyGauges, **at_site: object) -> RegionFit:
    """The gauges' table with its summary. A site adds the fields that describe its own correction."""
    errors = {}
    if table is not None:
        for prefix in ("", "leave_one_out_"):
            for label in ("T2", "T100"):
                log_ratio = np.log(table[f"{prefix}ratio_{label}"])
                errors[f"{prefix}error_factor_{label}"] = np.exp(np.sqrt(np.mean(log_ratio**2)))
    left_out = [LeftOutGauge(name=name, reason=reason) for name, reason in nearby.left_out.items()]
    counts = {"gauges": len(nearby.gauges), "further_gauges": nearby.further, "left_out": left_out}
    return RegionFit(RegionSummary.model_validate(counts | errors | at_site), table)


def report_left_out(left_out: Mapping[str, str]) -> None:
    """Name the gauges that were left out, with one warning for each reason."""
    by_reason = defaultdict(list)
    for name, reason in left_out.items():
        by_reason[reason].append(name)
    for reason, names in by_reason.items():
        subject = (
            f"Gauge {names[0]} is" if len(names) == 1 else f"Each of the gauges {format_list(names, _MOST_NAMED)} is"
        )
        notes.warn("gauge-left-out", f"{subject} left out: {reason}")


def _report_correction(summary: RegionSummary) -> None:
    """Put on record what the gauges did, and how well they predict one another."""
    notes.assume(
        "corrected-by-gauges",
        f"{summary.gauges} gauge(s) multiply the 2-year peak by {summary.factor_T2:.3g} and the 100-year by "
        f"{summary.factor_T100:.3g}, through factors of {summary.retention_factor:.2g} on the retention and "
        f"{summary.time_factor:.2g} on the lag, which no observed volume has tested. Left out in turn, they are "
        f"predicted with error factors of {summary.leave_one_out_error_factor_T2:.3g} and "
        f"{summary.leave_one_out_error_factor_T100:.3g}.",
    )
    if summary.further_gauges:
        notes.assume(
            "further-gauges-not-run",
            f"Only the {NEAREST_GAUGES} nearest gauges were run, and {summary.further_gauges} further ones were not.",
        )
