"""The timing rules against observed peaks, with the volume known."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import optimize

from benchmarks.tables import markdown
from hydrosuite.catchment import timing
from hydrosuite.runoff.parameter_sets import ParameterSets

RULES = ("kinematic", "adaptive", "wooding", "giandotti", "kirpich", "nrcs")
# The kinematic rule's mean travel time, recession and intensity window, as shares of Giandotti's time.
TRIED_SHARES = list(product((0.25, 0.3, 0.35, 0.4, 0.45, 0.5), (0, 0.1, 0.15, 0.2, 0.25), (0.25, 0.5, 1)))
CANDIDATES = [*RULES, *map(str, TRIED_SHARES)]


def matching_factor(model, event, area_km2):
    """The factor on the retention that gives the observed volume."""

    def surplus_mm(log_factor):
        flow_m3s = model.event_m3s(
            event.rain_mm, event.rain_step_min, ParameterSets(retention_factor=np.exp(log_factor))
        )
        return flow_m3s.sum() * model.time_step_min * 60 / area_km2 / 1000 - event.runoff_mm(area_km2)

    return np.exp(optimize.brentq(surplus_mm, -12, 6, xtol=1e-4) if surplus_mm(-12) > 0 else -12)


def peak_ratios(basin, event, zone, step_min, rules=RULES, tried_shares=TRIED_SHARES):
    """Each candidate's peak over the observed one, with the one curve number that gives the observed volume."""
    uniform = replace(basin.mapped, curve_number_weight=np.ones(basin.catchment.row.size))
    models = {
        rule: replace(basin, mapped=uniform, mapped_timing=timing.Timing.of(uniform, rule)).runoff(step_min, zone)
        for rule in rules
    }
    default = models["kinematic"]
    matched = matching_factor(default, event, basin.catchment.area_km2)

    def ratio(model, time_factor=1.0):
        variant = ParameterSets(retention_factor=matched, time_factor=time_factor)
        return model.event_m3s(event.rain_mm, event.rain_step_min, variant).max() / event.direct_m3s.max()

    ratios = {rule: ratio(model) for rule, model in models.items()}
    for travel, recession, window in tried_shares:
        changed = replace(
            default,
            recession_h=0.0,
            storage_h=default.recession_h * recession / timing.RECESSION_SHARE,
            intensity_window_h=default.intensity_window_h * window / timing.INTENSITY_WINDOW_SHARE,
        )
        ratios[str((travel, recession, window))] = ratio(changed, travel / timing.MEAN_TRAVEL_SHARE)
    return ratios


def section(floods):
    errors = np.abs(np.log(floods[CANDIDATES]))
    by_catchment = errors.groupby(floods.Catchment, sort=False).mean()

    def chosen_without_catchment(candidates):
        best = {name: by_catchment.drop(name)[candidates].mean().idxmin() for name in by_catchment.index}
        return [errors.loc[row, best[name]] for row, name in floods.Catchment.items()]

    left_out = {
        "kinematic, constants chosen without the catchment": chosen_without_catchment(CANDIDATES[len(RULES) :]),
        "any rule, chosen without the catchment": chosen_without_catchment(CANDIDATES),
    }
    errors = errors[list(RULES)].assign(**left_out)
    rows = [
        {
            "Timing": name,
            "Error, by flood": values.mean(),
            "Error, by catchment": values.groupby(floods.Catchment).mean().mean(),
            "Within a factor of 2": f"{(values < np.log(2)).sum()} of {values.size}",
        }
        for name, values in errors.items()
    ]
    missed = floods[errors.kinematic >= np.log(2)]
    runoff_shares = missed["Runoff, mm"] / missed["Rain, mm"]
    misses = ", ".join(
        f"{flood.Catchment} {flood.Flood} ({share:.0%})"
        for flood, share in zip(missed.itertuples(), runoff_shares, strict=True)
    )
    columns = ["Catchment", "km²", "Flood", "Rain, mm", "Runoff, mm", "Peak, m³/s", "Before peak", *RULES[:3]]
    return f"""## Timing

One uniform curve number is set so that each flood has its observed volume. The last three columns are then the
simulated peak over the observed one, above baseflow. "Before peak" is the observed share of the volume that passes
before the peak; its median is {floods["Before peak"].median():.2f}.

{markdown(floods[columns])}

The error below is the mean absolute log of that ratio. The form and the three constants of `kinematic`, the default,
were chosen on these floods, so its row flatters it. The last two rows judge each catchment by what is best on the
others: among {len(TRIED_SHARES)} sets of those constants, and among those and the {len(RULES)} rules. **The last is the
one to expect on another catchment**, as the rule's form was a choice too.

{markdown(rows)}

The default's misses, with the share of the rain that ran off, are {misses}. Croton has lakes that its map
misses. Where little runs off, it probably comes from a small part of the catchment, and a uniform curve number puts it
at the wrong time.
"""
