# SPDX-License-Identifier: LGPL-2.1-or-later
"""Makes the runs of a plan, interleaved in balanced order."""

import shutil
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import environments
from contenders import Contender, supports
from micro import Lockbench
from process import BenchError
from programs import Programs
from results import Cell, Round, Sample
from rows import Row

Measure = Callable[[Row, dict[str, str]], Sample]


@dataclass(frozen=True)
class Job:
    row: Row
    environment: str
    cpus: int
    contenders: list[Contender]
    rounds: int
    wait_pass: bool

    @property
    def runners(self) -> list[Contender]:
        return [each for each in self.contenders if supports(each.name, self.row)]


def balanced_order(count: int, round_number: int) -> list[int]:
    """A row of a Williams square, in which each goes first, and follows each other, equally often.

    The square repeats after count rounds, or after twice as many if count is odd.
    """
    shift, mirrored = divmod(round_number, 2) if count % 2 else (round_number, 0)
    zigzag = [(place + 1) // 2 if place % 2 else -(place // 2) for place in range(count)]
    order = [(index + shift) % count for index in zigzag]
    return order[::-1] if mirrored else order


class Progress:
    """A bar on stderr, if that is a terminal."""

    WIDTH = 20

    def __init__(self, total: int) -> None:
        self.total = total
        self.done = 0

    def step(self, label: str) -> None:
        bar = "#" * (self.WIDTH * self.done // self.total)
        self.done += 1
        self.show(f"[{bar:{self.WIDTH}}] {self.done}/{self.total} {label}")

    @staticmethod
    def show(line: str) -> None:
        if sys.stderr.isatty():
            columns = shutil.get_terminal_size().columns
            print(f"\r\x1b[K{line[:columns - 1]}", end="", file=sys.stderr, flush=True)


class Runner:
    def __init__(self, jobs: list[Job], lockbench: Lockbench, scratch: Path) -> None:
        self.jobs = jobs
        self.lockbench = lockbench
        self.programs = Programs(scratch)
        self.scratch = scratch
        self.progress = Progress(sum(len(job.runners) * (job.rounds + job.wait_pass)
                                     for job in jobs))

    def run_once(self, row: Row, contender: Contender, measure: Measure) -> Sample:
        try:
            sample = measure(row, contender.environment(self.scratch)
                             | {"TMPDIR": str(self.scratch)})
        finally:
            records = list(self.scratch.glob("record.*"))
            for record in records:
                record.unlink()
        if contender.name == "stats" and not records:
            raise BenchError("no statistics were recorded")
        return sample

    def run_round(self, job: Job, cell: Cell, measure: Measure) -> None:
        samples: Round = {}
        for index in balanced_order(len(job.runners), len(cell.rounds)):
            contender = job.runners[index]
            self.progress.step(f"{job.environment} {job.row.name} {contender.name}")
            if contender.name in cell.failures:
                continue
            try:
                samples[contender.name] = self.run_once(job.row, contender, measure)
            except BenchError as error:
                cell.failures[contender.name] = str(error)
        cell.rounds.append(samples)

    def run_job(self, job: Job) -> Cell:
        cell = Cell(job.row.name, job.environment, [each.name for each in job.contenders],
                    cpus=job.cpus)
        measure: Measure = self.lockbench.measure if job.row.command else self.programs.measure
        with environments.entered(job.environment):
            for _ in range(job.rounds):
                self.run_round(job, cell, measure)
            if job.wait_pass:
                self.run_round(job, cell, self.lockbench.measure_waits)
        return cell

    def cells(self) -> Iterator[Cell]:
        for job in self.jobs:
            try:
                cell = self.run_job(job)
            finally:
                self.progress.show("")
            yield cell
