# SPDX-License-Identifier: LGPL-2.1-or-later
"""How figures are written, in every kind of report."""

from contenders import supports
from figures import Figure, ratio
from results import Cell
from targets import verdicts

ABSENT = "-"


def digits(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def scaled(value: float | None, units: list[str]) -> str:
    if value is None:
        return ABSENT
    while value >= 999.5 and len(units) > 1:
        value, units = value / 1000, units[1:]
    return digits(value) + units[0]


def rate(per_second: float | None) -> str:
    return scaled(per_second, ["", "k", "M", "G"])


def duration(nanoseconds: float | None) -> str:
    return scaled(nanoseconds, [" ns", " us", " ms", " s"])


def plain(value: float | None) -> str:
    return ABSENT if value is None else digits(value)


def times(figure: Figure | None) -> str:
    return ABSENT if figure is None else digits(figure.median) + "x"


def spread(figure: Figure | None) -> str:
    return "" if figure is None else f"({digits(figure.low)}-{digits(figure.high)})"


def speed(cell: Cell, name: str) -> str:
    """The ratio to glibc, or why there is none."""
    if name in cell.failures:
        return "FAILED"
    return times(ratio(cell, name)) if supports(name, cell.row) else "n/a"


def outcome(cell: Cell, name: str) -> str:
    judged = verdicts(cell, name)
    missed = [str(verdict) for verdict in judged if not verdict.met]
    return "missed: " + ", ".join(missed) if missed else "met" if judged else ""
