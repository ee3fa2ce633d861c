"""The gauges of a batch's [region], which are run once for all of its outlets."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from hydrosuite.results.stage_values import RegionFit
from hydrosuite.study.batch.workers import WorkerPool
from hydrosuite.study.inputs.sites import Site
from hydrosuite.study.run_options import RunOptions
from hydrosuite.study.stages.gauges import GaugeList, GaugeRun, ground_keys
from hydrosuite.study.stages.region import NearbyGauges, nearest_names, region_fit, report_left_out
from hydrosuite.uncertainty.gauges import Gauge
from hydrosuite.uncertainty.model_errors import MEASURED, knowledge_with
from hydrosuite.uncertainty.region import leave_one_out


@dataclass(frozen=True, eq=False)
class BatchGauges:
    """Every gauge's outcome by name, under each set of `ground_keys` that an outlet has. The commonest comes first."""

    listed: GaugeList
    runs: dict[frozenset[str], dict[str, Gauge | str]]

    @classmethod
    def run(
        cls, listed: GaugeList, outlets: Counter[frozenset[str]], pool: WorkerPool, options: RunOptions
    ) -> "BatchGauges":
        """Run all the gauges on the pool. `outlets` counts those with each set of `ground_keys`."""
        return cls(listed, {keys: _run_all(listed, keys, pool, options) for keys, _ in outlets.most_common()})

    def near(self, site: Site) -> NearbyGauges:
        """Those that the site would run, if it were a study of its own."""
        runs = self.runs[ground_keys(site.study, site.climate)]
        return NearbyGauges.of(self.listed, {name: runs[name] for name in nearest_names(self.listed, site)})

    def fit(self) -> RegionFit:
        """How well each gauge is predicted by all the others. Those that were left out are reported."""
        keys, runs = next(iter(self.runs.items()))
        everywhere = NearbyGauges.of(self.listed, runs)
        report_left_out(everywhere.left_out)
        table = leave_one_out(everywhere.gauges, MEASURED[knowledge_with(keys)]) if everywhere.gauges else None
        return region_fit(table, everywhere)


def _run_all(listed: GaugeList, keys: frozenset[str], pool: WorkerPool, options: RunOptions) -> dict[str, Gauge | str]:
    """Each gauge beside the model, or why it cannot be used, in the order of the list."""
    outcomes: dict[str, Gauge | str] = {}

    def jobs() -> Iterator[tuple[str, GaugeRun]]:
        for name in listed.places:
            prepared = listed.prepared(name, keys)
            if isinstance(prepared, str):
                outcomes[name] = prepared
            else:
                yield name, prepared

    with options.stage("Running gauges", len(listed.places)) as advance:
        for name, outcome in pool.run(jobs()):
            outcomes[name] = outcome
            advance(len(outcomes))
    return {name: outcomes[name] for name in listed.places}
