"""Confidence bounds on floods, hydrographs and reservoir levels. docs/uncertainty.md has the methods.

Each source of floods gives `ReplicateCurves`: equally likely frequency curves. `FloodBounds` and `reservoir_bounds`
turn those into bounds. `RegionalEstimate` corrects an ungauged model by nearby gauges.
"""

from hydrosuite.uncertainty.confluence import confluence_replicates
from hydrosuite.uncertainty.floods import FloodBounds
from hydrosuite.uncertainty.gauges import Gauge
from hydrosuite.uncertainty.hydrograph import HydrographBounds, hydrograph_bounds
from hydrosuite.uncertainty.interval import Interval
from hydrosuite.uncertainty.model_errors import ModelErrors
from hydrosuite.uncertainty.parameters import calibrated_sets, uncalibrated_sets
from hydrosuite.uncertainty.record import BootstrapBasis
from hydrosuite.uncertainty.region import RegionalEstimate
from hydrosuite.uncertainty.replicates import ReplicateCurves
from hydrosuite.uncertainty.reservoir import ReservoirBounds, reservoir_bounds
from hydrosuite.uncertainty.storms import storm_replicates

__all__ = [
    "BootstrapBasis",
    "FloodBounds",
    "Gauge",
    "HydrographBounds",
    "Interval",
    "ModelErrors",
    "RegionalEstimate",
    "ReplicateCurves",
    "ReservoirBounds",
    "calibrated_sets",
    "confluence_replicates",
    "hydrograph_bounds",
    "reservoir_bounds",
    "storm_replicates",
    "uncalibrated_sets",
]
