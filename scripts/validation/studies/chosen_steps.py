"""From silt to gravel, with the steps left to the program"""

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

from ._grains import AIR, GRAVITY, WATER, Fluid, root, settling_slip

ORDER = 45
KIND = Kind.EXACT

# The fluid, the diameter and the density.
GRAINS = {
    "20 µm silt in water": (WATER, 2e-5, 2650.0),
    "5 mm gravel in water": (WATER, 5e-3, 2650.0),
    "100 µm glass in air": (AIR, 1e-4, 2500.0),
    "1 mm spheres of 100 kg/m³ in water": (WATER, 1e-3, 100.0),
}
SIDES = {0.01: 24, 0.4: 8}
RESOLUTIONS = (0.1, 0.25, 0.5, 1.0)

METHOD = """
Each case gives only `time.end`, and has cells of four diameters. The reference is the slip at which
the default drag carries a grain's buoyant weight. The lone sphere is quartz in water
at a Reynolds number of 0.1, in a periodic box of at least 48 diameters, whose images slow it by up
to 3%; its rows are its speed against that at d/Δx = 0.1.
"""

REMARKS = """
Both misses are runs that end during their start. The dense silt has its
[inertia scaled](shortcuts.md#scaled-inertia), and ends after three steps. The program warns of
that, and either of its cures is reported. The lone sphere still feels the history force of its
start, which the reference lacks.
"""
SILT = ("20 µm silt in water", 0.4)


def suspension(
    fluid: Fluid, diameter: float, density: float, side: float, cell: float
) -> dict[str, object]:
    return {
        **fluid.settings(),
        "domain.size": [side] * 3,
        "domain.cell_size": cell,
        "particles.0.diameter": diameter,
        "particles.0.density": density,
    }


def slip(result: Result) -> float:
    return abs(
        result.mean("particle_velocity_z", last=0.3) - result.mean("fluid_velocity_z", last=0.3)
    )


def study(lab: Lab) -> Findings:
    runs: dict[object, Run] = {}
    for name, (fluid, diameter, density) in GRAINS.items():
        for fraction, side in SIDES.items():
            # Long enough for the grains to reach their speed, and the flow around them to form.
            acceleration = GRAVITY * abs(density - fluid.density) / (density + fluid.density / 2)
            response = settling_slip(fluid, diameter, density, 0) / acceleration
            diffusion = (side * diameter) ** 2 * fluid.density / fluid.viscosity
            box = suspension(fluid, diameter, density, side * diameter, 4 * diameter)
            end = max(
                10 * response, min(0.2 * diffusion, 1000 * response) if response < 1e-3 else 0
            )
            runs[name, fraction] = Run(
                "validation/box.toml", {**box, "particles.0.fraction": fraction, "time.end": end}
            )

    lone = root(lambda size: settling_slip(WATER, size, 2650, 0) * size * 1e6 - 0.1, 1e-6, 1e-3)
    for ratio in RESOLUTIONS:
        length = max(16, 48 * ratio) * lone / ratio
        box = suspension(WATER, lone, 2650, length, lone / ratio)
        end = 0.08 * length**2 * 1e6 if ratio > 0.1 else 0.02
        runs[ratio] = Run(
            "validation/box.toml",
            {**box, "particles.0.count": 1, "time.end": end, "output.series_interval": end / 20},
        )
    # Each of these is a run from above with one change.
    variants: dict[str, tuple[object, dict[str, object]]] = {
        "The dense silt with its real inertia": (
            SILT,
            {"time.response_time": 0, "time.fluid_inertia": 1},
        ),
        "The dense silt after 1 s": (SILT, {"time.end": 1.0}),
        "The lone sphere at d/Δx = 0.1 after 0.5 s": (0.1, {"time.end": 0.5}),
    }
    for name, (key, changes) in variants.items():
        runs[name] = Run(runs[key].case, {**runs[key].settings, **changes})
    results = lab.run(runs)

    rows, ratios = [], []
    for name, (fluid, diameter, density) in GRAINS.items():
        for fraction in SIDES:
            ours, reference = (
                slip(results[name, fraction]),
                settling_slip(fluid, diameter, density, fraction),
            )
            rows.append(Row.relative(f"{name}, φ = {fraction}: slip, m/s", ours, reference, 0.1))
            ratios.append((reference, ours))
    speeds = [slip(results[ratio]) for ratio in RESOLUTIONS]
    rows.append(
        Row.relative(
            "Lone sphere at d/Δx = 0.1, m/s", speeds[0], settling_slip(WATER, lone, 2650, 0), 0.05
        )
    )
    for ratio, speed in zip(RESOLUTIONS[1:], speeds[1:], strict=True):
        row = Row.relative(f"Lone sphere at d/Δx = {ratio:g}, m/s", speed, speeds[0], 0.05)
        rows.append(row.against(Kind.SELF))
    exact: dict[object, float] = {
        SILT: settling_slip(*GRAINS[SILT[0]], SILT[1]),
        0.1: settling_slip(WATER, lone, 2650, 0),
    }
    for name, (key, _) in variants.items():
        rows.append(Row.reported(f"{name}, m/s", slip(results[name]), exact[key]))

    figure, (left, right) = new_figure(2)
    left.loglog([1e-5, 1], [1e-5, 1], "k", label="equal")
    left.loglog(*zip(*ratios, strict=True), "o", label="dps-mpi")
    left.set(xlabel="the drag law's slip, m/s", ylabel="our slip, m/s")
    right.plot(RESOLUTIONS, [speed / speeds[0] for speed in speeds], "o-", label="lone sphere")
    right.set(xlabel="d/Δx", ylabel="speed over that at d/Δx = 0.1", ylim=(0.9, 1.1))
    return Findings(METHOD, "24³ diameters at φ = 0.01, and 8³ at 0.4", rows, figure, REMARKS)
