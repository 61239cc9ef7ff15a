"""The paper's periodic box of settling glass beads, which two studies share."""

import math

from validation import Array, Result, Run

DIAMETER, DENSITY, FLUID_DENSITY, VISCOSITY, GRAVITY = 3.5e-4, 2500.0, 1000.0, 1e-3, 9.81
# Of one bead, measured by Baldock and others (2004).
TERMINAL_SPEED = 0.048
STOKES_TIME = DENSITY * DIAMETER**2 / (18 * VISCOSITY)


def width(full: bool) -> int:
    """The edge of the box, in diameters."""
    return 32 if full else 16


def suspension(
    full: bool,
    fraction: float = 0.3,
    resolution: float = 0.5,
    stokes_times: float = 30,
    changes: dict[str, object] | None = None,
) -> Run:
    """The paper's settings at d/Δx = `resolution`. A `fraction` of zero is one sphere."""
    cell = DIAMETER / resolution
    step = math.sqrt(0.002 * cell / GRAVITY)
    amount = {"particles.0.fraction": fraction} if fraction else {"particles.0.count": 1}
    settings = {
        "domain.size": [width(full) * DIAMETER] * 3,
        "domain.cell_size": cell,
        "time.step": step,
        "time.end": stokes_times * STOKES_TIME,
        "contact.duration": step / 2,
    }
    return Run("hindered-settling.toml", {**settings, **amount, **(changes or {})})


def slip_history(result: Result) -> Array:
    """The mean speed of the particles against the fluid, over the terminal speed."""
    series = result.series
    return (series["fluid_velocity_z"] - series["particle_velocity_z"]) / TERMINAL_SPEED


def slip(result: Result) -> float:
    """The mean of `slip_history` over the last third of the run."""
    time = result.series["time"]
    return float(slip_history(result)[time >= 2 / 3 * time[-1]].mean())


def tenneti_slip(solid: float) -> float:
    """The slip at which the drag of the paper's Table 1 carries a uniform suspension."""
    fluid = 1 - solid

    def drag(speed: float) -> float:
        reynolds = fluid * FLUID_DENSITY * DIAMETER * speed / VISCOSITY
        lone = 1 + 0.15 * math.pow(reynolds, 0.687)
        a = 5.81 * solid / fluid**3 + 0.48 * math.pow(solid, 1 / 3) / fluid**4
        b = solid**3 * reynolds * (0.95 + 0.61 * solid**3 / fluid**2)
        return 3 * math.pi * DIAMETER * VISCOSITY * fluid**2 * (lone / fluid**3 + a + b) * speed

    weight = fluid * math.pi / 6 * DIAMETER**3 * (DENSITY - FLUID_DENSITY) * GRAVITY
    low, high = 0.0, 1.0
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (middle, high) if drag(middle) < weight else (low, middle)
    return low / TERMINAL_SPEED
