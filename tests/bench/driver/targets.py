# SPDX-License-Identifier: LGPL-2.1-or-later
"""Judges a cell's figures against its row's targets."""

from dataclasses import dataclass

from contenders import PEERS, has_targets
from figures import CPU, GROWTH, P99, WAIT, Figure, ratio, spread_of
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
    return min(FLOOR, cell.row.speed)


def judge(what: str, figure: Figure | None, limit: float | None,
          is_ceiling: bool = False) -> list[Verdict]:
    return [] if figure is None or limit is None else [Verdict(what, figure, limit, is_ceiling)]


def against_best_peer(cell: Cell, name: str) -> list[Verdict]:
    leads = {peer: figure for peer in PEERS
             if peer not in cell.failures and (figure := ratio(cell, name, base=peer))}
    if not leads:
        return []
    best = min(leads, key=lambda peer: leads[peer].median)
    return (judge(f"vs {best}", leads[best], cell.row.peer)
            + judge(f"CPU vs {best}", ratio(cell, name, CPU, best), cell.row.peer_cpu, True))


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
        found += judge("p99 wait", ratio(cell, name, P99), row.p99, True)
        found += judge("time per waiter", spread_of(cell, name, GROWTH), 1, True)
    return found
