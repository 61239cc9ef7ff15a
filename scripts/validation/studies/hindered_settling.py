"""Hindered settling"""

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, RunFailed, new_figure

from . import _suspension as box

ORDER = 10
KIND = Kind.PAPER

FRACTIONS = (0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
RESOLUTIONS = {"¼": 0.25, "½": 0.5, "1": 1.0}
QUICK: dict[str, object] = {"time.multirate": True, "time.substeps": 5}
QUICK_STOKES_TIMES = 10
# Up to here the beads take longer to rearrange, and a run is cheap.
DILUTE = 0.1

METHOD = """
Glass beads of 0.35 mm settle in a periodic box of water, in the paper's model (`gns`, Tenneti's
drag). The slip is the particles' mean velocity less the fluid's, over the last third of the run,
in units of the 0.048 m/s that Baldock and others (2004) measured for one bead. The reference is the
slip at which Tenneti's drag carries a uniform suspension. Richardson and Zaki's curve is drawn as
the paper draws it, although it gives the speed against a vessel, which is (1 − φ) times the slip.
"""

DEPARTURES = f"""
The small box departs from the paper's settings in three ways: `time.multirate` is on, a subcycle
has {QUICK["time.substeps"]} substeps instead of 50, and above φ = {DILUTE} a run lasts
{QUICK_STOKES_TIMES} Stokes times instead of 30. Two rows against ourselves take these departures
back, at φ = 0.3 and d/Δx = ½.
"""


REMARKS = """
The paper's method interpolates a solid fraction that includes the particle itself. At d/Δx = 1 that
is 0.065, more than a dilute suspension has in all, and it slows the particle. The two rows in
`vans` show the same case with and without the particle's own disturbance taken out, which `gns` may
not do. That recovers about two fifths of the difference. A start from independent random positions
does not change it.
"""


def _case(full: bool, fraction: float, resolution: float) -> Run:
    if full:
        return box.suspension(full, fraction, resolution)
    length = 30 if fraction <= DILUTE else QUICK_STOKES_TIMES
    return box.suspension(full, fraction, resolution, length, QUICK)


def study(lab: Lab) -> Findings:
    results: dict[tuple[float, str], Result] = {}
    fractions, failed = [], []
    for fraction in FRACTIONS:
        runs = {(fraction, name): _case(lab.full, fraction, d) for name, d in RESOLUTIONS.items()}
        try:
            results |= lab.run(runs)
            fractions.append(fraction)
        except RunFailed as failure:
            print(f"  {failure}")
            failed.append(
                Row.holds(f"φ = {fraction}, the runs reach their end", False).against(Kind.SELF)
            )
    slips = {key: box.slip(result) for key, result in results.items()}

    rows = []
    for (fraction, name), slip in slips.items():
        quantity = (f"φ = {fraction}" if fraction else "One sphere") + f", d/Δx = {name}"
        reference = box.tenneti_slip(fraction) if fraction else 1.0
        if name == "1":
            row = Row.reported(quantity, slip, reference)
        else:
            row = Row.relative(quantity, slip, reference, 0.08)
        rows.append(row if fraction else row.against(Kind.EXPERIMENT).using("the paper's model"))
        if fraction and name == "1":
            three = [slips[fraction, other] for other in RESOLUTIONS]
            spread = max(three) / min(three)
            row = Row.between(f"φ = {fraction}, greatest over least", spread, high=1.1)
            rows.append(row.against(Kind.SELF))
    rows += failed
    corrections = {
        f"φ = 0.05, d/Δx = 1, in `vans` {word} `self_correction`": box.suspension(
            lab.full,
            0.05,
            1.0,
            QUICK_STOKES_TIMES,
            {**QUICK, "model.equations": "vans", "model.self_correction": word == "with"},
        )
        for word in ("without", "with")
    }
    for quantity, result in lab.run(corrections).items():
        rows.append(Row.reported(quantity, box.slip(result), box.tenneti_slip(0.05)))
    if not lab.full:
        checks = {
            "Against the paper's substeps, without `multirate`": box.suspension(
                lab.full, stokes_times=QUICK_STOKES_TIMES, changes={"particles.0.seed": 1}
            ),
            "Against the paper's length of run": box.suspension(lab.full, changes=QUICK),
        }
        for quantity, result in lab.run(checks).items():
            rows.append(
                Row.relative(quantity, slips[0.3, "½"], box.slip(result), 0.02).against(Kind.SELF)
            )

    figure, (curve, history) = new_figure(2)
    solid = np.linspace(0, 0.6, 121)
    reynolds = box.FLUID_DENSITY * box.TERMINAL_SPEED * box.DIAMETER / box.VISCOSITY
    curve.plot(solid, (1 - solid) ** (4.45 * reynolds**-0.1), "k", label="Richardson–Zaki")
    curve.plot(solid, [box.tenneti_slip(each) for each in solid], "k:", label="Tenneti's balance")
    for name, marker in zip(RESOLUTIONS, "os^"):
        ours = [slips[fraction, name] for fraction in fractions]
        curve.plot(fractions, ours, marker, fillstyle="none", label=f"d/Δx = {name}")
    curve.set(xlabel="solid fraction φ", ylabel="slip / 0.048 m/s", ylim=(0, None))
    for fraction in fractions:
        result = results[fraction, "½"]
        time, slip_history = result.series["time"] / box.STOKES_TIME, box.slip_history(result)
        history.plot(time, slip_history, "C1", linewidth=1)
        label = f"φ = {fraction}" if fraction else "one sphere"
        history.text(time[-1], slip_history[-1], label, ha="right", va="bottom", size="x-small")
    history.set(xlabel="time / Stokes time, at d/Δx = ½", ylim=curve.get_ylim())

    method = METHOD if lab.full else METHOD + DEPARTURES
    return Findings(method, f"{box.width(lab.full)}³ diameters", rows, figure, REMARKS)
