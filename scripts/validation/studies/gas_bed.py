"""A bubbling gas bed against experiment"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

ORDER = 48
KIND = Kind.EXPERIMENT

LOWEST, HIGHEST = 0.094, 0.149
AVERAGE_FROM = 0.3

METHOD = f"""
Air at 0.9 m/s fluidizes 17,562 polystyrene spheres in a thin column, with the default models. Van
Wachem and others (2001) saw the bed's height swing between {LOWEST} and {HIGHEST} m, two to three
times a second; the reference is the middle of that range. Our height is twice the mean height of
the spheres, from {AVERAGE_FROM} s on. The run lasts 1 s, or 4 s with `--full`.
"""


def study(lab: Lab) -> Findings:
    run = Run("fluidized-bed-gas.toml", {"time.end": 4.0 if lab.full else 1.0})
    (result,) = lab.run({"bed": run}).values()
    time, height = result.series["time"], 2 * result.series["particle_position_z"]
    late = height[time >= AVERAGE_FROM]
    padded = 16 * len(late)
    spectrum = np.abs(np.fft.rfft(late - late.mean(), padded))
    frequency = np.fft.rfftfreq(padded, time[1] - time[0])[np.argmax(spectrum)]
    rows = [
        Row.relative("Mean height, m", float(late.mean()), (LOWEST + HIGHEST) / 2, 0.15),
        Row.reported("Least height, m", float(late.min()), LOWEST),
        Row.reported("Greatest height, m", float(late.max()), HIGHEST),
        Row.reported("Swings a second", float(frequency), 2.5),
    ]
    figure, (axes,) = new_figure()
    axes.axhspan(LOWEST, HIGHEST, color="0.9", label="van Wachem and others")
    axes.plot(time, height, label="dps-mpi")
    axes.set(xlabel="time, s", ylabel="height of the bed, m")
    return Findings(METHOD, "90 × 8 × 300 mm, in cells of 2 mm", rows, figure)
