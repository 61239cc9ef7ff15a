"""Heat in beds and in a cavity"""

import numpy as np

from validation import Array, Findings, Kind, Lab, Result, Row, Run, new_figure

ORDER = 93
KIND = Kind.EXACT
STILL = "validation/still-bed.toml"
# The time, and Beaulieu's temperature in °C at 40 mm from the plate.
MEASURED = ((1000, 22.7), (2000, 27.2), (3000, 30.7), (4000, 33.4))
# Schumann's t*, and the fluid's and the solid's share of the step at x* = 5.
SCHUMANN = ((1, 0.066, 0.023), (2.5, 0.231, 0.132), (5, 0.564, 0.436), (10, 0.926, 0.880))
BALL, CELLS = 0.0064, (1, 3)
SOLID, SPEED, BEAD, CELL = 0.55, 2.0, 0.003, 0.003

METHOD = """
Hot air enters a fixed bed, and the exact solution of Schumann (1929) is taken with Gunn's Nusselt
number. Air turns in a cavity of 40 × 40 cells, against de Vahl Davis (1983). Steel balls in still
air warm up from a plate, against the measurements of Beaulieu (2020). They are packed in two ways:
`"settled"`, which has no friction, and poured with friction in a dry run. Their contacts are a
hundredth as stiff as steel, and in one more run as stiff. The cells are 1.5 diameters wide. For
others, the poured bed lies in a box that is a tenth longer.

Last, the example `hot-beads` runs for 0.5 s with `time.multirate` and without.
"""
REMARKS = """
In the experiment the plate lies on the bed. Here the bed lies on the plate, which presses the warm
contacts harder. A settled bed is also denser than a poured one. Both make it conduct more.
In cells of three diameters the thermometer is two cells from the plate, and the warm layer is not
resolved.
"""


def _at_height(result: Result, height: float, diameter: float) -> tuple[Array, Array]:
    """The times of the snapshots, and the particles' temperature at a height."""
    times, values = [], []
    both = (result.snapshots(f"particles/{name}") for name in ("position", "temperature"))
    for (time, positions), (_, temperatures) in zip(*both, strict=True):
        ways = positions[:, 2] - height
        near = np.abs(ways) < diameter
        times.append(time)
        values.append(np.polyfit(ways[near], temperatures.ravel()[near], 1)[1])
    return np.array(times), np.array(values)


def _exchange() -> float:
    """h·A of the bed, in W/(m³·K)."""
    fluid, reynolds, root = 1 - SOLID, 1.2 * SPEED * BEAD / 1.8e-5, (0.018 / 0.026) ** (1 / 3)
    nusselt = (7 - 10 * fluid + 5 * fluid**2) * (1 + 0.7 * reynolds**0.2 * root)
    nusselt += (1.33 - 2.4 * fluid + 1.2 * fluid**2) * reynolds**0.7 * root
    return float(nusselt * 0.026 / BEAD * 6 * SOLID / BEAD)


def study(lab: Lab) -> Findings:
    each = {"output.snapshot_interval": 250}
    results = lab.run(
        {
            "stiff": Run(STILL, {**each, "contact.youngs_modulus": 2e11}),
            "pour": Run("validation/poured-bed.toml"),
            "settled": Run(STILL, each),
            "blown": Run("validation/warmed-bed.toml", {"output.snapshot_interval": 0.05}),
            "cavity": Run("validation/cavity.toml"),
        }
    )
    steel = {"conductivity": 42.0, "heat_capacity": 464.0, "fixed": True}
    poured = {**steel, "file": str(results["pour"].directory / "final.h5")}
    runs = {"poured": Run(STILL, {**each, "particles.0": poured})}
    for width in CELLS:
        longer = {"domain.size.0": 0.1152, "domain.cell_size": width * BALL, "time.end": 1000}
        runs[f"cells of {width}"] = Run(STILL, {**each, "particles.0": poured, **longer})
    for on in (False, True):
        runs[f"beads, {on}"] = Run("hot-beads.toml", {"time.end": 0.5, "time.multirate": on})
    results |= lab.run(runs)
    figure, (blown, still) = new_figure(2)

    place, unit = 5 * 1200 * SPEED / _exchange(), SOLID * 250 * 800 / _exchange()
    times, solid = _at_height(results["blown"], place, BEAD)
    fluid = np.array(
        [
            np.interp(place / CELL - 0.5, np.arange(len(field)), field.mean(axis=(1, 2)))
            for _, field in results["blown"].snapshots("fluid/temperature")
        ]
    )
    times = (times - (1 - SOLID) * place / SPEED) / unit
    rows = []
    for column, (name, values) in enumerate({"fluid": fluid, "solid": solid}.items(), 1):
        shares = (values - 300) / 50
        blown.plot(times, shares, label=name)
        for exact in SCHUMANN:
            share = float(np.interp(exact[0], times, shares))
            blown.plot(exact[0], exact[column], "ko")
            rows.append(
                Row.absolute(f"Schumann's {name} at t* = {exact[0]}", share, exact[column], 0.03)
            )
    blown.set(xlabel="t*", ylabel="share of the step")
    nusselt = results["cavity"].mean("x_min_heat_flow", 0.1) / (0.02 * 10 * 0.0005)
    rows.append(Row.relative("The cavity's Nusselt number", nusselt, 2.243, 0.02))

    curves = {}
    for name in ("poured", "settled", "stiff"):
        times, values = _at_height(results[name], 0.04, BALL)
        still.plot(times, values - 273.15, label=name)
        curves[name] = np.interp([time for time, _ in MEASURED], times, values - 273.15)
    still.plot(*np.transpose(MEASURED), "ko", label="measured")
    still.set(xlabel="time, s", ylabel="°C, 40 mm from the plate")
    rows += [
        Row.absolute(f"A {name} bed at {time} s, °C", value, measured, 1.5).against(Kind.EXPERIMENT)
        for name in ("poured", "settled")
        for (time, measured), value in zip(MEASURED, curves[name], strict=True)
    ]
    moved = float(np.abs(curves["stiff"] - curves["settled"]).max())
    rows.append(
        Row.between("Its change at a hundredth of the modulus, K", moved, high=0.3).against(
            Kind.SELF
        )
    )
    for width in CELLS:
        times, values = _at_height(results[f"cells of {width}"], 0.04, BALL)
        early = float(np.interp(1000, times, values)) - 273.15
        row = Row.absolute("A poured bed at 1000 s, °C", early, MEASURED[0][1], 1.5)
        rows.append(row.against(Kind.EXPERIMENT).using(f"Δx/d = {width}"))
    beads = [results[f"beads, {on}"].series for on in (True, False)]
    cooled = [363.15 - float(np.interp(0.49, s["time"], s["particle_temperature"])) for s in beads]
    row = Row.relative("The hot beads' cooling with the shortcuts, K", cooled[0], cooled[1], 0.05)
    rows.append(row.against(Kind.SELF))
    return Findings(METHOD, "8,849 balls", rows, figure, REMARKS)
