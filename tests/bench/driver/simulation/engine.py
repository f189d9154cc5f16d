# SPDX-License-Identifier: LGPL-2.1-or-later
"""The simulator's costs, and runs of it."""

import json
import os
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from contenders import plain_environment
from process import BenchError, check_exit
from runner import Progress

SHIM, GLIBC, MCS, TAS = "aqsshim", "glibc", "mcs", "tas"
MEASURED = ("access", "step", "atomic", "relax", "clock", "transfer", "system_call", "yield",
            "switching", "queueing", "interrupt", "wake_up", "timer", "slice")
# What two CPUs cannot show, as multiples of a transfer.
ASSUMED = {"far_transfer": 2, "shared_read": 1 / 8}

Outcome = dict[str, Any]  # the simulator's two lines of JSON, as one


@dataclass(frozen=True)
class Costs:
    machine: str
    nanoseconds: dict[str, float]

    @staticmethod
    def load(path: Path) -> "Costs":
        try:
            document = json.loads(path.read_text())
            given = document["nanoseconds"]
            costs = Costs(str(document["machine"]), {name: float(given[name]) for name in given})
        except (ValueError, KeyError, TypeError, IndexError):
            raise BenchError(f"{path} is not a file of costs") from None
        for name in dict.fromkeys([*MEASURED, *given]):
            if name not in MEASURED and name not in ASSUMED:
                raise BenchError(f"{path}: there is no cost called '{name}'")
            if not 0.001 <= costs.nanoseconds.get(name, 0) <= 1e8:
                raise BenchError(f"{path}: '{name}' must be from 0.001 to 100,000,000")
        return costs

    def but(self, **nanoseconds: float) -> "Costs":
        return Costs(self.machine, self.nanoseconds | nanoseconds)

    @property
    def complete(self) -> dict[str, float]:
        return {name: share * self.nanoseconds["transfer"]
                for name, share in ASSUMED.items()} | self.nanoseconds


@dataclass(frozen=True)
class Run:
    command: str  # lockbench's arguments
    lock: str
    cpus: int
    sockets: int = 1
    transfer: float | None = None  # in place of the engine's

    def __str__(self) -> str:
        return f"{self.lock} on {self.cpus} CPUs, {self.sockets} sockets: {self.command}"


@dataclass(frozen=True)
class Length:
    """A run ends at whichever it reaches first. Both are the same on every machine."""

    seconds: float  # simulated
    effort: int  # about the accesses simulated


@dataclass(frozen=True)
class Engine:
    path: Path
    costs: Costs
    seed: int

    def run(self, run: Run, length: Length) -> Outcome:
        machine = {"lock": run.lock, "cpus": run.cpus, "sockets": run.sockets, "seed": self.seed,
                   "effort": length.effort}
        costs = self.costs.but(transfer=run.transfer) if run.transfer else self.costs
        machine |= {name: max(round(1000 * ns), 1) for name, ns in costs.complete.items()}
        # No time limit: the simulator itself finds a deadlock or a livelock.
        child = subprocess.run(
            [self.path, *(f"{name}={value}" for name, value in machine.items()),
             *run.command.split(), f"--duration={length.seconds}"],
            env=plain_environment(), stdin=subprocess.DEVNULL, capture_output=True, check=False)
        check_exit(f"the simulation of {run}", child.returncode, child.stderr)
        workload, hardware = map(json.loads, child.stdout.splitlines())
        return workload | hardware

    def run_all(self, runs: list[Run], length: Length) -> Iterator[tuple[Run, Outcome]]:
        """In order, though on every real CPU at once."""
        progress = Progress(len(runs))
        pool = ThreadPoolExecutor(len(os.sched_getaffinity(0)))
        try:
            pending = [pool.submit(self.run, run, length) for run in runs]
            for run, future in zip(runs, pending):
                progress.step(str(run))
                outcome = future.result()
                progress.show("")
                yield run, outcome
        finally:
            progress.show("")
            pool.shutdown(cancel_futures=True)
