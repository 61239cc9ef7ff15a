"""Settling in a closed column"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from ._grains import BEAD, richardson_zaki, volume

ORDER = 40
KIND = Kind.EXPERIMENT

FRACTIONS = (0.05, 0.1, 0.2, 0.3, 0.4)
HEIGHT, FALL = 80 * BEAD, 14 * BEAD

METHOD = """
The paper's beads start evenly spread in a closed column of water, with the default model, and the
run ends when the front should have fallen 14 diameters. The front is where the suspension would
end if the highest quarter of the beads were spread at the initial solid fraction. The reference is
Richardson and Zaki's 0.048 m/s · (1 − φ)^3.36. The two fluxes are means over the second half of the
run and the part of the column that neither the front nor the sediment has reached.
"""


def study(lab: Lab) -> Findings:
    width = (24 if lab.full else 8) * BEAD
    results = lab.run(
        {
            fraction: Run(
                "settling-column.toml",
                {
                    "domain.size": [width, width, HEIGHT],
                    "particles.0.fraction": fraction,
                    "time.end": FALL / richardson_zaki(fraction),
                },
            )
            for fraction in FRACTIONS
        }
    )
    fronts, fluxes, speeds = [], [], []
    for fraction, result in results.items():
        heights = np.sort(result.final("particles/position")[:, 2])[::-1]
        above = len(heights) // 4
        front = heights[above] + above * volume(BEAD) / (fraction * width**2)
        speeds.append((HEIGHT - front) / result.summary["time"])
        name = f"φ = {fraction}"
        fronts.append(
            Row.relative(f"{name}: the front, m/s", speeds[-1], richardson_zaki(fraction), 0.12)
        )

        profile = result.table("profiles/height.csv")
        middle = (profile["position"] > 0.45 * HEIGHT) & (profile["position"] < 0.7 * HEIGHT)
        solid = profile["solid_fraction"][middle]
        upward = np.mean((1 - solid) * profile["fluid_velocity_z"][middle])
        downward = -np.mean(solid * profile["particle_velocity_z"][middle])
        row = Row.relative(f"{name}: fluid flux over solid flux", float(upward / downward), 1, 0.05)
        fluxes.append(row.against(Kind.EXACT))

    figure, (axes,) = new_figure()
    curve = np.linspace(0, 0.45, 50)
    axes.plot(
        curve, [richardson_zaki(fraction) for fraction in curve], "k", label="Richardson and Zaki"
    )
    axes.plot(FRACTIONS, speeds, "o", label="dps-mpi")
    axes.set(xlabel="solid fraction", ylabel="speed of the front, m/s")
    box = f"{width / BEAD:.0f} × {width / BEAD:.0f} × 80 diameters"
    return Findings(METHOD, box, fronts + fluxes, figure)
