"""A screw feeder"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

ORDER = 77
KIND = Kind.SELF

SPEEDS, FILLING, TURNS = (2, 3, 4), 3.5, 7
# What one turn sweeps between the shaft and the tube, m³.
SWEPT = np.pi * (0.02**2 - 0.005**2) * 0.03

METHOD = f"""
The example `screw-feeder` makes {TURNS} turns at each of three speeds. The rate is the slope of
`removed` once the tube has filled, after {FILLING} turns. A slow screw that runs full moves the
same volume with every turn, so its rate is in proportion to its speed.
"""


def _case(speed: int) -> Run:
    spin = [-2 * np.pi * speed, 0.0, 0.0]
    settings = {"solids.0.motion.angular_velocity": spin, "solids.1.angular_velocity": spin}
    return Run("screw-feeder.toml", {**settings, "time.end": TURNS / speed})


def study(lab: Lab) -> Findings:
    figure, (history,) = new_figure()
    per_turn, results = {}, lab.run({speed: _case(speed) for speed in SPEEDS})
    for speed, result in results.items():
        turns, removed = speed * result.series["time"], result.series["removed"]
        per_turn[speed] = np.polyfit(turns[turns >= FILLING], removed[turns >= FILLING], 1)[0]
        history.plot(turns, removed, label=f"{speed} a second")
    history.set(xlabel="turns", ylabel="particles removed")
    rows = [
        Row.relative(
            f"Rate at {speed} turns a second, over that at 2",
            speed * per_turn[speed] / (2 * per_turn[2]),
            speed / 2,
            0.1,
        )
        for speed in SPEEDS[1:]
    ]
    volume = np.mean(np.pi / 6 * results[2].final("particles/diameter") ** 3)
    rows.append(Row.reported("Solid volume over swept volume", per_turn[2] * volume / SWEPT))
    return Findings(
        METHOD, f"About {round(results[2].series['particles'][0], -2):.0f} particles", rows, figure
    )
