"""Design flood hydrographs from a DEM, land cover and rainfall.

These names run whole studies. Each stage can also be used alone, through the names that its package exports; see
docs/python-api.md.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hydrosuite._cache import ensure_cache_folder
from hydrosuite.errors import InputError
from hydrosuite.notes import HydrosuiteWarning

if TYPE_CHECKING:
    from hydrosuite.study.examples import write_example
    from hydrosuite.study.pipeline import run
    from hydrosuite.study.results import Results, open_results

__version__ = "0.2.0"
__all__ = ["HydrosuiteWarning", "InputError", "Results", "open_results", "run", "write_example"]

# Imported on first use, as the scientific libraries take seconds to load.
_MODULES = {"Results": "results", "open_results": "results", "run": "pipeline", "write_example": "examples"}

ensure_cache_folder()


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'hydrosuite' has no attribute '{name}'")
    return getattr(import_module(f"hydrosuite.study.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
