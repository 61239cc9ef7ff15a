"""Momentum in a periodic box"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from ._grains import volume

ORDER = 44
KIND = Kind.EXACT

METHOD = """
Beads of mixed sizes are thrown through still water with the default model, and settle against a
balancing pressure gradient for 1000 steps. The drift is the largest change of the total momentum of
both phases, over the sum of the magnitudes of the beads' momenta at the end.
"""


def study(lab: Lab) -> Findings:
    sizes = {"distribution": "lognormal", "median": 3.5e-4, "sigma": 0.15}
    settings = {
        "domain.size": [0.0042] * 3,
        "particles.0.diameter": sizes,
        "particles.0.velocity": [0.03, -0.02, 0.01],
        "time.steps": 1000,
    }
    results = lab.run(
        {
            updates: Run("validation/box.toml", {**settings, "time.lattice_steps": updates})
            for updates in ("auto", 1, 7, 40)
        }
    )
    figure, (axes,) = new_figure()
    rows = []
    for updates, result in results.items():
        momentum = np.array([result.series[f"momentum_{axis}"] for axis in "xyz"]).T
        masses = result.final("particles/density") * np.vectorize(volume)(
            result.final("particles/diameter")
        )
        scale = np.sum(masses * np.linalg.norm(result.final("particles/velocity"), axis=1))
        drift = np.linalg.norm(momentum - momentum[0], axis=1) / scale
        axes.semilogy(result.series["step"][1:], drift[1:], label=f"lattice_steps = {updates}")
        rows.append(Row.between(f"Drift, `lattice_steps` = {updates}", drift.max(), high=1e-10))
    axes.axhline(1e-10, color="k", label="the bound")
    axes.set(xlabel="step", ylabel="drift of the total momentum")
    return Findings(METHOD, "12³ diameters", rows, figure)
