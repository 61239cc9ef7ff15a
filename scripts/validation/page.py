"""Keeps docs/validation.md: a section a study, and a table of them at the top."""

import fcntl
import re
from inspect import cleandoc

from . import plots
from .findings import Findings
from .lab import OUTPUT, ROOT, Lab
from .result import Result

PAGE = ROOT / "docs" / "validation.md"

HEAD = """\
# Validation

`scripts/validate` writes this page. It runs cases from `configs/`, compares them with exact
solutions, experiments and published results, and exits with 1 if any value misses its tolerance.
"The paper" is Rettinger and Rüde, *A Coupled Lattice Boltzmann Method and Discrete Element Method
for Discrete Particle Simulations of Particulate Flows* (arXiv 1711.00336).

| command | effect |
| --- | --- |
| `scripts/validate` | Runs every study, skipping runs whose case and settings are already done. |
| `scripts/validate NAME…` | Runs the named studies. `--list` names them all. |
| `--full` | Uses the published sizes and settings, which take many times longer. |
| `--jobs N` | Keeps N runs going side by side, on one thread each. The default is one a core. |
| `--fresh` | Redoes the runs, as is needed after a change to the solver. |

`DPS_MPI` names a program to use instead of building one, and `PYTHON` an interpreter that has
`scripts/requirements.txt` instead of `.venv`. Each run stays in `output/validation/`, with its
command at the top of `log.txt`. The time beside a command below is the sum over its runs, and only
a rough guide. `scripts/validation/__init__.py` shows how to add a study.

A section that begins with "Measured with release 0.1.0" has not been run with the present default
models. Running its study replaces it. Only the sections on turbulent channels, suspended sand, wide
cells, the turbidity current, history, single grains, parcels, resting grains, solids that move, the
stirred tank and the screw feeder have been run with the present [shortcuts](shortcuts.md) and
[closures](turbulence.md).

| study | passed | missed |
| --- | --- | --- |
"""

SECTION = re.compile(
    r"<!-- study (?P<name>\S+) order=(?P<order>\d+) passed=(?P<passed>\d+) missed=(?P<missed>\d+)"
    r" -->\n## (?P<title>[^\n]*).*?<!-- end -->\n",
    re.DOTALL,
)


def write_section(name: str, title: str, order: int, findings: Findings, lab: Lab) -> None:
    """Replaces one study's section and plot, and leaves the others as they are."""
    plots.save(findings.figure, PAGE.with_suffix("") / f"{name}.png")
    section = _section(name, title, order, findings, lab)
    OUTPUT.mkdir(parents=True, exist_ok=True)
    with (OUTPUT / "page.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        old = PAGE.read_text(encoding="utf-8") if PAGE.exists() else ""
        latest = {found["name"]: found for found in SECTION.finditer(old + section)}
        sections = sorted(latest.values(), key=lambda found: (int(found["order"]), found["name"]))
        index = "".join(
            f"| [{found['title']}](#{_anchor(found['title'])}) "
            f"| {found['passed']} | {found['missed']} |\n"
            for found in sections
        )
        partial = PAGE.with_suffix(".partial")
        text = "\n".join([HEAD + index, *(found[0] for found in sections)])
        partial.write_text(text, encoding="utf-8")
        partial.replace(PAGE)


def _anchor(title: str) -> str:
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def _section(name: str, title: str, order: int, findings: Findings, lab: Lab) -> str:
    verdicts = [row.passed for row in findings.rows]
    table = ["| quantity | reference | ours | tolerance | result |", "| --- " * 5 + "|"]
    for row in findings.rows:
        cells = (row.quantity, row.reference, row.value, row.tolerance, row.verdict)
        table.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    cases = ", ".join(sorted({f"`configs/{run.case}`" for run in lab.used.values()}))
    seconds = sum(Result(directory).summary["seconds"]["total"] for directory in lab.used)
    cost = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
    runs = "1 run" if len(lab.used) == 1 else f"{len(lab.used)} runs"
    paragraphs = [
        f"<!-- study {name} order={order} passed={verdicts.count(True)} "
        f"missed={verdicts.count(False)} -->\n## {title}",
        cleandoc(findings.method),
        f"- Command: `scripts/validate {name}{' --full' if lab.full else ''}` ({runs}, {cost})\n"
        f"- Case: {cases}\n- Box: {findings.box.rstrip('.')}",
        f"![{title}](validation/{name}.png)",
        "\n".join(table),
        cleandoc(findings.remarks),
        "<!-- end -->\n",
    ]
    return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)
