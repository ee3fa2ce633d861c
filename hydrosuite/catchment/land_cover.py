"""Looking up curve numbers and roughness by land-cover class. docs/land-cover.md gives the sources."""

import csv
from dataclasses import dataclass
from importlib import resources

import numpy as np

from hydrosuite.arrays import Flags, Floats, Ints
from hydrosuite.catchment.delineation import Catchment
from hydrosuite.catchment.surface import fill_uncovered
from hydrosuite.errors import InputError

# Each built-in legend, with the codes that its publisher uses for no data or unclassified land.
BUILT_IN = {"corine": (-128, 0, 48, 49, 50, 128, 255, 990, 995, 999), "nlcd": (0, 250), "worldcover": (0,)}
# The words of a legend's column `kind`, which is blank for all other land.
LAKE = "lake"
TOWN = "town"
_MOST_LISTED = 5  # unknown classes in a message


@dataclass(frozen=True, eq=False)
class Legend:
    """The curve numbers and roughness of land-cover classes, with one row per class.

    Parameters
    ----------
    name
        For messages.
    codes
        Each class's code, written as text. A map's labels are matched to these by `class_key`.
    curve_number
        As (class, soil group A to D), for average wetness and Ia = 0.2 S.
    strickler
        Each class's Strickler coefficient in m^⅓/s, if the legend has them.
    no_data
        The codes that mark missing or unclassified land.
    is_lake, is_town
        Whether each class is inland open water, and whether it is built up; None if the legend does not say.
    """

    name: str
    codes: tuple[str, ...]
    curve_number: Floats
    strickler: Floats | None
    no_data: tuple[int, ...] = ()
    is_lake: Flags | None = None
    is_town: Flags | None = None

    def classify(self, catchment: Catchment, labels: list[str], label_index: Ints) -> Ints:
        """Each cell's row of the legend, from its place in a map's list of labels (−1 for no data).

        A cell with no data takes the class of the nearest that has one. A label that the legend lacks is refused.
        """
        row_of_key = {class_key(code): float(row) for row, code in enumerate(self.codes)}
        for code in ("", *map(str, self.no_data)):
            row_of_key.setdefault(class_key(code), np.nan)
        present = [index for index in np.unique(label_index) if index >= 0]
        unknown = [index for index in present if class_key(labels[index]) not in row_of_key]
        if unknown:
            listed = "; ".join(
                f"{labels[index]} on {catchment.extent(label_index == index)}" for index in unknown[:_MOST_LISTED]
            )
            more = f", and {len(unknown) - _MOST_LISTED} more" if len(unknown) > _MOST_LISTED else ""
            raise InputError(
                f"the {self.name} legend has no land-cover class {listed}{more}. Check `legend`, or give your "
                "own table with a row for every class."
            )
        row_of_label = [row_of_key.get(class_key(label), np.nan) for label in labels]
        row_of_cell = np.array([*row_of_label, np.nan])[label_index]  # the index −1 finds the NaN at the end
        return fill_uncovered(catchment, row_of_cell, "land cover").astype(np.int32)


def class_key(code: str) -> str:
    """A code without the differences of case, spacing and number format that mean nothing."""
    try:
        return f"{float(code):.10g}"
    except ValueError:
        return " ".join(code.casefold().split())


def built_in_legend(name: str) -> Legend:
    """One of the `BUILT_IN` legends. CORINE answers to both its three-digit and its grid codes."""
    text = (resources.files(__package__) / "legends" / f"{name}.csv").read_text(encoding="utf-8")
    classes = [(code, row) for row in csv.DictReader(text.splitlines()) for code in row["code"].split()]
    return Legend(
        name=name,
        codes=tuple(code for code, _ in classes),
        curve_number=np.array([[float(row[f"cn_{group}"]) for group in "abcd"] for _, row in classes]),
        strickler=np.array([float(row["strickler"]) for _, row in classes]),
        no_data=BUILT_IN[name],
        is_lake=np.array([row["kind"] == LAKE for _, row in classes]),
        is_town=np.array([row["kind"] == TOWN for _, row in classes]),
    )
