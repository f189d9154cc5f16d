# SPDX-License-Identifier: LGPL-2.1-or-later
"""Judges a cell's figures against its row's targets."""

from dataclasses import dataclass

from contenders import PEERS, has_targets
from figures import CPU, GROWTH, WAIT, Ratio, ratio, typical
from results import Cell
from rows import FLOOR


@dataclass(frozen=True)
class Verdict:
    what: str
    value: float
    limit: float
    is_ceiling: bool

    @property
    def met(self) -> bool:
        return self.value <= self.limit if self.is_ceiling else self.value >= self.limit

    def __str__(self) -> str:
        return f"{self.what} {self.value:.3f} {'>' if self.is_ceiling else '<'} {self.limit:g}"


def speed_target(cell: Cell) -> float | None:
    if cell.environment == "idle" or cell.row.speed is None:
        return cell.row.speed
    return FLOOR


def judge(what: str, figure: Ratio | float | None, limit: float | None,
          is_ceiling: bool = False) -> list[Verdict]:
    if figure is None or limit is None:
        return []
    return [Verdict(what, figure.median if isinstance(figure, Ratio) else figure, limit,
                    is_ceiling)]


def against_best_peer(cell: Cell, name: str) -> list[Verdict]:
    each = [verdict for peer in PEERS if peer not in cell.failures
            for verdict in judge(f"vs {peer}", ratio(cell, name, base=peer), cell.row.peer)]
    return sorted(each, key=lambda verdict: verdict.value)[:1]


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
        found += judge("growth", typical(cell, name, GROWTH), 1, True)
    return found
