"""Sand under a held flow, which several studies share."""

import math

from validation import Result, Run

from ._grains import GRAVITY, WATER

DIAMETER, QUARTZ, BED, KARMAN, CRITICAL = 0.001, 2650.0, 0.005, 0.41, 0.047
WEIGHT = (QUARTZ - WATER.density) * GRAVITY * DIAMETER
FLUX_UNIT = DIAMETER * math.sqrt(WEIGHT / WATER.density)


def wong_parker(shields: float) -> float:
    return 4.93 * math.pow(max(shields - CRITICAL, 0), 1.6)


def meyer_peter_mueller(shields: float) -> float:
    return 8 * math.pow(max(shields - CRITICAL, 0), 1.5)


def band(shields: float) -> tuple[float, float]:
    """The least and the greatest q* that flumes give."""
    return 2 / 3 * wong_parker(shields), 1.5 * meyer_peter_mueller(shields)


def held_flume(
    cell: int, length: int, speed: float, end: float, changes: dict[str, object] | None = None
) -> Run:
    """Lengths are in diameters, and `speed` is the mean over the water's depth."""
    height = DIAMETER * cell * (15 + math.ceil(BED / DIAMETER / cell))
    plan, depth = [length * DIAMETER, length * DIAMETER / 2], height - BED
    settings = {
        "domain.size": [*plan, height],
        "domain.cell_size": cell * DIAMETER,
        "particles.0.region.max": [*plan, 0.0016],
        "particles.1.region.max": [*plan, 0.0054],
        "fluid.mean_velocity.0": speed * depth / height,
        "fluid.profile.friction_velocity": KARMAN * speed / (math.log(30 * depth / DIAMETER) - 1),
        "time.end": end,
    }
    return Run("validation/held-flume.toml", {**settings, **(changes or {})})


def transport(result: Result, last: float = 0.5) -> tuple[float, float]:
    """The Shields number of the driving force on the water, and q*."""
    depth = result.case["domain"]["size"][2] - result.mean("bed_height", last)
    shields = result.mean("driving_force_x", last) * depth / WEIGHT
    return shields, result.mean("bed_load_flux", last) / FLUX_UNIT
