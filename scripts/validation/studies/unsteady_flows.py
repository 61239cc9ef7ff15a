"""History, natural sand, waves and slopes"""

import math

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

ORDER = 27
KIND = Kind.EXACT

RADIUS, VISCOSITY, PULL = 5e-5, 1e-6, 0.1
# A sphere of density ratio 2.5 that is released in Stokes flow: its speed over the terminal one,
# by νt/a². It is the exact solution with added mass and Basset's force.
RELEASE = {0.1: 0.1031, 0.3: 0.2332, 1: 0.4585, 3: 0.6673, 10: 0.8191, 100: 0.9435}
# The measured speeds of natural sand in water, by the sieve size (Ferguson and Church 2004).
SAND = {6.8e-5: 0.00425, 1.36e-4: 0.0139, 3.86e-4: 0.0551, 7.7e-4: 0.093, 2.18e-3: 0.209}
PERIOD, FILM_VISCOSITY, DEPTH = 0.1, 1e-4, 0.01

METHOD = """
- A sphere is released in creeping flow, without `time.multirate`, in cells of eight, two and one
  diameters. The periodic box is 24 cells wide, and with the narrower cells its images slow the
  sphere, so those runs end at νt/a² = 10.
- Grains of `shape = { kind = "sand" }` fall in water, in cells of four diameters.
- A film runs down a slope of 1%, and is held to Nusselt's mean speed.
- The same film lies under `fluid.wave`, with 7 cells in its Stokes layer. After 20 periods it is
  held to the exact solution.
"""


def release(cell: int) -> Run:
    side, time = 24 * cell * 2 * RADIUS, RADIUS**2 / VISCOSITY
    grain = {"density": 2500, "diameter": 2 * RADIUS, "positions": [[0.515 * side] * 3]}
    settings = {
        "domain": {"size": [side] * 3, "cell_size": side / 24, "gravity": [0, 0, -PULL]},
        "time": {"multirate": False, "step": time / 100, "end": time * (100 if cell == 8 else 10)},
        "particles": [grain],
        "output.track": [0],
    }
    return Run("validation/box.toml", settings)


def sand(diameter: float, speed: float) -> Run:
    side = 48 * diameter
    grain = {"density": 2650, "diameter": diameter, "shape": {"kind": "sand"}, "count": 1}
    settings = {
        "domain": {"size": [side] * 3, "cell_size": 4 * diameter},
        # The history force fades within some ν/w².
        "time.end": 30 * speed / 9.81 + 10 * VISCOSITY / speed**2,
        "particles": [grain],
    }
    return Run("validation/box.toml", settings)


def wave_error(result: Result) -> float:
    profile = result.table("profiles/depth.csv")
    number = (1 + 1j) * math.sqrt(math.pi / (PERIOD * FILM_VISCOSITY))
    shape = 1 - np.cosh(number * (DEPTH - profile["position"])) / np.cosh(number * DEPTH)
    exact = (shape * np.exp(2j * math.pi * result.summary["time"] / PERIOD)).imag
    return float(np.abs(profile["fluid_velocity_x"] / 0.01 - exact).max())


def study(lab: Lab) -> Findings:
    runs: dict[object, Run] = {("release", cell): release(cell) for cell in (8, 2, 1)}
    runs |= {size: sand(size, speed) for size, speed in SAND.items()}
    runs["film"] = Run("validation/film.toml")
    for phase in (0, 0.25):
        settings = {
            "domain.slope": 0,
            "domain.cell_size": 0.00025,
            "fluid.wave": {"velocity": [0.01, 0, 0], "period": PERIOD},
            "time.end": (20 + phase) * PERIOD,
            "output.average_from": 100,
        }
        runs["wave", phase] = Run("validation/film.toml", settings)
    results = lab.run(runs)

    figure, (axes,) = new_figure()
    terminal, rows = 1.5 * PULL * 2 * RADIUS**2 / (9 * VISCOSITY), []
    for cell in (8, 2, 1):
        track = results["release", cell].track()
        time, speed = track["time"] * VISCOSITY / RADIUS**2, -track["vz"] / terminal
        errors = [
            np.interp(at, time, speed) / v - 1 for at, v in RELEASE.items() if at < 1.01 * time[-1]
        ]
        quantity = f"Release in cells of {cell}: the greatest error"
        rows.append(Row.between(quantity, float(np.abs(errors).max()), high=0.02))
        axes.semilogx(time[1:], speed[1:], label=f"cells of {cell} d")
    axes.semilogx(list(RELEASE), list(RELEASE.values()), "ks", label="exact")
    axes.set(xlabel="νt/a²", ylabel="speed over the terminal one")
    for size, measured in SAND.items():
        fall = -results[size].mean("particle_velocity_z", 0.1)
        row = Row.relative(f"Sand of {1e3 * size:g} mm, m/s", fall, measured, 0.15)
        rows.append(row.against(Kind.EXPERIMENT))
    nusselt = 9.81 * 0.01 * DEPTH**2 / (3 * FILM_VISCOSITY)
    rows.append(
        Row.relative("Film, m/s", results["film"].mean("fluid_velocity_x", 0.01), nusselt, 0.01)
    )
    error = max(wave_error(results["wave", phase]) for phase in (0, 0.25))
    rows.append(Row.between("Wave: the greatest error, over the amplitude", error, high=0.01))
    return Findings(METHOD, "Small and periodic", rows, figure)
