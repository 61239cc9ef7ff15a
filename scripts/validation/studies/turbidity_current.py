"""A turbidity current, with parcels"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

ORDER = 46
KIND = Kind.EXPERIMENT

LOCK = 0.099
# Gadal and others, run 141: the front's distance from the gate, by the time.
FRONT = {4: 0.266, 6: 0.376, 10: 0.584, 15: 0.778, 20: 0.897, 25: 0.965}

METHOD = """
Sand of 116 µm at a solid fraction of 1% leaves a lock, in parcels of 16 diameters. The front is
where one parcel in 500 lies ahead. The experiment's clock is uncertain by a second, so the two are
aligned at its first point.
"""


REMARKS = """
The current stops too early. Its late front is carried by the sand that is still in suspension, and
ours is of one size and in parcels, which may both make it settle sooner. Neither has been varied.
"""


def study(lab: Lab) -> Findings:
    run = Run("lock-release.toml", {"output.snapshot_interval": 0.5, "time.end": 27})
    (result,) = lab.run({"lock": run}).values()
    frames = list(result.snapshots("particles/position"))
    times = np.array([time for time, _ in frames])
    front = np.array([np.quantile(position[:, 0], 0.998) - LOCK for _, position in frames])
    times += 4 - np.interp(FRONT[4], np.maximum.accumulate(front), times)
    rows = [
        Row.relative(
            f"The front at {time} s, m", float(np.interp(time, times, front)), way, 0.15
        ).using("parcels of 16")
        for time, way in list(FRONT.items())[1:]
    ]
    rows.append(Row.reported("The shift of our clock, s", float(times[0])).using("parcels of 16"))
    figure, (axes,) = new_figure()
    axes.plot(list(FRONT), list(FRONT.values()), "ks", label="Gadal and others")
    axes.plot(times, front, label="dps-mpi")
    axes.set(xlabel="time, s", ylabel="the front's distance from the gate, m")
    box = f"155 × 20 × 21 cells, with {result.summary['particles']} parcels"
    return Findings(METHOD, box, rows, figure, REMARKS)
