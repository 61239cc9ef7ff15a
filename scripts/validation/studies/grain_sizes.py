"""The same grains in cells of any size"""

from validation import Findings, Kind, Lab, Row, Run, new_figure

from ._grains import BEAD, WATER, settling_slip

ORDER = 90
KIND = Kind.SELF
DIAMETER = 5e-4
LONE, CROWDED = (0.25, 1, 2, 4, 6, 7.5, 8, 12), (0.5, 1, 2, 4)
# The last size of one treatment, and the first of the next.
CHANGES = ((1, 2), (7.5, 8))

METHOD = """
A glass bead of 0.5 mm falls through water at a Reynolds number of 37, with a quarter of a cell to
12 cells across it. Above one cell it has a wide stencil, and from 8 on it is resolved. Its column
is periodic and eight diameters wide, which slows a resolved bead a little. Then a suspension at a
solid fraction of 0.3 settles in a periodic box, and water is pushed through a fixed bed.
"""


def _bed(cells: float) -> Run:
    return Run(
        "validation/fixed-bed.toml",
        {
            "domain.size": [0.006, 0.006, 0.048],
            "domain.cell_size": 1e-3 / cells,
            "particles.0.region": {"min": [0.0, 0.0, 0.006], "max": [0.006, 0.006, 0.042]},
            "time.steps": 15,
        },
    )


def study(lab: Lab) -> Findings:
    suspension = {"domain.size": [12 * BEAD] * 3, "time.end": 0.06}
    results = lab.run(
        {
            ("bead", n): Run("validation/falling-bead.toml", {"domain.cell_size": DIAMETER / n})
            for n in reversed(LONE)
        }
        | {
            ("box", n): Run("validation/box.toml", {**suspension, "domain.cell_size": BEAD / n})
            for n in CROWDED
        }
        | {("bed", n): _bed(n) for n in CROWDED}
    )
    expected = settling_slip(WATER, DIAMETER, 2500, 0)
    figure, (axes,) = new_figure()
    rows, speeds = [], {}
    for cells in LONE:
        track = results["bead", cells].track()
        speeds[cells] = -track["vz"][-1]
        axes.plot(track["time"], -track["vz"] / expected, label=f"{cells:g} cells")
        row = Row.relative(f"A bead of {cells:g} cells: speed, m/s", speeds[cells], expected, 0.1)
        rows.append(row.against(Kind.EXPERIMENT if cells >= 8 else Kind.EXACT))
    axes.set(xlabel="time, s", ylabel="speed over Clift and Gauvin's")
    rows += [
        Row.relative(
            f"Speed at {after:g} cells over that at {before:g}",
            speeds[after] / speeds[before],
            1,
            0.05,
        )
        for before, after in CHANGES
    ]
    slips, drops = {}, {}
    for cells in CROWDED:
        box, pressure = results["box", cells], results["bed", cells].final("fluid/pressure")
        slips[cells] = box.mean("fluid_velocity_z", 0.3) - box.mean("particle_velocity_z", 0.3)
        drops[cells] = pressure[0].mean() - pressure[-1].mean()
    for name, values in (("Hindered slip, m/s,", slips), ("Pressure drop, Pa,", drops)):
        rows += [
            Row.relative(f"{name} at {cells:g} cells against ½", values[cells], values[0.5], 0.1)
            for cells in CROWDED[1:]
        ]
    return Findings(METHOD, "up to 96 × 96 × 192 cells", rows, figure)
