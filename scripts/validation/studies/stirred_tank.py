"""A stirred tank"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

ORDER = 76
KIND = Kind.EXPERIMENT

DIAMETER, TURNS, DENSITY = 0.05, 8.0, 1000.0
CELLS = (20, 14, 10)

METHOD = """
The example `stirred-tank` without its beads: a Rushton turbine of a third of the tank, a third of
the way up, with four baffles, at Re = 20,000. Experiments give a power number of about 5 (Bates,
Fondy and Corpstein 1963). The torque is the mean over the last eight of 16 turns. The walls, the
baffles and the shaft must take as much as the turbine gives, once the flow is steady.
"""
REMARKS = """
The rim of a blade is rounded to whole cells. With 14 cells across the turbine, a blade that is 2.8
cells high counts as 2, and the power is too low in proportion and more. At 10 and 20 it is 2 and 4
cells high. A moving solid of under four cells gets a warning.
"""


def study(lab: Lab) -> Findings:
    settings = {
        "particles": "auto",
        "time.end": 2.0,
        "output.series_interval": 0.0047,
        "output.mean_fields": False,
    }
    results = lab.run(
        {n: Run("stirred-tank.toml", {**settings, "domain.cell_size": DIAMETER / n}) for n in CELLS}
    )
    rows, unit = [], DENSITY * TURNS**2 * DIAMETER**5 / (2 * np.pi)
    figure, (history,) = new_figure()
    for cells, result in results.items():
        given = -result.mean("turbine_fluid_torque_z", 0.5)
        taken = sum(
            result.mean(f"{name}_fluid_torque_z", 0.5) for name in ("tank", "baffles", "shaft")
        )
        rows.append(
            Row.between(f"Power number, {cells} cells across the turbine", given / unit, 4, 6, 5)
        )
        row = Row.reported(f"Torque taken over given, {cells} cells", taken / given, 1)
        rows.append(row.against(Kind.EXACT))
        torque = result.series["turbine_fluid_torque_z"]
        history.plot(TURNS * result.series["time"], -torque / unit, label=f"{cells} cells", lw=0.6)
    history.set(xlabel="turns", ylabel="power number", ylim=(0, 10))
    return Findings(METHOD, "30³ to 60³ cells", rows, figure, REMARKS)
