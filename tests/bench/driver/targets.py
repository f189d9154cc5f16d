# SPDX-License-Identifier: LGPL-2.1-or-later
"""Judges a cell's figures against its row's targets."""

from dataclasses import dataclass

from contenders import PEERS, has_targets
from figures import CPU, GROWTH, WAIT, Figure, ratio, spread_of
from results import Cell
from rows import FLOOR


@dataclass(frozen=True)
class Verdict:
    what: str
    figure: Figure
    limit: float
    is_ceiling: bool

    def allows(self, value: float) -> bool:
        return value <= self.limit if self.is_ceiling else value >= self.limit

    @property
    def met(self) -> bool:
        return self.allows(self.figure.median)

    def __str__(self) -> str:
        """Describes a miss, and says if noise may explain it."""
        sign = ">" if self.is_ceiling else "<"
        mixed = self.allows(self.figure.low) or self.allows(self.figure.high)
        return (f"{self.what} {self.figure.median:.3f} {sign} {self.limit:g}"
                + (" (not in every round)" if mixed else ""))


def speed_target(cell: Cell) -> float | None:
    if cell.environment == "idle" or cell.row.speed is None:
        return cell.row.speed
    return FLOOR


def judge(what: str, figure: Figure | None, limit: float | None,
          is_ceiling: bool = False) -> list[Verdict]:
    return [] if figure is None or limit is None else [Verdict(what, figure, limit, is_ceiling)]


def against_best_peer(cell: Cell, name: str) -> list[Verdict]:
    each = [verdict for peer in PEERS if peer not in cell.failures
            for verdict in judge(f"vs {peer}", ratio(cell, name, base=peer), cell.row.peer)]
    return sorted(each, key=lambda verdict: verdict.figure.median)[:1]


def verdicts(cell: Cell, name: str) -> list[Verdict]:
    """One for each target that applies to this contender and that was measured."""
    row, idle = cell.row, cell.environment == "idle"
    if name == "stats" and idle:
        return judge("time vs fast", ratio(cell, "fast", base=name), row.stats, True)
    if not has_targets(name):
        return []
    found = judge("speed", ratio(cell, name), speed_target(cell))
    if idle:
        found += against_best_peer(cell, name)
        found += judge("CPU", ratio(cell, name, CPU), row.cpu, True)
        found += judge("wait", ratio(cell, name, WAIT), row.wait, True)
        found += judge("time per waiter", spread_of(cell, name, GROWTH), 1, True)
    return found
