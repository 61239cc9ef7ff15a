"""Discharge of a hopper"""

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

ORDER = 74
KIND = Kind.EXPERIMENT

DIAMETER, GRAVITY, PACKING = 0.004, 9.81, 0.58
OPENINGS = (6, 8, 10)
# Beverloo, Leniger and van de Velde (1961): W = C·ρ_b·√g·(D − k·d)^(5/2).
COEFFICIENT, ANNULUS = 0.58, 1.4
START, END = 0.2, 0.7

METHOD = f"""
Dry beads drain from a silo 23 diameters wide through a 45° cone, with outlets of 6, 8 and 10
diameters. The rate is the slope of `removed` from {START} s to {END} s. Beverloo's law is
W = C·ρ_b·√g·(D − k·d)^(5/2). The exponent is fitted with his k = {ANNULUS}, and C is given for a
packing of {PACKING}; his {COEFFICIENT} is for flat bottoms and mostly angular grains. The flow is
steady if the second half of that time has the rate of the first, while the level falls.
"""


def _case(opening: int) -> Run:
    radius = opening * DIAMETER / 2
    cone = {"solids.1.start_radius": radius - 0.008, "solids.1.end_radius": radius + 0.15}
    return Run("hopper.toml", cone)


def _rate(result: Result, start: float, end: float) -> float:
    time, removed = result.series["time"], result.series["removed"]
    within = (start <= time) & (time <= end)
    return float(np.polyfit(time[within], removed[within], 1)[0])


def study(lab: Lab) -> Findings:
    results = lab.run({opening: _case(opening) for opening in OPENINGS})
    rates = np.array([_rate(result, START, END) for result in results.values()])
    widths = np.array(OPENINGS) - ANNULUS
    exponent = np.polyfit(np.log(widths), np.log(rates), 1)[0]
    beverloo = PACKING * np.sqrt(GRAVITY / DIAMETER) * widths**2.5 / (np.pi / 6)

    rows = [Row.relative("Exponent", exponent, 2.5, 0.1)]
    figure, (history, law) = new_figure(2)
    for (opening, result), coefficient in zip(results.items(), rates / beverloo, strict=True):
        middle = (START + END) / 2
        ratio = _rate(result, middle, END) / _rate(result, START, middle)
        rows.append(
            Row.relative(f"D = {opening} d, late rate over early", ratio, 1, 0.1).against(Kind.SELF)
        )
        rows.append(Row.reported(f"D = {opening} d, C", coefficient, COEFFICIENT))
        history.plot(result.series["time"], result.series["removed"], label=f"D = {opening} d")
    totals = [each.series["particles"] + each.series["removed"] for each in results.values()]
    row = Row.holds("Present + removed never changes", not any(map(np.ptp, totals)))
    rows.append(row.against(Kind.EXACT))
    history.set(xlabel="time, s", ylabel="particles removed")
    law.plot(widths, rates, "o", label="ours")
    law.plot(widths, COEFFICIENT * beverloo, "k", label="Beverloo")
    law.set(xlabel="(D − 1.4 d) / d", ylabel="particles a second", xscale="log", yscale="log")
    return Findings(METHOD, f"About {round(totals[1][0], -2):.0f} particles", rows, figure)
