"""An STL file of a million triangles"""

from validation import Findings, Kind, Lab, Row, Run, new_figure

from . import _shapes

ORDER = 80
KIND = Kind.SELF

SIZES = ("a thousand", "a million")
WATER = {"fluid": {"density": 1000.0, "viscosity": 1e-3}}

METHOD = """
Beads slump in a spherical vessel 24 diameters across, given as an STL file of a thousand and of a
million triangles. The even mesh is a cube blown up into a sphere. The polar mesh has bands of
latitude, so a thousand slivers meet at the bottom of the bed. Times are those of `summary.json`,
so run this study on a quiet machine. The set-up includes reading and mending the file, cutting the
lattice and packing the beads.
"""

REMARKS = """
The extra time is in finding the nearest faces, edges and corners. One bead lies over hundreds of
the fine triangles, so its list of them wears out soon as it moves. The loops take about a second,
and their ratios vary by a quarter from run to run.
"""


def study(lab: Lab) -> Findings:
    even = [_shapes.even_sphere(0.012, cells) for cells in (9, 289)]
    polar = [_shapes.sphere(0.012, bands) for bands in (16, 501)]
    kinds = {"even, dry": (even, {}), "even, in water": (even, WATER), "polar, dry": (polar, {})}
    runs = {}
    for kind, (meshes, settings) in kinds.items():
        for size, mesh in zip(SIZES, meshes, strict=True):
            vessel = _shapes.solid(mesh, translate=[0.013] * 3, fluid_inside=True)
            runs[kind, size] = Run("validation/bowl.toml", {"solids.0": vessel, **settings})
    results = lab.run(runs)
    rows = []
    for kind in kinds:
        coarse, fine = (results[kind, size].summary["seconds"] for size in SIZES)
        set_up = fine["total"] - fine["loop"] - fine["output"]
        rows.append(Row.between(f"Set-up, {kind}, s", set_up, high=30))
        growth = fine["loop"] / coarse["loop"]
        rows.append(Row.between(f"Cost of a step, {kind}, fine over coarse", growth, high=1.3))

    figure, (axes,) = new_figure()
    summaries = [result.summary for result in results.values()]
    costs = [1e3 * each["seconds"]["loop"] / each["steps"] for each in summaries]
    axes.barh([f"{kind}, {size}" for kind, size in results], costs)
    axes.set(xlabel="milliseconds a step")
    return Findings(METHOD, f"{summaries[0]['particles']} particles", rows, figure, REMARKS)
