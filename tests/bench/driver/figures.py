# SPDX-License-Identifier: LGPL-2.1-or-later
"""The arithmetic that turns a cell's rounds into figures."""

from dataclasses import dataclass
from statistics import median

from contenders import BASELINE
from results import Cell

SPEED, CPU, WAIT, SHARE, GROWTH = "ops_per_s", "cpu_ns_per_op", "longest_wait_ns", "share", "growth"
P50, P99, P999 = "p50_wait_ns", "p99_wait_ns", "p999_wait_ns"
LATENCIES = (P50, P99, P999, WAIT)


@dataclass(frozen=True)
class Figure:
    median: float
    low: float
    high: float


def summarise(values: list[float]) -> Figure | None:
    return Figure(median(values), min(values), max(values)) if values else None


def ratio(cell: Cell, name: str, metric: str = SPEED, base: str = BASELINE) -> Figure | None:
    """Pairs runs of the same round, so that a drift in the machine's speed cancels out."""
    ratios = [each[name][metric] / each[base][metric] for each in cell.rounds
              if metric in each.get(name, {}) and each.get(base, {}).get(metric)]
    return None if name in cell.failures else summarise(ratios)


def spread_of(cell: Cell, name: str, metric: str) -> Figure | None:
    values = [each[name][metric] for each in cell.rounds if metric in each.get(name, {})]
    return None if name in cell.failures else summarise(values)


def ranked(cells: list[Cell]) -> list[Cell]:
    """Those in which fast mode's speed is the point, on the idle machine: the slowest first."""
    speeds = [(figure.median, place) for place, cell in enumerate(cells)
              if cell.environment == "idle" and cell.row.speed and (figure := ratio(cell, "fast"))]
    return [cells[place] for _, place in sorted(speeds)]


def typical(cell: Cell, name: str, metric: str) -> float | None:
    figure = spread_of(cell, name, metric)
    return figure.median if figure else None
