"""The one private name that tests/release needs. When it moves, change it here and leave those tests alone."""

from hydrosuite.study.loading import load_study

__all__ = ["load_study"]
