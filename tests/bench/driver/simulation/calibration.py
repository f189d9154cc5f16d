# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures the costs and some benchmark rows on this machine, and simulates those rows."""

import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import contenders
import process
from figures import SPEED, Figure, ratio, typical
from micro import Lockbench
from process import BenchError
from results import Cell, describe_machine
from rows import BASE_CPUS, BY_NAME
from runner import Job, Runner
from simulation.engine import GLIBC, SHIM, Costs, Engine, Length, Run

TOLERANCE = 0.25
ROUNDS, SECONDS = 5, 0.06
LENGTH = Length(SECONDS, 100_000_000)
PROBE_EVERY = 8  # rows

# Rows, with their CPUs. The model may be changed to fit the first set. The second was chosen before
# it had been simulated: change the model for one of those rows, and all must move to the first.
BUILT_ON = [(name, 2) for name in (
    "mutex-2", "mutex-8", "mutex-short", "mutex-parallel", "mutex-long", "cond-pingpong",
    "queue-4+4", "broadcast-4", "sem-lock", "rwlock-10", "rwlock-read", "lru-small-8",
    "many-locks", "nested")]
BUILT_ON += [(name, 1) for name in (
    "mutex-8", "cond-pingpong", "sem-pingpong", "queue-4+4", "broadcast-4", "sem-lock")]
HELD_OUT = [(name, 2) for name in (
    "mutex-64", "sem-pingpong", "queue-1+1", "broadcast-32", "rwlock-50", "barrier-8",
    "lru-small-2", "pool", "chain")]
HELD_OUT += [(name, 1) for name in ("mutex-short", "barrier-2", "sem-queue")]


@dataclass(frozen=True)
class Comparison:
    row: str
    title: str
    cpus: int
    held_out: bool
    measured: Figure  # the library's throughput over glibc's
    predicted: float
    glibc_measured: float  # operations a second
    glibc_predicted: float
    transfer_ns: float

    @property
    def error(self) -> float:
        return self.predicted / self.measured.median - 1

    @property
    def is_close(self) -> bool:
        return abs(self.error) <= TOLERANCE


def is_believable(comparisons: list[Comparison]) -> bool:
    close = [each for each in comparisons if each.is_close]
    return len(close) >= 8 and sum(each.held_out for each in close) >= 4


def probe(build: Path, *only: str) -> dict[str, float]:
    command = [str(build / "tests/simulator/probe"), *only]
    return json.loads(process.run(command, contenders.plain_environment()).text)


def measure(build: Path, rows: list[tuple[str, int]]) -> tuple[Costs, list[tuple[Cell, float]]]:
    """Gives each row the cost of a transfer at its own time: a host moves its guest's CPUs."""
    machine, available = describe_machine(), os.sched_getaffinity(0)
    if len(available) < BASE_CPUS:
        raise BenchError("calibrating takes two CPUs")
    field = [contenders.built_in(name, build) for name in ("glibc", "fast")]
    jobs = [Job(BY_NAME[name].on(BASE_CPUS), "idle" if cpus == 2 else "one-cpu", BASE_CPUS, field,
                ROUNDS, False) for name, cpus in rows]
    cells: list[Cell] = []
    os.sched_setaffinity(0, sorted(available)[:BASE_CPUS])
    try:
        probes = [probe(build)]
        with tempfile.TemporaryDirectory(prefix="aqsshim-simulate.") as scratch:
            for cell in Runner(jobs, Lockbench(build, SECONDS), Path(scratch)).cells():
                for name, why in cell.failures.items():
                    raise BenchError(f"{cell.name} failed under {name}: {why}")
                cells.append(cell)
                in_full = len(cells) % PROBE_EVERY == 0
                probes.append(probe(build) if in_full else probe(build, "transfer"))
    finally:
        os.sched_setaffinity(0, available)
    medians = {name: median(each[name] for each in probes if name in each) for name in probes[0]}
    return Costs(machine, medians), [(cell, (before["transfer"] + after["transfer"]) / 2)
                                     for cell, before, after in zip(cells, probes, probes[1:])]


def compare(engine: Engine, cells: list[tuple[Cell, float]]) -> list[Comparison]:
    def cpus(cell: Cell) -> int:
        return 2 if cell.environment == "idle" else 1

    runs = [Run(cell.row.command, lock, cpus(cell), transfer=transfer)
            for cell, transfer in cells for lock in (GLIBC, SHIM)]
    speeds = [outcome[SPEED] for _, outcome in engine.run_all(runs, LENGTH)]
    found = []
    for (cell, transfer), glibc, shim in zip(cells, speeds[::2], speeds[1::2]):
        measured, baseline = ratio(cell, "fast"), typical(cell, "glibc", SPEED)
        assert measured and baseline
        found.append(Comparison(cell.name, cell.row.title, cpus(cell),
                                (cell.name, cpus(cell)) in HELD_OUT, measured, shim / glibc,
                                baseline, glibc, transfer))
    return found
