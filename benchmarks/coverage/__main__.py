"""``python -m benchmarks.coverage [WORD ...]`` runs the cases whose name has one of the words, or else all."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.coverage import catchments, rivers
from benchmarks.tables import markdown
from hydrosuite.stats import copula_goodness, copulas

CASES = rivers.CASES | catchments.CASES


def coverage(name, count):
    """A row of the table."""
    case, usual_count = CASES[name]
    started = time.process_time()
    # Each case has seeds of its own, so that the cases' sampling errors are independent.
    first = 10_000 * (list(CASES).index(name) + 1)
    with tempfile.TemporaryDirectory() as folder:
        found = pd.DataFrame([case(Path(folder), first + number) for number in range(count or usual_count)])
    return {
        "Case": name,
        "Records": len(found),
        "Held": f"{found.truth.between(found.lower, found.upper).mean():.1%}",
        "Truth above": f"{(found.truth > found.upper).mean():.1%}",
        "Truth below": f"{(found.truth < found.lower).mean():.1%}",
        "Estimate / truth": (found.estimate / found.truth).median(),
        "Upper / lower": (found.upper / found.lower).median(),
        "CPU (s)": round(time.process_time() - started),
    }


def rejected_share(family):
    """How often the Cramér-von Mises test rejects a true copula at the 5 % level."""
    p_values = []
    for seed in range(1000):
        x, y = family.from_tau(0.5).sample(150, seed)
        tests = copula_goodness(family.fit(x, y), x, y, replicates=200, seed=seed + 10**6, pickands=False)
        p_values.append(tests["cramer_von_mises_p"])
    return np.mean(np.array(p_values) < 0.05)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--records", type=int, help="for each case, in place of its usual number")
    parser.add_argument("--copulas", action="store_true", help="measure the size of the copulas' test instead")
    options = parser.parse_args()
    if options.copulas:
        print(markdown([{name: f"{rejected_share(family):.1%}" for name, family in copulas.COPULAS.items()}]))
        return
    names = [name for name in CASES if any(word in name for word in options.words or [""])]
    for number, name in enumerate(names):
        lines = markdown([coverage(name, options.records)]).splitlines()
        print(*(lines[2:] if number else lines), sep="\n", flush=True)


if __name__ == "__main__":
    main()
