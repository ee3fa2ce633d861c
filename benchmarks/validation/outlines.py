"""Areas and longest paths, against other programs."""

from benchmarks import terrain
from benchmarks.gauged import DATA
from benchmarks.tables import markdown


def sections(scratch):
    def row(name):
        programs = {key: getattr(terrain, f"by_{key}") for key in ("hydrosuite", "topotoolbox", "pysheds")}
        found = {key: "{:.1f} km², {:.2f} km".format(*program(DATA, name)) for key, program in programs.items()}
        return {"Catchment": name, "Published": f"{terrain.DEMS[name][2]:.1f} km²"} | found

    return [
        f"""## Areas and longest paths

All three DEMs are clipped near the divide. The programs differ most in where they let water leave such an edge, and in
how they cross flats. The Marga Marga ends in a flat 3 km long, and each program is measured where its river leaves it.
There the three differ by more than 1 %, and so does pysheds' path at Brompton.

{markdown(map(row, terrain.DEMS))}
"""
    ]
