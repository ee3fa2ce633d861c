"""Fitting the ungauged default's constants by weighted least squares, to all regions and to all but each one."""

from dataclasses import replace

import numpy as np
from scipy import optimize

from benchmarks.ungauged import trials
from benchmarks.ungauged.samples import OBSERVED
from hydrosuite.runoff import ParameterSets, RunoffSettings, losses, ungauged

# The weight of each sample's mean squared log error, at 2, 10 and 100 years. A country's best-known case counts most.
# The US 100-year floods count extra: the model is too low on them, which is the worse fault in design.
WEIGHTS = {
    ("Britain", "rain and permeability"): (1, 0, 1),
    ("US", "rain"): (1, 0, 3),
    ("Britain", "rain"): (0.1, 0, 0.1),
}
RAIN_CLASSES_MM = (0, 700, 1000, 1300, 1600, np.inf)
_CLASS_WEIGHT = 1.0  # on the squared mean error of each class of annual rain in the first two samples
_STEPS = np.array([0.15, 0.02, 0.15])  # of the differences, in the parameters of `_parameters`
_ITERATIONS = 2
_START = ungauged.Constants(0.084, 1.35, 1.8, 6.18, 10.5, 15.1, 4.18)  # near the optimum, as each iteration is costly


def _parameters(model, constants):
    """The log of the factor on the retention, the abstraction ratio, the log of the storage, and the baseflow."""
    adjustment = ungauged.adjustment(
        model.descriptors, model.settings, model.catchment.area_km2, model.unadjusted_lag_h, constants
    )
    table_mm = losses.retention_mm(model.mapped.mean_curve_number)
    retention_factor = ungauged.adjusted_retention_mm(table_mm, adjustment.retention_factor) / table_mm
    reservoir_h = model.mapped_timing.recession_h + adjustment.storage_h
    return np.log(retention_factor), adjustment.initial_abstraction_ratio, np.log(reservoir_h), adjustment.baseflow_m3s


def _linearised(trial, constants):
    """The logarithms of the direct floods, and their slopes against each of the first three `_parameters`."""
    model = trials.model_of(trial, constants)
    plain = replace(model, settings=RunoffSettings(adjust="none")).runoff(model.time_step_min)
    points = np.array(_parameters(model, constants)[:3]) + np.eye(4, 3, -1) * _STEPS
    variants = [
        ParameterSets(1.0, np.exp(retention), 1.0, ratio, max(np.exp(reservoir) - plain.recession_h, 0))
        for retention, ratio, reservoir in points
    ]
    floods_m3s = trials.direct_floods_m3s(trials.response_of(trial, plain), trials.storms_of(trial), variants)
    here, *stepped = np.log(np.maximum(floods_m3s, trials.TRACE * trial.observed_2))
    return np.vstack([here, (np.array(stepped) - here) / _STEPS[:, None]])


class Problem:
    """The weighted errors of some trials as a function of the constants, with the runoff linearised about a start."""

    def __init__(self, table, start):
        self.table = table
        self.models = [trials.model_of(trial) for trial in table.itertuples()]
        self.start = self._all_parameters(start)
        self.linear = np.array(trials.for_each(_linearised, table, [start] * len(table)))
        self.is_observed = table[OBSERVED].notna().to_numpy()
        self.weight = np.zeros(self.is_observed.shape)
        self.classes = []
        for place, ((country, case), weights) in enumerate(WEIGHTS.items()):
            rows = ((table.country == country) & (table.case == case)).to_numpy()
            self.weight[rows] = self.is_observed[rows] * np.divide(weights, self.is_observed[rows].sum(axis=0))
            if place < 2:
                rain_class = np.digitize(table.annual_rain_mm, RAIN_CLASSES_MM)
                self.classes += [rows & (rain_class == each) for each in np.unique(rain_class)]

    def _all_parameters(self, constants):
        return np.array([_parameters(model, constants) for model in self.models])

    def errors(self, log_constants):
        """The log ratios of simulated to observed floods as (trial, period), and 0 where none is observed."""
        parameters = self._all_parameters(ungauged.Constants(*np.exp(log_constants)))
        change = (parameters - self.start)[:, :3]
        direct_m3s = np.exp(self.linear[:, 0] + np.einsum("tp,tpy->ty", change, self.linear[:, 1:]))
        return np.nan_to_num(trials.log_ratios(direct_m3s + parameters[:, 3:], self.table))

    def residuals(self, errors, used):
        """What is squared and summed, from the `errors` of the trials that are `used`. It is linear in them."""
        biases = [errors[rows & used, 0].mean() for rows in self.classes if (rows & used).any()]
        return np.append((errors * np.sqrt(self.weight))[used], np.sqrt(_CLASS_WEIGHT / 5) * np.array(biases))


def fit_constants():
    """The constants that suit all regions; and by region, those that suit all the others."""
    table = trials.trials("rain and permeability", "rain")
    everywhere = np.ones(len(table), bool)
    constants = _START
    for _ in range(_ITERATIONS):
        problem = Problem(table, constants)
        best = optimize.least_squares(
            lambda x, problem=problem: problem.residuals(problem.errors(x), everywhere),
            np.log(constants),
            diff_step=1e-3,
            ftol=1e-4,
        ).x
        constants = ungauged.Constants(*np.exp(best).tolist())

    # Leaving out one region moves the constants little, so one Gauss-Newton step from the whole fit finds them.
    errors = problem.errors(best)
    slopes = [(problem.errors(best + step) - errors) / 1e-3 for step in 1e-3 * np.eye(best.size)]
    without = {}
    for region in table.region.unique():
        used = (table.region != region).to_numpy()
        jacobian = np.transpose([problem.residuals(slope, used) for slope in slopes])
        step = np.linalg.lstsq(jacobian, -problem.residuals(errors, used))[0]
        without[region] = ungauged.Constants(*np.exp(best + step).tolist())
    return constants, without
