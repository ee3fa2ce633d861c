"""Areas and longest paths, against other programs."""

from benchmarks import terrain
from benchmarks.gauged import DATA
from benchmarks.tables import markdown

PEERS = ("topotoolbox", "pysheds")
TOLERANCE = 0.01  # a larger difference is named in the text


def verdict(found):
    """Where the peers differ from hydrosuite, given each catchment's (area, longest path) by each program."""
    differences = {
        f"the {measure} of {name} by {peer}": programs[peer][place] / programs["hydrosuite"][place] - 1
        for name, programs in found.items()
        for peer in PEERS
        for place, measure in enumerate(("area", "path"))
    }
    beyond = [f"{what} ({100 * share:+.1f} %)" for what, share in differences.items() if abs(share) > TOLERANCE]
    within = len(differences) - len(beyond)
    text = f"Of the peers' {len(differences)} figures, {within} are within {100 * TOLERANCE:g} % of hydrosuite's."
    return text + (f" The rest are {', '.join(beyond)}." if beyond else "")


def sections(scratch):
    found = {
        name: {program: getattr(terrain, f"by_{program}")(DATA, name) for program in ("hydrosuite", *PEERS)}
        for name in terrain.DEMS
    }
    rows = [
        {"Catchment": name, "Expected": f"{terrain.DEMS[name][2]:.1f} km²"}
        | {program: "{:.1f} km², {:.2f} km".format(*sizes) for program, sizes in programs.items()}
        for name, programs in found.items()
    ]
    return [
        f"""## Areas and longest paths

All three DEMs are clipped near the divide. The Marga Marga ends in a flat 3 km long, and each program is measured where
its river leaves it. The expected area guides every program's choice of outlet, so agreement with it is no independent
check. Brompton's is the largest area that drains to one cell of its DEM.

{markdown(rows)}

{verdict(found)}
"""
    ]
