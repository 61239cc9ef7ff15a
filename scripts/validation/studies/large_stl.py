"""An STL file of a million triangles"""

from validation import Findings, Lab, Row, Run, new_figure

from . import _shapes

ORDER = 80

BANDS = {"a thousand": 16, "a million": 501}
FLUIDS: dict[str, dict[str, object]] = {
    "dry": {},
    "in water": {"fluid": {"density": 1000.0, "viscosity": 1e-3}},
}

METHOD = """
Beads slump in a spherical vessel 24 diameters across, given as an STL file of a thousand and of a
million triangles. About a fifth of them lie at the wall, and on the finer mesh each covers hundreds
of triangles. Times are those of `summary.json`, so run this study on a quiet machine. The set-up
includes reading and mending the file, cutting the lattice and packing the beads.
"""


def study(lab: Lab) -> Findings:
    vessels = {
        size: _shapes.solid(_shapes.sphere(0.012, bands), translate=[0.013] * 3, fluid_inside=True)
        for size, bands in BANDS.items()
    }
    results = lab.run(
        {
            (fluid, size): Run("validation/bowl.toml", {"solids.0": vessel, **settings})
            for fluid, settings in FLUIDS.items()
            for size, vessel in vessels.items()
        }
    )
    rows = []
    for fluid in FLUIDS:
        coarse, fine = (results[fluid, size].summary["seconds"] for size in BANDS)
        set_up = fine["total"] - fine["loop"] - fine["output"]
        rows.append(Row.between(f"Set-up, {fluid}, s", set_up, high=30))
        growth = fine["loop"] / coarse["loop"]
        rows.append(Row.between(f"Cost of a step, {fluid}, fine over coarse", growth, high=1.3))

    figure, (axes,) = new_figure()
    summaries = [result.summary for result in results.values()]
    costs = [1e3 * each["seconds"]["loop"] / each["steps"] for each in summaries]
    axes.barh([f"{fluid}, {size}" for fluid, size in results], costs)
    axes.set(xlabel="milliseconds a step")
    return Findings(METHOD, f"{summaries[0]['particles']} particles", rows, figure)
