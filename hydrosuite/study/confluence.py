"""The [confluence] stage: floods below the junction of two rivers."""

from dataclasses import replace
from itertools import product

from hydrosuite import notes
from hydrosuite.errors import InputError, located
from hydrosuite.floods import confluence
from hydrosuite.floods.bounds import Spread, confluence_spread
from hydrosuite.floods.fitting import fit_flood_model
from hydrosuite.floods.peak_volume import FloodModel
from hydrosuite.floods.record import FlowRecord
from hydrosuite.floods.sample import Floods
from hydrosuite.io.flow import read_flow
from hydrosuite.stats.copulas import Copula
from hydrosuite.stats.return_periods import Occurrence
from hydrosuite.stats.samples import checked_sample, weighted_quantile
from hydrosuite.stats.selection import choose_copula
from hydrosuite.study.bounds import evidence_for
from hydrosuite.study.cases import Case
from hydrosuite.study.gauge import floods_in, read_river, river_case
from hydrosuite.study.output import Output
from hydrosuite.study.schema import Study
from hydrosuite.study.schema.floods import ConfluenceKeys, LagKeys, RiverKeys, StatisticsKeys, TributaryKeys
from hydrosuite.study.statistics import plotted_floods

_SAMPLING_KEYS = {"sampling", "year_start_month", "min_year_coverage", "annual_volume", "separation_h", "extent"}
_TOLERANCES = {10: 0.15, 100: 0.3}  # of the model's floods against the summed records', by return period


def confluence_case(study: Study, keys: ConfluenceKeys, output: Output) -> Case:
    """The floods below a junction."""
    if keys.a.record and keys.b.record:
        with located("[confluence]"):
            records = confluence.common_period(read_flow(keys.a.record), read_flow(keys.b.record))
        return _from_records(study, keys, *records, output)
    origins = [read_river(keys.a, "confluence.a")[0], read_river(keys.b, "confluence.b")[0]]
    notes.assume("The two rivers' floods are taken to come together, as one event.")
    assert keys.copula  # without two records, the schema requires these
    assert keys.lag
    return _modelled(study, keys, origins, keys.copula.copula(), keys.lag, output)


def _from_records(study: Study, keys: ConfluenceKeys, a: FlowRecord, b: FlowRecord, output: Output) -> Case:
    """The model of the two rivers; or, if that fails to give the floods of their summed records, those floods."""
    summed = replace(a, flow_m3s=a.flow_m3s + b.flow_m3s)
    with located("[confluence]"):
        observed = floods_in(summed, _shared_sampling(keys))
    notes.assume("Floods are found in the sum of the two records, and each river's part is taken from those.")
    first, second, lag_h = confluence.parts_of(observed, a, b)
    parts = {"peak_a_m3s": first.table.peak_m3s, "peak_b_m3s": second.table.peak_m3s, "lag_h": lag_h}
    parts |= {"volume_a_m3": first.table.volume_m3, "volume_b_m3": second.table.volume_m3}
    output.write_table("confluence/observed.csv", observed.table.assign(**parts))
    with notes.collect():
        direct = fit_flood_model(observed, replicates=0)
    chosen = keys.given("copula", "lag") + keys.a.given("statistics") + keys.b.given("statistics")
    try:
        with notes.collect() as noted:
            copula = keys.copula.copula() if keys.copula else _peak_copula(study, first, second, output)
            lag = keys.lag or LagKeys(mean_h=lag_h.mean(), sd_h=lag_h.std(ddof=1))
            case = replace(_modelled(study, keys, [first, second], copula, lag, output), record=summed)
            output.write_table("confluence/lag_tests.csv", confluence.lag_independence(first, second, lag_h))
        fault = _misfit(case, direct)
    except InputError as error:
        if chosen:
            raise
        fault = f"it cannot be fitted ({str(error).partition('. ')[0].rstrip('.')})"
    if fault and not chosen:
        output.summary.pop("confluence", None)
        notes.warn(
            f"The model of the two rivers was set aside, as {fault}. That is usual where they seldom flood together. "
            "The floods of the summed records were fitted directly instead."
        )
        return river_case(study, observed, summed, None)
    notes.repeat(noted)
    if fault:
        notes.warn(
            f"The model of the two rivers is doubtful: {fault}. Remove `{chosen[0]}`, or use [gauge] on the sum."
        )
    return case


def _peak_copula(study: Study, first: Floods, second: Floods, output: Output) -> Copula:
    peaks = (
        checked_sample(river.table.peak_m3s, f"peaks of river {name}")
        for name, river in zip("ab", (first, second), strict=True)
    )
    choice = choose_copula(
        next(peaks), next(peaks), "two rivers' peaks", replicates=study.statistics.replicates, seed=study.seed
    )
    output.write_table("confluence/peak_copula.csv", choice.table)
    return choice.best


def _misfit(case: Case, direct: FloodModel) -> str | None:
    """The first way in which the simulated floods differ too much from a fit to the summed records."""
    assert case.floods
    table = case.floods.table
    for (period_y, tolerance), column in product(_TOLERANCES.items(), ("peak_m3s", "volume_m3")):
        level = 1 - Occurrence(case.floods.events_per_year).event_exceedance(period_y)
        simulated = weighted_quantile(table[column].to_numpy(), table.weight.to_numpy(), level)
        if (fitted := direct.frequency(period_y)[column][0]) > 0 and abs(simulated / fitted - 1) > tolerance:
            return f"its {period_y}-year {column.partition('_')[0]} is {simulated / fitted:.2f} of the summed records'"
    return None


def _modelled(
    study: Study, keys: ConfluenceKeys, origins: list[Floods | FloodModel], copula: Copula, lag: LagKeys, output: Output
) -> Case:
    models = [_tributary_model(study, *river, output) for river in zip("ab", (keys.a, keys.b), origins, strict=True)]
    junction = confluence.Confluence(models[0], models[1], copula, lag.mean_h, lag.sd_h)
    output.summary["confluence"] = {
        "a": junction.a.describe(),
        "b": junction.b.describe(),
        "peak_copula": copula.describe(),
        "lag": lag.model_dump(),
    }

    def spread() -> Spread | None:
        rivers = []
        for model, origin, side in zip(models, origins, (keys.a, keys.b), strict=True):
            floods = origin if isinstance(origin, Floods) else None
            if (
                evidence := evidence_for(model, floods, side.statistics or study.statistics, side.record_years)
            ) is None:
                return None
            rivers.append((model, evidence))
        return confluence_spread(rivers, junction.peak_copula, seed=study.seed)

    # [statistics] describes the rivers; the simulated sum is fitted as closely as it can be.
    plain = study.model_copy(update={"statistics": StatisticsKeys()})
    floods = junction.sample(keys.floods, study.seed)
    output.write_table("confluence/pairs.csv", plotted_floods(floods).drop(columns="weight"))
    return Case(plain, floods, junction, doubt=spread)


def _shared_sampling(keys: ConfluenceKeys) -> RiverKeys:
    """The sampling keys of either river, with the sum of their thresholds."""
    first, second = (side.model_dump(include=_SAMPLING_KEYS, exclude_unset=True) for side in (keys.a, keys.b))
    if differing := [key for key in first if second.get(key, first[key]) != first[key]]:
        raise InputError(f"floods are found in the summed records, so a and b need the same `{differing[0]}`.")
    thresholds = [side.threshold_m3s for side in (keys.a, keys.b) if side.threshold_m3s is not None]
    if len(thresholds) == 1:
        raise InputError("the threshold applies to the summed records, so give `threshold_m3s` for both or neither.")
    return keys.a.model_copy(update=second | {"threshold_m3s": sum(thresholds) if thresholds else None})


def _tributary_model(
    study: Study, name: str, keys: TributaryKeys, origin: Floods | FloodModel, output: Output
) -> FloodModel:
    if isinstance(origin, FloodModel):
        return origin
    with notes.about(f"River {name}"):
        model = fit_flood_model(origin, seed=study.seed, **(keys.statistics or study.statistics).model_dump())
    for part, table in model.rankings.items():
        output.write_table(f"confluence/{name}_{part}.csv", table)
    return model
