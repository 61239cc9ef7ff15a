"""What a study hands back: rows to judge, a figure and its method."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum

from matplotlib.figure import Figure


def _text(number: float) -> str:
    return f"{number:.4g}".replace("-", "−")


class Kind(str, Enum):
    """Where a reference comes from. Each kind has its own page."""

    # A measurement, or a correlation fitted to measurements.
    EXPERIMENT = "experiment"
    # An exact solution, a conservation law, or the published simulation of an independent code.
    # Also the speed that a drag law gives, where the program uses that same law.
    EXACT = "exact"
    # Rettinger and Rüde's results.
    PAPER = "paper"
    # Another run of this program, or a bound that we chose.
    SELF = "self"


@dataclass(frozen=True)
class Row:
    """One comparison. A value that is not a number misses. Without a kind, it has its study's."""

    quantity: str
    reference: str
    value: str
    tolerance: str
    passed: bool | None
    kind: Kind | None = None
    settings: str = ""

    def against(self, kind: Kind) -> Row:
        """This row, with a reference of another kind than its study's."""
        return replace(self, kind=kind)

    def using(self, settings: str) -> Row:
        """Names what was not left at its default, which keeps the row out of the opening table."""
        return replace(self, settings=settings)

    @staticmethod
    def absolute(quantity: str, value: float, reference: float, tolerance: float) -> Row:
        passed = bool(abs(value - reference) <= tolerance)
        return Row(quantity, _text(reference), _text(value), f"±{_text(tolerance)}", passed)

    @staticmethod
    def relative(quantity: str, value: float, reference: float, tolerance: float) -> Row:
        """`tolerance` is a share of the reference: 0.05 for 5%."""
        error = value / reference - 1
        shown = f"{_text(value)} ({error:+.1%})".replace("-", "−")
        passed = bool(abs(error) <= tolerance)
        return Row(quantity, _text(reference), shown, f"±{100 * tolerance:g}%", passed)

    @staticmethod
    def between(
        quantity: str,
        value: float,
        low: float = -math.inf,
        high: float = math.inf,
        reference: float | None = None,
    ) -> Row:
        if low == -math.inf:
            bounds = f"below {_text(high)}"
        elif high == math.inf:
            bounds = f"above {_text(low)}"
        else:
            bounds = f"{_text(low)} to {_text(high)}"
        shown = "" if reference is None else _text(reference)
        return Row(quantity, shown, _text(value), bounds, bool(low < value < high))

    @staticmethod
    def holds(claim: str, holds: bool) -> Row:
        return Row(claim, "yes", "yes" if holds else "no", "", bool(holds))

    @staticmethod
    def reported(quantity: str, value: float | str, reference: float | None = None) -> Row:
        shown = value if isinstance(value, str) else _text(value)
        return Row(quantity, "" if reference is None else _text(reference), shown, "", None)

    @property
    def verdict(self) -> str:
        return {True: "pass", False: "**miss**", None: "reported"}[self.passed]


@dataclass(frozen=True)
class Findings:
    """A study's section. `method` stands above the table and `remarks` below it."""

    method: str
    box: str
    rows: list[Row]
    figure: Figure
    remarks: str = ""
