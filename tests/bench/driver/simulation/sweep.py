# SPDX-License-Identifier: LGPL-2.1-or-later
"""The sweep: each workload under each lock, on machines of many sizes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from figures import CPU, SPEED
from simulation.engine import GLIBC, MCS, SHIM, Engine, Length, Outcome, Run

CPUS = [2, 4, 8, 16, 32, 64, 128]
FULL, QUICK = Length(0.12, 120_000_000), Length(0.015, 15_000_000)


@dataclass(frozen=True)
class Workload:
    name: str
    title: str
    command: str
    locks: tuple[str, ...] = (GLIBC, SHIM, MCS)
    saturated: bool = False  # by two threads already


WORKLOADS = [
    Workload("mutex", "hot mutex, 20/100", "mutex -i 20 -o 100", saturated=True),
    Workload("cache", "small LRU cache", "lru -s 1000 -i 20 -o 200", saturated=True),
    Workload("moderate", "moderate contention, 100/2000", "mutex -i 100 -o 2000", (GLIBC, SHIM)),
    Workload("parallel", "mostly parallel, 100/20000", "mutex -i 100 -o 20000"),
    Workload("queue", "16-slot queue", "queue -o 100"),
    Workload("polled", "16-slot queue, polled", "poll-queue -o 100", (GLIBC, SHIM)),
    Workload("broadcast", "broadcast barrier", "cond-barrier"),
    Workload("semaphore", "semaphore as a lock", "sem-lock -i 20 -o 100", (GLIBC, SHIM)),
    Workload("reads", "rwlock, no writes", "rwlock -W 0 -i 20 -o 100", (GLIBC, SHIM)),
    Workload("read-mostly", "rwlock, one write in 10,000", "config -s 10000 -o 100", (GLIBC, SHIM)),
]


@dataclass(frozen=True)
class Shape:
    sockets: int
    threads_per_cpu: int

    def __str__(self) -> str:
        return (f"{self.sockets} socket{'s' * (self.sockets > 1)}, "
                f"{self.threads_per_cpu} thread{'s' * (self.threads_per_cpu > 1)} a CPU")


SHAPES = [Shape(sockets, threads) for sockets in (1, 2) for threads in (1, 4)]


@dataclass
class Point:
    workload: Workload
    shape: Shape
    cpus: int
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # by lock

    @property
    def threads(self) -> int:
        return max(self.cpus * self.shape.threads_per_cpu, 2)

    def run(self, lock: str) -> Run:
        return Run(f"{self.workload.command} -t {self.threads}", lock, self.cpus,
                   self.shape.sockets)

    def speed(self, lock: str = SHIM) -> float:
        return self.outcomes[lock][SPEED]

    def cpu(self, lock: str = SHIM) -> float:
        return self.outcomes[lock][CPU]

    def ratio(self, lock: str = SHIM) -> float:
        return self.speed(lock) / self.speed(GLIBC)


def plan(workloads: list[Workload], cpus: list[int]) -> list[Point]:
    return [Point(workload, shape, count) for workload in workloads for shape in SHAPES
            for count in cpus if count >= shape.sockets]


def fill(engine: Engine, points: list[Point], length: Length) -> Iterator[Point]:
    """Yields each point as soon as it has its outcomes."""
    pairs = [(point, lock) for point in points for lock in point.workload.locks]
    outcomes = engine.run_all([point.run(lock) for point, lock in pairs], length)
    for (_, outcome), (point, lock) in zip(outcomes, pairs):
        point.outcomes[lock] = outcome
        if lock == point.workload.locks[-1]:
            yield point


def curves(points: list[Point]) -> list[list[Point]]:
    return [list(curve) for _, curve in groupby(points, lambda each: (each.workload, each.shape))]
