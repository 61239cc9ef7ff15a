"""A fluidized bed in a round column"""

import h5py
import numpy as np

from validation import Array, Findings, Kind, Lab, Result, Row, Run, new_figure

ORDER = 76
KIND = Kind.SELF

RADIUS, CELL, AXIS = 0.01, 0.002, 0.012
BUOYANT_WEIGHT = 1500 * 9.81 * np.pi / 6 * 0.001**3
AVERAGE_FROM = 0.4
LAYERS = slice(2, 8)

METHOD = f"""
Water fluidizes glass beads of 1 mm in a column 20 diameters and 10 cells across. Means are taken
from {AVERAGE_FROM} s on. The pressure drop is taken from between the two lowest cells to the
outlet, and compared with the buoyant weight of the beads above that level, over πR². Across the
bed, from 4 to 16 mm above the inlet, cells at the same distance from the axis are averaged. A wall
cell is one whose centre is within a cell of the wall.
"""

REMARKS = """
The pressure of the two lowest cells alternates by about 2% around the line of those above, which
is why extrapolating them to the inlet overshoots. The cells with fluid have 1.9% more area than the
circle, which lowers the drop, and the shear on the wall raises it.

The wall cells together carry about their share of the flow, but they do not carry it evenly. No
bead's centre comes nearer to the wall than its radius, so the wall cells are looser than the rest,
and the bed circulates in a pattern that follows the lattice. Do not trust the flow in single cells
of so narrow a column.
"""


def _across(result: Result) -> tuple[Array, Array]:
    """The mean solid fraction and upward superficial velocity in each column of cells."""
    fractions, fluxes = [], []
    for path in (result.directory / "snapshots").glob("*.h5"):
        with h5py.File(path) as snapshot:
            if snapshot.attrs["time"] >= AVERAGE_FROM:
                fractions.append(snapshot["fluid/solid_fraction"][LAYERS])
                fluxes.append((1 - fractions[-1]) * snapshot["fluid/velocity"][LAYERS][..., 2])
    return np.mean(fractions, axis=(0, 1)), np.mean(fluxes, axis=(0, 1))


def study(lab: Lab) -> Findings:
    run = Run("validation/round-column.toml", {"output.snapshot_interval": 0.025})
    (result,) = lab.run({"column": run}).values()
    profile = result.table("profiles/height.csv")
    pressure, count = profile["pressure"], result.summary["particles"]
    drop = pressure[:2].mean() - pressure[-1]
    extrapolated = 1.5 * pressure[0] - 0.5 * pressure[1] - pressure[-1]
    weight = count * BUOYANT_WEIGHT / (np.pi * RADIUS**2)
    above = 1 - profile["solid_fraction"][0] / profile["solid_fraction"].sum()
    shear = result.mean("column_fluid_force_z", last=2 / 3) / (count * BUOYANT_WEIGHT)

    fraction, flux = _across(result)
    distance = np.hypot(*((np.indices(flux.shape) + 0.5) * CELL - AXIS)).round(9)
    radii = np.unique(distance[distance < RADIUS])
    fractions, fluxes = (
        np.array([field[distance == radius].mean() for radius in radii])
        / field[distance < RADIUS].mean()
        for field in (fraction, flux)
    )
    wall = radii > RADIUS - CELL
    wet = distance < RADIUS
    ring = flux[wet & (distance > RADIUS - CELL)].mean() / flux[wet].mean()
    lost = result.final("fluid/solid_fraction").sum() * CELL**3 / (count * np.pi / 6 * 1e-9) - 1
    rows = [
        Row.relative("Pressure drop, Pa", drop, above * weight, 0.03).against(Kind.EXACT),
        Row.reported("The same, extrapolated to the inlet", extrapolated, weight).against(
            Kind.EXACT
        ),
        Row.reported("The fluid's shear on the wall, over the bed's weight", shear),
        Row.reported("Flux of all wall cells, over the mean", ring, 1),
        Row.between("Greatest flux of a wall cell, over the mean", fluxes[wall].max(), high=1.3),
        Row.relative("Least solid fraction of one, over the mean", fractions[wall].min(), 1, 0.15),
        Row.relative("Greatest, over the mean", fractions[wall].max(), 1, 0.15),
        Row.absolute("Deposited volume over the beads', less one", lost, 0, 1e-9).against(
            Kind.EXACT
        ),
    ]

    figure, (along, across) = new_figure(2)
    along.plot(1e3 * profile["position"], pressure - pressure[-1], "o-")
    along.axhline(weight, color="k", linewidth=1, label="buoyant weight per area")
    along.set(xlabel="height, mm", ylabel="pressure, Pa")
    across.plot(radii / RADIUS, fractions, "o-", label="solid fraction")
    across.plot(radii / RADIUS, fluxes, "s-", label="superficial velocity")
    across.set(xlabel="r / R", ylabel="over the mean", xlim=(0, 1), ylim=(0, 2))
    return Findings(METHOD, f"12 × 12 × 24 cells, {count} particles", rows, figure, REMARKS)
