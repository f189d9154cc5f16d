# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the library aims for on many CPUs, judged on the points that a sweep has."""

from collections.abc import Iterator
from dataclasses import dataclass

from rows import FLOOR
from simulation.sweep import Point, curves

MANY, FEW = 64, 8


@dataclass(frozen=True)
class Aim:
    what: str
    where: str
    value: float
    limit: float
    is_ceiling: bool = False

    @property
    def met(self) -> bool:
        return self.value <= self.limit if self.is_ceiling else self.value >= self.limit


def place(point: Point) -> str:
    return f"{point.workload.name}, {point.cpus} CPUs, {point.shape}"


def of_curve(curve: list[Point]) -> Iterator[Aim]:
    first, by_cpus = curve[0], {point.cpus: point for point in curve}
    for point in curve:
        yield Aim("throughput over the glibc model's", place(point), point.ratio(), FLOOR)
    if first.workload.saturated and first.cpus <= FEW and (many := by_cpus.get(MANY)):
        yield Aim("throughput kept, of a saturated mutex's best", place(many),
                  many.speed() / max(point.speed() for point in curve), 0.7)
        if few := by_cpus.get(FEW):
            # The margin is for what one seed differs from another.
            yield Aim(f"CPU time per operation over that on {FEW} CPUs", place(many),
                      many.cpu() / few.cpu(), 1.2, True)
    if first.workload.name == "reads":
        for point in curve[1:]:
            yield Aim(f"readers' share of linear scaling from {first.cpus} CPUs", place(point),
                      point.speed() / point.cpus / (first.speed() / first.cpus), 0.8)


def judge(points: list[Point]) -> list[Aim]:
    return [aim for curve in curves(points) for aim in of_curve(curve)]
