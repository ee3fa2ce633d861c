"""Saved storm models.

A saved model is a JSON object. Files from earlier releases must stay readable, so its keys and words are fixed;
`_SavedModel` lists them.
"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Literal, NotRequired, TypedDict, cast

import numpy as np
import pandas as pd

from hydrosuite import notes
from hydrosuite.arrays import floats
from hydrosuite.errors import InputError
from hydrosuite.io.tables.text import read_text
from hydrosuite.json_data import Json
from hydrosuite.rainfall.copula_storms import CopulaStormModel
from hydrosuite.rainfall.durations import SINGLE_STORM_H
from hydrosuite.rainfall.extremes import Extremes
from hydrosuite.rainfall.mass_curves import BetaMassCurves
from hydrosuite.rainfall.models import StormModel
from hydrosuite.rainfall.observed_storms import ObservedStormModel
from hydrosuite.stats.joint import Joint

_FORMAT = "hydrosuite storm model"
_FORMAT_VERSION = 1
# For each generator that has a copula, the variable that it pairs with the duration.
_SIZE_VARIABLES = {"beta": "depth_mm", "paper": "intensity_mm_h"}
_MOST_STORMS_PER_YEAR = 1000  # nearly three a day: a file with more is damaged


class _SavedMaxima(TypedDict):
    """The annual maxima of the record behind a model."""

    year: list[int]
    duration_h: list[float]
    depth_mm: list[list[float]]  # by duration, then by year


class _SavedMassCurves(TypedDict):
    """The fields of `BetaMassCurves`."""

    alpha: list[float]
    beta: list[float]


class _SavedModel(TypedDict):
    """A saved model. One with a copula also has the keys of `Joint.describe`: two margins and the copula."""

    format: str
    format_version: int
    generator: Literal["observed", "beta", "paper"]
    time_step_min: float
    annual_maxima: NotRequired[_SavedMaxima]
    annual_rain_mm: NotRequired[float]
    # For "beta" and "paper":
    storms_per_year: NotRequired[float]  # null for "paper", which has one storm a year
    mass_curves: NotRequired[_SavedMassCurves]
    storms_fitted: NotRequired[int]
    # For "observed":
    longest_duration_h: NotRequired[float]
    storms_mm: NotRequired[list[list[float]]]  # each storm's depth in each step


def storm_model_data(model: StormModel) -> dict[str, Json]:
    """A model as the plain data that its file holds."""
    data: dict[str, Json] = {
        "format": _FORMAT,
        "format_version": _FORMAT_VERSION,
        "generator": "observed",
        "time_step_min": model.time_step_min,
    }
    if isinstance(model, CopulaStormModel):
        generator = "beta" if model.storms_per_year else "paper"
        data["generator"] = generator
        data["storms_per_year"] = model.storms_per_year
        data.update(model.joint.describe(_SIZE_VARIABLES[generator], "duration_h"))
        data["mass_curves"] = asdict(model.mass_curves)
        data["storms_fitted"] = model.storms_fitted
    if model.annual_rain_mm is not None:
        data["annual_rain_mm"] = model.annual_rain_mm
    if model.extremes:
        maxima_mm = model.extremes.maxima_mm
        data["annual_maxima"] = {
            "year": maxima_mm.index.tolist(),
            "duration_h": maxima_mm.columns.tolist(),
            "depth_mm": maxima_mm.to_numpy().T.tolist(),
        }
    if isinstance(model, ObservedStormModel):
        data["longest_duration_h"] = model.longest_h
        data["storms_mm"] = [depth_mm.tolist() for depth_mm in model.hyetographs_mm]
    return data


def read_storm_model(path: Path) -> StormModel:
    """A model saved by `hydrosuite storms`."""
    remedy = "Give the storm_model.json that `hydrosuite storms` writes."
    with notes.about(path.name):
        try:
            return _model_from(json.loads(read_text(path)))
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"it is not a storm model: {error} is missing or unknown. {remedy}") from None
        except (ValueError, TypeError, AttributeError) as error:
            raise InputError(f"it is not a storm model ({error}). {remedy}") from None


def _model_from(saved: _SavedModel) -> StormModel:
    """The model in parsed JSON. Data of another shape raise one of Python's own errors, which the caller rewords."""
    if saved["format"] != _FORMAT:
        raise KeyError("format")
    if saved["format_version"] != _FORMAT_VERSION:
        raise InputError(f"it has format version {saved['format_version']}. Upgrade hydrosuite to read it.")
    step_min = float(saved["time_step_min"])
    storms_per_year = saved.get("storms_per_year") or 1
    if not (0 < step_min < np.inf and 0 < storms_per_year < _MOST_STORMS_PER_YEAR):
        raise ValueError("its time step and rate must be positive")
    extremes = None
    if (maxima := saved.get("annual_maxima")) is not None:
        maxima_mm = pd.DataFrame(floats(maxima["depth_mm"]).T, maxima["year"], floats(maxima["duration_h"]))
        extremes = Extremes(maxima_mm, step_min)
    if saved["generator"] == "observed":
        return _observed_storms_from(saved, step_min, extremes)
    return _copula_storms_from(saved, step_min, extremes)


def _observed_storms_from(saved: _SavedModel, step_min: float, extremes: Extremes | None) -> ObservedStormModel:
    """The saved model that resamples observed storms. Each must be a list of depths with a finite total above 0."""
    hyetographs_mm = [floats(depth_mm) for depth_mm in saved["storms_mm"]]
    are_storms = (mm.ndim == 1 and mm.min() >= 0 and 0 < mm.sum() < np.inf for mm in hyetographs_mm)
    if extremes is None or not hyetographs_mm or not all(are_storms):
        raise ValueError("it needs annual maxima, and storms with rain")
    longest_h = float(saved.get("longest_duration_h", SINGLE_STORM_H))
    return ObservedStormModel(hyetographs_mm, step_min, extremes, longest_h, annual_rain_mm=_annual_rain_from(saved))


def _copula_storms_from(saved: _SavedModel, step_min: float, extremes: Extremes | None) -> CopulaStormModel:
    """The saved model that draws a storm's size and duration from a copula, and its shape from beta mass curves."""
    size_variable = _SIZE_VARIABLES[saved["generator"]]
    mass_curves = BetaMassCurves(tuple(saved["mass_curves"]["alpha"]), tuple(saved["mass_curves"]["beta"]))
    storms_per_year = float(saved["storms_per_year"]) if saved["generator"] == "beta" else None
    joint = Joint.from_description(cast("dict[str, Json]", saved), size_variable, "duration_h")
    storms_fitted = int(saved["storms_fitted"])
    annual_rain_mm = _annual_rain_from(saved)
    return CopulaStormModel(joint, mass_curves, step_min, storms_fitted, storms_per_year, extremes, annual_rain_mm)


def _annual_rain_from(saved: _SavedModel) -> float | None:
    """The mean annual rain in mm, or None if the file does not have it."""
    depth_mm = saved.get("annual_rain_mm")
    if depth_mm is None:
        return None
    if type(depth_mm) not in (int, float) or not 0 < depth_mm < np.inf:
        raise ValueError("its `annual_rain_mm` must be a number above 0")
    return float(depth_mm)
