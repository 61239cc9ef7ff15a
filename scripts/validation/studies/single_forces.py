"""Each force alone"""

import math

import numpy as np
from matplotlib.axes import Axes

from validation import Array, Findings, Kind, Lab, Row, Run, new_figure

ORDER = 30
KIND = Kind.EXACT

# As in the case file.
DIAMETER, DENSITY, FLUID_DENSITY, VISCOSITY, GRAVITY = 1e-4, 2500.0, 1000.0, 1e-3, 0.1
STOKES_TIME = DENSITY * DIAMETER**2 / (18 * VISCOSITY)
STOKES_SPEED = (1 - FLUID_DENSITY / DENSITY) * GRAVITY * STOKES_TIME
MODELS = {"gns": "o", "vans": "x"}

METHOD = """
A glass bead of 0.1 mm in water, a hundredth of a cell wide, in both fluid models. Stokes' drag is
always on, history and dispersion are off, and each check adds one force.
τ is the Stokes time, ρ_p·d²/(18μ).

| check | set-up | exact result |
| --- | --- | --- |
| Drag | Settling from rest. | v = v_s·(1 − exp(−t/τ)), with Stokes' speed v_s |
| Added mass | The first thousandth of τ, for glass and for a sphere a tenth as dense as water. The explicit form of `gns` diverges for the second. | a = g·(ρ_p − ρ_f)/(ρ_p + ρ_f/2) |
| Lift | Settling along a smooth Couette flow of shear rate γ. | The drift at which Stokes' drag meets Saffman's 6.46·μ·r²·v_s·sqrt(γ/ν) |
| Pressure | A rising inflow gives the fluid an acceleration a, so ∇P = −ρ_f·a. Over this run the pressure gives five sixths of the speed. | v = a·t − a·τ·(1 − ρ_f/ρ_p)·(1 − exp(−t/τ)) |
| Squeeze film | A sphere of weight W sinks on a fixed one of twice or half its size, from a gap of 0.001 d. The smaller is a twentieth of a cell wide, to keep the gap above the floor that `gns` puts under it, and the roughness of `vans` is cut to 10⁻⁶. | The gap decays at the rate W/(6πμR²), with R = r₁r₂/(r₁ + r₂). This is Reynolds' limit; the next terms slow it by about 1%. |
"""  # noqa: E501


def _track(lab: Lab, check: str, model: str, settings: dict[str, object]) -> dict[str, Array]:
    alone = {"model.history": "none", "model.dispersion": False} if model == "vans" else {}
    run = Run("validation/lone-grain.toml", {"model.equations": model, **alone, **settings})
    (result,) = lab.run({f"{check}, {model}": run}).values()
    return result.track()


def _mark(axes: Axes, model: str, x: Array, y: Array) -> None:
    every = max(len(x) // 20, 1)
    colour = f"C{list(MODELS).index(model)}"
    label = None if model in axes.get_legend_handles_labels()[1] else model
    axes.plot(x[::every], y[::every], MODELS[model], color=colour, mfc="none", label=label)


def _drag(lab: Lab, axes: Axes) -> list[Row]:
    rows = []
    for model in MODELS:
        track = _track(lab, "drag", model, {})
        time, speed = track["time"] / STOKES_TIME, -track["vz"] / STOKES_SPEED
        error = float(np.abs(speed + np.expm1(-time)).max())
        rows += [
            Row.relative(f"Settling speed, m/s, `{model}`", -track["vz"][-1], STOKES_SPEED, 0.01),
            Row.between(f"Greatest error on the way, over v_s, `{model}`", error, high=0.01),
        ]
        _mark(axes, model, time[time < 6], speed[time < 6])
    axes.plot(time[time < 6], -np.expm1(-time[time < 6]), "k", linewidth=1, label="exact")
    axes.set(title="Drag", xlabel="t / τ", ylabel="v / v_s")
    return rows


def _added_mass(lab: Lab, axes: Axes) -> list[Row]:
    rows = []
    for model, density in (("gns", DENSITY), ("vans", DENSITY), ("vans", 100.0)):
        settings: dict[str, object] = {
            "model.added_mass": 0.5,
            "particles.0.density": density,
            "time.step": STOKES_TIME / 10_000,
            "time.steps": 10,
        }
        track = _track(lab, "added mass", model, settings)
        time, velocity = track["time"] / STOKES_TIME, track["vz"] / (GRAVITY * STOKES_TIME)
        exact = (FLUID_DENSITY - density) / (density + FLUID_DENSITY / 2)
        quantity = f"First acceleration over g, ρ_p = {density:g} kg/m³, `{model}`"
        rows.append(Row.relative(quantity, velocity[-1] / time[-1], exact, 0.01))
        _mark(axes, model, 1e3 * time, 1e3 * velocity)
        axes.plot(1e3 * time, 1e3 * exact * time, "k", linewidth=1)
    axes.set(title="Added mass", xlabel="1000 t / τ", ylabel="1000 v / (g τ)")
    return rows


def _lift(lab: Lab, axes: Axes) -> list[Row]:
    shear, height = 1.0, 0.08
    bottom, top = [-shear * height / 2, 0.0, 0.0], [shear * height / 2, 0.0, 0.0]
    settings: dict[str, object] = {
        "model.lift": "saffman",
        "domain.gravity": [-GRAVITY, 0.0, 0.0],
        "boundary.z_min": {"type": "wall", "velocity": bottom},
        "boundary.z_max": {"type": "wall", "velocity": top},
        "fluid.profile": {"type": "linear", "bottom": bottom, "top": top},
    }
    root = math.sqrt(shear * FLUID_DENSITY / VISCOSITY)
    lift = 6.46 * VISCOSITY * (DIAMETER / 2) ** 2 * STOKES_SPEED * root
    drift = lift / (3 * math.pi * VISCOSITY * DIAMETER)
    rows = []
    for model in MODELS:
        smooth = {"fluid.eddies": 0} if model == "vans" else {}
        track = _track(lab, "lift", model, {**settings, **smooth})
        quantity = f"Drift toward the faster fluid, m/s, `{model}`"
        rows.append(Row.relative(quantity, track["vz"][-1], drift, 0.01))
        _mark(axes, model, track["time"] / STOKES_TIME, track["vz"] / drift)
    time = track["time"] / STOKES_TIME
    axes.plot(time, 1 - (1 + time) * np.exp(-time), "k", linewidth=1)
    axes.set(title="Lift", xlabel="t / τ", ylabel="drift / Saffman's")
    return rows


def _pressure(lab: Lab, axes: Axes) -> list[Row]:
    # The step is short so that sound crosses the box many times: the fluid moves as one.
    acceleration, duration, steps = 100.0, 0.16 * STOKES_TIME, 4000
    inflow = {"type": "inflow", "velocity": [0.0, 0.0, acceleration * duration], "ramp": duration}
    settings: dict[str, object] = {
        "domain.gravity": [0.0, 0.0, 0.0],
        "boundary.z_min": inflow,
        "boundary.z_max": "outflow",
        "time.step": duration / steps,
        "time.steps": steps,
        "time.subcycles": 1,
    }
    rows = []
    for model in MODELS:
        track = _track(lab, "pressure", model, settings)
        time, speed = track["time"] / STOKES_TIME, track["vz"] / (acceleration * STOKES_TIME)
        exact = time + (1 - FLUID_DENSITY / DENSITY) * np.expm1(-time)
        quantity = f"Speed in a pressure gradient, over a·τ, `{model}`"
        rows.append(Row.relative(quantity, speed[-1], exact[-1], 0.01))
        _mark(axes, model, time, speed)
    axes.plot(time, exact, "k", linewidth=1)
    axes.plot(time, time + np.expm1(-time), "k:", linewidth=1, label="drag alone")
    axes.set(title="Pressure", xlabel="t / τ", ylabel="v / (a τ)")
    return rows


def _squeeze_film(lab: Lab, axes: Axes, moving: float, fixed: float) -> list[Row]:
    gravity, start, centre = (DIAMETER / moving) ** 3, 1e-3 * DIAMETER, 0.004
    weight = (DENSITY - FLUID_DENSITY) * gravity * math.pi / 6 * moving**3
    rate = weight / (6 * math.pi * VISCOSITY * (moving * fixed / (moving + fixed) / 2) ** 2)
    touching = centre + (moving + fixed) / 2
    anvil = {"density": DENSITY, "diameter": fixed, "positions": [[centre] * 3], "fixed": True}
    settings: dict[str, object] = {
        "domain.size": [2 * centre] * 3,
        "domain.cell_size": 20 * DIAMETER,
        "domain.gravity": [0.0, 0.0, -gravity],
        "model.lubrication_cutoff": 0.5,
        "particles.0.diameter": moving,
        "particles.0.positions": [[centre, centre, touching + start]],
        "particles.1": anvil,
        "time.step": 1 / (200 * rate),
        "time.substeps": 100,
    }
    rows = []
    size = f"{moving / DIAMETER:g} d on {fixed / DIAMETER:g} d"
    for model in MODELS:
        smooth = {"model.roughness": 1e-6} if model == "vans" else {}
        track = _track(lab, "squeeze film", model, {**settings, **smooth})
        time, gap = track["time"], (track["z"] - touching) / start
        # The first fifth is left out, in which the sphere gathers speed.
        late = time > time[-1] / 5
        measured = -np.polyfit(time[late], np.log(gap[late]), 1)[0]
        rows.append(Row.relative(f"Film's decay, 1/s, {size}, `{model}`", measured, rate, 0.02))
        _mark(axes, model, time * rate, gap)
    axes.plot(time * rate, np.exp(-time * rate), "k", linewidth=1)
    axes.set(title=f"Squeeze film, {size}", xlabel="t · exact rate", ylabel="gap / first gap")
    return rows


def study(lab: Lab) -> Findings:
    figure, panels = new_figure(3, 2)
    rows = [
        *_drag(lab, panels[0]),
        *_added_mass(lab, panels[1]),
        *_lift(lab, panels[2]),
        *_pressure(lab, panels[3]),
        *_squeeze_film(lab, panels[4], DIAMETER, 2 * DIAMETER),
        *_squeeze_film(lab, panels[5], 2 * DIAMETER, DIAMETER),
    ]
    return Findings(METHOD, "4 × 4 × 8 cells, and 4³ for the film", rows, figure)
