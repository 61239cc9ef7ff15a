"""What each study last found, in a file of its own. The pages are made from these files."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from inspect import cleandoc
from os.path import normpath
from pathlib import Path

from .findings import Findings, Kind, Row
from .lab import ROOT, Lab
from .result import Result

FOLDER = ROOT / "docs" / "validation" / "findings"


def write_whole(path: Path, text: str) -> None:
    """An interruption leaves the old file as it was."""
    partial = path.with_suffix(".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


@dataclass(frozen=True)
class Record:
    name: str
    title: str
    order: int
    kind: Kind
    command: str
    cost: str
    cases: list[str]
    box: str
    method: str
    remarks: str
    rows: list[Row]

    @staticmethod
    def of(name: str, title: str, order: int, kind: Kind, findings: Findings, lab: Lab) -> Record:
        seconds = sum(Result(directory).summary["seconds"]["total"] for directory in lab.used)
        time = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
        runs = "1 run" if len(lab.used) == 1 else f"{len(lab.used)} runs"
        return Record(
            name=name,
            title=title,
            order=order,
            kind=kind,
            command=f"scripts/validate {name}{' --full' if lab.full else ''}",
            cost=f"{runs}, {time}",
            cases=sorted({normpath(f"configs/{run.case}") for run in lab.used.values()}),
            box=findings.box.rstrip("."),
            method=cleandoc(findings.method),
            remarks=cleandoc(findings.remarks),
            rows=[row.against(row.kind or kind) for row in findings.rows],
        )

    @staticmethod
    def load_all() -> list[Record]:
        """In the order of the pages."""
        records = []
        for path in FOLDER.glob("*.json"):
            stored = json.loads(path.read_text(encoding="utf-8"))
            rows = [Row(**row | {"kind": Kind(row["kind"])}) for row in stored["rows"]]
            records.append(Record(**stored | {"kind": Kind(stored["kind"]), "rows": rows}))
        return sorted(records, key=lambda record: (record.order, record.name))

    def save(self) -> None:
        """With a line for each row, so that a diff shows which figures moved."""
        stored = asdict(self)
        rows = ",\n".join(f"    {_json(row)}" for row in stored.pop("rows"))
        entries = "".join(f'  "{key}": {_json(value)},\n' for key, value in stored.items())
        FOLDER.mkdir(parents=True, exist_ok=True)
        write_whole(FOLDER / f"{self.name}.json", f'{{\n{entries}  "rows": [\n{rows}\n  ]\n}}\n')

    def rows_of(self, kind: Kind) -> list[Row]:
        return [row for row in self.rows if row.kind is kind]


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
