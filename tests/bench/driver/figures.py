# SPDX-License-Identifier: LGPL-2.1-or-later
"""The arithmetic that turns a cell's rounds into figures."""

from dataclasses import dataclass
from statistics import median

from contenders import BASELINE
from results import Cell

SPEED, CPU, WAIT, SHARE, GROWTH = "ops_per_s", "cpu_ns_per_op", "longest_wait_ns", "share", "growth"


@dataclass(frozen=True)
class Ratio:
    median: float
    low: float
    high: float


def ratio(cell: Cell, name: str, metric: str = SPEED, base: str = BASELINE) -> Ratio | None:
    """Pairs runs of the same round, so that a drift in the machine's speed cancels out."""
    ratios = [each[name][metric] / each[base][metric] for each in cell.rounds
              if metric in each.get(name, {}) and each.get(base, {}).get(metric)]
    if not ratios or name in cell.failures:
        return None
    return Ratio(median(ratios), min(ratios), max(ratios))


def typical(cell: Cell, name: str, metric: str) -> float | None:
    values = [each[name][metric] for each in cell.rounds if metric in each.get(name, {})]
    return median(values) if values and name not in cell.failures else None
