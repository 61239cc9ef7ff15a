"""Single grains against experiments"""

import math

import numpy as np

from validation import Array, Findings, Kind, Lab, Row, Run, new_figure

from ._grains import GRAVITY, Fluid, drag, root, volume

ORDER = 47
KIND = Kind.EXPERIMENT

OIL, STEEL, BALL, IMPACT = Fluid(935.0, 935.0 * 1.07e-5), 935.0 * 8.342, 0.003, 0.585
DROP = 10 * BALL
# The angle from the normal in degrees, and the spin afterwards in rad/s.
SPINS = {11.0: 266, 21.3: 578, 31.2: 613, 39.1: 595, 50.3: 453, 60.3: 382}

METHOD = """
All with the default models of the fluid. The ball has 10 subcycles, and the sphere Hertz's contact.

- Mordant and Pinton (2000): a 0.5 mm bead of density ratio 2.56 falls from rest in water, in cells
  of two diameters.
- Gondret, Lance and Petit (2002): a 3 mm steel ball strikes a wall in oil at 0.585 m/s, a Stokes
  number of 152, in cells of one diameter. It is thrown from 10 diameters up, so as to arrive at
  that speed. The wet restitution is its speed 0.1·d/u after it leaves the wall, over its speed half
  a diameter before it.
- Kharaz, Gorham and Salman (2001): a 5 mm alumina sphere strikes glass obliquely at 3.9 m/s.
"""


REMARKS = """
Clift and Gauvin's curve, which the default drag follows, itself puts the bead 6% too high.

The ball rises into its own wake, which has followed it to the wall. The history force knows
neither that wake nor the wall.
"""


def arrival_speed(start: float) -> float:
    """The speed half a diameter above the wall, under a lone sphere's drag."""
    inertia, weight = (
        (STEEL + OIL.density / 2) * volume(BALL),
        (STEEL - OIL.density) * volume(BALL) * GRAVITY,
    )
    speed, steps = start, 200
    for _ in range(steps):
        speed += (weight - drag(OIL, BALL, 0, speed)) / (inertia * speed) * (DROP - BALL) / steps
    return speed


def start_speed(arrival: float) -> float:
    return root(lambda start: arrival_speed(start) - arrival, 0.3, 2)


def falling(
    fluid: Fluid, diameter: float, density: float, height: float, speed: float
) -> dict[str, object]:
    side = 32 * diameter
    return {
        **fluid.settings(),
        "fluid.body_force": [0, 0, 0],
        "boundary.z": "wall",
        "domain.size": [side, side, 2 * diameter * math.ceil(height / diameter / 2 + 6)],
        "domain.cell_size": 2 * diameter,
        "particles": [
            {
                "density": density,
                "diameter": diameter,
                "positions": [[side / 2, side / 2, height]],
                "velocity": [0, 0, -speed],
            }
        ],
        "output.track": [0],
    }


def thrown_ball(lab: Lab, cell: int) -> dict[str, Array]:
    """The track in cells of so many diameters. A first throw shows how to aim the second."""
    aim = IMPACT
    for attempt in ("aiming", "aimed"):
        speed = start_speed(aim)
        settings = {
            **falling(OIL, BALL, STEEL, DROP, round(speed, 3)),
            "domain.cell_size": cell * BALL,
            "contact.restitution": 0.97,
            "time.end": 0.25 if attempt == "aimed" else 0.06,
            "time.subcycles": 10,
        }
        (result,) = lab.run(
            {("ball", cell, attempt): Run("validation/box.toml", settings)}
        ).values()
        track = result.track()
        aim += IMPACT + track["vz"][np.argmax(track["z"] < BALL)]
    return track


def first_bounce(ball: dict[str, Array]) -> tuple[float, float, float, float]:
    """The impact speed, the time of leaving the wall, the wet restitution and the height in mm."""
    time, gap, speed = ball["time"], ball["z"] - BALL / 2, ball["vz"]
    impact = -speed[np.argmax(gap < BALL / 2)]
    left = int(np.argmax((speed > 0) & (gap > 0)))
    leaving = time[left] - gap[left] / speed[left]
    restitution = float(np.interp(leaving + 0.1 * BALL / impact, time, speed)) / impact
    return impact, leaving, restitution, 1e3 * gap[left:].max()


def study(lab: Lab) -> Findings:
    runs: dict[object, Run] = {
        "bead": Run(
            "validation/box.toml",
            {**falling(Fluid(1000, 8.9e-4), 5e-4, 2560, 0.024, 0), "time.end": 0.2},
        ),
    }
    for angle in SPINS:
        velocity = [3.9 * math.sin(math.radians(angle)), 0, -3.9 * math.cos(math.radians(angle))]
        runs[angle] = Run("validation/impact.toml", {"particles.0.velocity": velocity})
    results = lab.run(runs)
    figure, (fall, bounce, spin) = new_figure(3)

    bead = results["bead"].track()
    rows = [Row.relative("Bead: terminal speed, m/s", -bead["vz"][-1], 0.0741, 0.08)]
    fall.plot(
        bead["time"], 0.0741 * -np.expm1(-3 * bead["time"] / 0.055), "k", label="Mordant and Pinton"
    )
    fall.plot(bead["time"], -bead["vz"], label="dps-mpi")
    fall.set(xlabel="time, s", ylabel="speed, m/s")

    ball = thrown_ball(lab, 1)
    impact, leaving, restitution, top = first_bounce(ball)
    _, _, coarse_restitution, coarse_top = first_bounce(thrown_ball(lab, 2))
    rows += [
        Row.relative("Ball: impact speed, m/s", impact, IMPACT, 0.02).against(Kind.SELF),
        Row.absolute("Ball: wet restitution", restitution, 0.8, 0.05).using("10 subcycles"),
        Row.relative("Ball: first rebound, mm", top, 7.47, 0.12).using("10 subcycles"),
        Row.reported("The restitution in cells of two diameters", coarse_restitution, 0.8).using(
            "10 subcycles"
        ),
        Row.relative("The rebound in cells of two diameters, mm", coarse_top, 7.47, 0.12).using(
            "10 subcycles"
        ),
    ]
    bounce.plot(ball["time"] - leaving, 1e3 * (ball["z"] - BALL / 2), label="dps-mpi")
    for number, height in enumerate((7.47, 2.23, 0.52, 0.10)):
        bounce.axhline(
            height, color="k", linewidth=0.5, label=None if number else "measured heights"
        )
    bounce.set(xlabel="time, s", ylabel="gap, mm", ylim=(0, 12))

    ours = [results[angle].track()["wy"][-1] for angle in SPINS]
    for (angle, measured), value in zip(SPINS.items(), ours, strict=True):
        row = Row.relative(f"Spin after {angle}°, rad/s", value, measured, 0.1)
        rows.append(row.using("`hertz` contacts"))
    spin.plot(list(SPINS), list(SPINS.values()), "ks", label="Kharaz and others")
    spin.plot(list(SPINS), ours, "o", label="dps-mpi")
    spin.set(xlabel="angle, degrees", ylabel="spin, rad/s")
    return Findings(METHOD, "32 × 32 diameters in plan", rows, figure, REMARKS)
