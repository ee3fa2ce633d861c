import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.tables import write_page
from benchmarks.ungauged import errors, fit, flash, page, regional, trials
from hydrosuite import notes
from hydrosuite.runoff.ungauged import FITTED
from hydrosuite.uncertainty.kriging import FITTED_CORRELOGRAM
from hydrosuite.uncertainty.model_errors import MEASURED

TOLERANCE = 0.05  # the shipped constants may differ from the fitted ones by this share

trials.prepare_storms()
constants, constants_without = fit.fit_constants()
table = errors.cross_validated(constants_without)
is_bounded = table.case.isin(list(MEASURED))
measured = {case: errors.measured(table[table.case == case]) for case in MEASURED}
errors_without = errors.measured_without(table[is_bounded])
bounded = errors.with_sides(table[is_bounded], constants_without, errors_without)
with_gauges, correlogram = regional.corrected(
    table[table.case == page.BEST["Britain"]], constants_without, errors_without
)
everything = pd.concat([bounded, table[~is_bounded], *with_gauges])
accuracy, fitted = page.sections(everything, constants, constants_without, measured, correlogram)
with tempfile.TemporaryDirectory() as folder, notes.collect():
    write_page("ungauged-accuracy", [accuracy, flash.section(Path(folder)), fitted])

pairs = [
    (constants, FITTED),
    (correlogram, FITTED_CORRELOGRAM),
    *((measured[case], MEASURED[case]) for case in MEASURED),
]
if outdated := [new for new, shipped in pairs if not np.allclose(new, shipped, rtol=TOLERANCE)]:
    sys.exit("Put these in the source, and run this again:\n" + "\n".join(map(str, outdated)))
