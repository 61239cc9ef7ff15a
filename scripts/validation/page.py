"""Writes the pages of validation from the stored findings, one page for each kind of reference.

A study's method and plot are on the page of its own kind. Each row is on the page of the row's.
"""

import fcntl
import re
from collections.abc import Iterable, Sequence
from textwrap import fill

from matplotlib.figure import Figure

from . import plots
from .findings import Kind, Row
from .lab import OUTPUT, ROOT
from .record import Record, write_whole

DOCS = ROOT / "docs"

FILES = {
    Kind.EXPERIMENT: "validation.md",
    Kind.EXACT: "validation-exact.md",
    Kind.PAPER: "validation-paper.md",
    Kind.SELF: "validation-self.md",
}
AGAINST = {
    Kind.EXPERIMENT: "experiments",
    Kind.EXACT: "exact solutions and independent codes",
    Kind.PAPER: "the paper",
    Kind.SELF: "ourselves",
}
REFERENCES = {
    Kind.EXACT: """\
The references here are exact solutions, conservation laws, and the published simulations of
independent codes. The speed that a drag law gives counts as exact where the program uses that same
law. These checks show that the equations are solved correctly, not that they describe nature.""",
    Kind.PAPER: """\
The paper is Rettinger and Rüde, *A Coupled Lattice Boltzmann Method and Discrete Element Method for
Discrete Particle Simulations of Particulate Flows* (arXiv 1711.00336). Its figures come from
simulations. These checks repeat them with its model, `gns`, which is not the default.""",
    Kind.SELF: """\
The reference here is another run of this program, or a bound that we chose. These checks show what
steps, cells and shortcuts change. They do not show that either run is right.""",
}

READING = """\
An experiment is a measurement, or a correlation fitted to measurements. At default settings, a case
gives its geometry, cells, materials and start, and leaves the models and the steps to the program.
The tolerances are ours. A row that is "reported" has none, and may be far from its reference."""

RUNNING = """\
## Running the studies

`scripts/validate` runs cases from `configs/`, writes these four pages, and exits with 1 if any
value misses its tolerance.

| command | effect |
| --- | --- |
| `scripts/validate` | Runs every study, skipping runs whose case and settings are already done. |
| `scripts/validate NAME…` | Runs the named studies, and keeps the others' figures. |
| `--list` | Names the studies. |
| `--full` | Uses the published sizes and settings, which take many times longer. |
| `--jobs N` | Keeps N runs going side by side, on one thread each. The default is one a core. |
| `--fresh` | Redoes the runs, as is needed after a change to the solver. |
| `--pages` | Runs nothing, and writes the pages from the figures in `docs/validation/findings/`. |

`DPS_MPI` names a program to use instead of building one, and `PYTHON` an interpreter that has
`scripts/requirements.txt` instead of `.venv`. Each run stays in `output/validation/`, with its
command at the top of `log.txt`. The time beside a study's command is the sum over its runs, and
only a rough guide. `scripts/validation/__init__.py` shows how to add a study."""

COLUMNS = ("quantity", "reference", "ours", "tolerance", "result")


def publish(record: Record, figure: Figure) -> None:
    """Replaces one study's findings and plot, and leaves the others as they are."""
    plots.save(figure, DOCS / "validation" / f"{record.name}.png")
    record.save()
    write_pages()


def write_pages() -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    with (OUTPUT / "page.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        records = Record.load_all()
        for kind, file in FILES.items():
            own = [record for record in records if record.kind is kind or record.rows_of(kind)]
            parts = _experiments(records) if kind is Kind.EXPERIMENT else _checks(own, kind)
            parts += [part for record in own for part in _section(record, kind)]
            write_whole(DOCS / file, "\n\n".join(part for part in parts if part) + "\n")


def _experiments(records: list[Record]) -> list[str]:
    """The top of the first page. A reported row without a reference is only in its section."""
    compared = [
        (record, row)
        for record in records
        for row in record.rows_of(Kind.EXPERIMENT)
        if row.reference or row.passed is not None
    ]
    default = [(record, row) for record, row in compared if not row.settings]
    others = [(record, row) for record, row in compared if row.settings]
    passed, missed = _tally(row for _, row in default)
    other_passed, other_missed = _tally(row for _, row in others)
    kinds = []
    for kind in REFERENCES:
        tally = _tally(row for record in records for row in record.rows_of(kind))
        kinds.append([f"[{AGAINST[kind].capitalize()}]({FILES[kind]})", *map(str, tally)])
    return [
        "# Validation",
        _wrap(
            f"Against experiments, at default settings, {passed} comparisons pass and {missed} "
            f"miss. [With other settings](#experiments-with-other-settings), {other_passed} pass "
            f"and {other_missed} miss. [Checks that are not experiments](#other-checks) have pages "
            "of their own."
        ),
        _overview(default),
        READING,
        "## Experiments with other settings",
        _overview(others),
        "## Other checks",
        _table(["against", "passed", "missed"], kinds),
        RUNNING,
    ]


def _checks(records: list[Record], kind: Kind) -> list[str]:
    """The top of each other page."""
    lines = [[_link(record), *map(str, _tally(record.rows_of(kind)))] for record in records]
    return [
        f"# Checks against {AGAINST[kind]}",
        REFERENCES[kind],
        _wrap(
            f"[Validation]({FILES[Kind.EXPERIMENT]}) has the experiments, and describes "
            "`scripts/validate`, which writes this page."
        ),
        _table(["study", "passed", "missed"], lines),
    ]


def _section(record: Record, kind: Kind) -> list[str]:
    head = f"## {record.title}"
    rows = record.rows_of(kind)
    table = _table([*COLUMNS, "settings"], [[*_cells(row), row.settings] for row in rows])
    if kind is not record.kind:
        place = f"[{AGAINST[record.kind]}]({FILES[record.kind]}#{_anchor(record)})"
        return [head, _wrap(f"The method and the plot are with the rows against {place}."), table]
    facts = [
        f"- Command: `{record.command}` ({record.cost})",
        f"- Case: {', '.join(f'`{case}`' for case in record.cases)}",
        f"- Box: {record.box}",
    ]
    for other, file in FILES.items():
        if other is not kind and record.rows_of(other):
            _, missed = _tally(record.rows_of(other))
            note = f", with {missed} missed" if missed else ""
            facts.append(f"- More rows: [against {AGAINST[other]}]({file}#{_anchor(record)}){note}")
    plot = f"![{record.title}](validation/{record.name}.png)"
    return [head, record.method, "\n".join(facts), plot, table, record.remarks]


def _overview(rows: list[tuple[Record, Row]]) -> str:
    """Rows of several studies, each of which is named beside its first."""
    lines, previous = [], None
    for record, row in rows:
        study = "" if record is previous else _link(record)
        lines.append([study, *_cells(row), row.settings])
        previous = record
    return _table(["study", *COLUMNS, "settings"], lines)


def _cells(row: Row) -> list[str]:
    return [row.quantity, row.reference, row.value, row.tolerance, row.verdict]


def _table(header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    """Without a column of settings that is empty throughout."""
    if not lines:
        return ""
    used = [
        column
        for column, name in enumerate(header)
        if name in COLUMNS or any(line[column] for line in lines)
    ]
    return "\n".join(
        "| " + " | ".join(line[column].replace("|", "\\|") for column in used) + " |"
        for line in (header, ["---"] * len(header), *lines)
    )


def _tally(rows: Iterable[Row]) -> tuple[int, int]:
    """How many pass, and how many miss."""
    verdicts = [row.passed for row in rows]
    return verdicts.count(True), verdicts.count(False)


def _link(record: Record) -> str:
    return f"[{record.title}](#{_anchor(record)})"


def _anchor(record: Record) -> str:
    return re.sub(r"[^\w\- ]", "", record.title.lower()).replace(" ", "-")


def _wrap(text: str) -> str:
    """Breaks no line inside a link."""
    joined = re.sub(r"\[.*?\]", lambda label: label[0].replace(" ", "\0"), text)
    return fill(joined, 100, break_long_words=False, break_on_hyphens=False).replace("\0", " ")
