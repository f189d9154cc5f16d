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
ROUNDS, SECONDS = 5, 0.08
LENGTH = Length(SECONDS, 400_000_000)
PROBE_EVERY = 4  # rows

# Rows by their CPUs. The model may be changed to fit the first set. The second was chosen before
# there was a model, and is evidence only for as long as nobody changes the model to fit it.
BUILT_ON = [("mutex-2", 2), ("mutex-short", 2), ("mutex-parallel", 2), ("cond-pingpong", 2),
            ("queue-4+4", 2), ("rwlock-read", 2), ("many-locks", 2), ("mutex-8", 1),
            ("broadcast-4", 1), ("sem-pingpong", 1)]
HELD_OUT = [("mutex-8", 2), ("mutex-long", 2), ("lru-small-8", 2), ("sem-lock", 2),
            ("broadcast-4", 2), ("rwlock-10", 2), ("nested", 2), ("queue-4+4", 1),
            ("sem-lock", 1), ("cond-pingpong", 1)]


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

    @property
    def error(self) -> float:
        return self.predicted / self.measured.median - 1

    @property
    def is_close(self) -> bool:
        return abs(self.error) <= TOLERANCE


def is_believable(comparisons: list[Comparison]) -> bool:
    close = [each for each in comparisons if each.is_close]
    return len(close) >= 8 and sum(each.held_out for each in close) >= 4


def measure(build: Path, rows: list[tuple[str, int]]) -> tuple[Costs, list[Cell]]:
    """The probe runs between the rows, since a virtual machine's costs drift."""
    if len(os.sched_getaffinity(0)) < BASE_CPUS:
        raise BenchError("calibrating takes two CPUs")
    machine, available = describe_machine(), os.sched_getaffinity(0)
    field = [contenders.built_in(name, build) for name in ("glibc", "fast")]
    jobs = [Job(BY_NAME[name].on(BASE_CPUS), "idle" if cpus == 2 else "one-cpu", BASE_CPUS, field,
                ROUNDS, False) for name, cpus in rows]
    probes = []
    cells: list[Cell] = []
    os.sched_setaffinity(0, sorted(available)[:BASE_CPUS])
    try:
        with tempfile.TemporaryDirectory(prefix="aqsshim-simulate.") as scratch:
            for cell in Runner(jobs, Lockbench(build, SECONDS), Path(scratch)).cells():
                for name, why in cell.failures.items():
                    raise BenchError(f"{cell.name} failed under {name}: {why}")
                if len(cells) % PROBE_EVERY == 0:
                    probes.append(json.loads(process.run([str(build / "tests/simulator/probe")],
                                                         contenders.plain_environment()).text))
                cells.append(cell)
    finally:
        os.sched_setaffinity(0, available)
    medians = {name: median(each[name] for each in probes) for name in probes[0]}
    return Costs(machine, medians), cells


def compare(engine: Engine, cells: list[Cell]) -> list[Comparison]:
    def cpus(cell: Cell) -> int:
        return 2 if cell.environment == "idle" else 1

    runs = [Run(cell.row.command, lock, cpus(cell)) for cell in cells for lock in (GLIBC, SHIM)]
    speeds = [outcome[SPEED] for _, outcome in engine.run_all(runs, LENGTH)]
    found = []
    for cell, glibc, shim in zip(cells, speeds[::2], speeds[1::2]):
        measured, baseline = ratio(cell, "fast"), typical(cell, "glibc", SPEED)
        assert measured and baseline
        found.append(Comparison(cell.name, cell.row.title, cpus(cell),
                                (cell.name, cpus(cell)) in HELD_OUT, measured, shim / glibc,
                                baseline, glibc))
    return found
