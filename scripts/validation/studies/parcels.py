"""Parcels against their grains"""

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

ORDER = 62
KIND = Kind.SELF

# The least saving in the particles' time for each width of a parcel.
SAVINGS = {2: 6, 4: 40}

METHOD = """
Glass beads settle in a periodic box at a solid fraction of 0.3, and others are fluidized by water.
Each runs with single grains, and with parcels of two and of four diameters, in cells of four. The
bed's height is twice the particles' mean. The saving is in the time of the substeps.
"""


def slip(result: Result) -> float:
    return result.mean("fluid_velocity_z", 0.3) - result.mean("particle_velocity_z", 0.3)


def study(lab: Lab) -> Findings:
    box = {"domain.size": [0.0112] * 3, "domain.cell_size": 0.0014, "time.end": 0.1}
    bed = {
        "domain.size": [0.02, 0.02, 0.048],
        "domain.cell_size": 0.004,
        "particles.0.region.max": [0.02, 0.02, 0.016],
        "particles.0.fraction": 0.5,
        "probes": [],
        "time.end": 1.4,
    }
    cases = {"box": ("validation/box.toml", box), "bed": ("fluidized-bed-liquid.toml", bed)}
    results = lab.run(
        {
            (name, parcel): Run(case, {**settings, "particles.0.parcel": parcel})
            for parcel in (1, *SAVINGS)
            for name, (case, settings) in cases.items()
        }
    )

    def height(parcel: int) -> float:
        return 2 * results["bed", parcel].mean("particle_position_z", 0.3)

    rows = []
    for parcel, saving in SAVINGS.items():
        name = f"Parcels of {parcel}"
        slips = slip(results["box", parcel]), slip(results["box", 1])
        rows.append(Row.relative(f"{name}: slip, m/s", *slips, 0.05))
        rows.append(Row.relative(f"{name}: the bed's height, m", height(parcel), height(1), 0.05))
        for case in cases:
            single, ours = (
                results[case, key].summary["seconds"]["particles"] for key in (1, parcel)
            )
            rows.append(Row.between(f"{name}: saving in the {case}", single / ours, low=saving))
    figure, (axes,) = new_figure()
    for parcel in (1, *SAVINGS):
        series = results["bed", parcel].series
        axes.plot(series["time"], 2 * series["particle_position_z"], label=f"parcel = {parcel}")
    axes.set(xlabel="time, s", ylabel="height of the bed, m")
    return Findings(METHOD, "18,775 beads in the box, and 6,112 in the bed", rows, figure)
