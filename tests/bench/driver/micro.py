# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a row through lockbench, or its twin storebench."""

import json
from pathlib import Path

import process
from figures import CPU, GROWTH, LATENCIES, SHARE, SPEED
from results import Sample
from rows import Row


class Lockbench:
    def __init__(self, build: Path, duration: float) -> None:
        self.folder = build.absolute() / "tests/bench"
        self.duration = duration

    def path(self, row: Row) -> Path:
        return self.folder / ("storebench" if row.is_store else "lockbench")

    def run(self, row: Row, env: dict[str, str], *extra: str) -> Sample:
        seconds = self.duration * row.stretch
        command = [str(self.path(row)), *row.command.split(), f"--duration={seconds}", *extra]
        if "LD_PRELOAD" in env:
            command.append(f"--expect={env['LD_PRELOAD']}")
        line = json.loads(process.run(command, env, seconds).text)
        return {key: line[key] for key in (SPEED, CPU, SHARE, *LATENCIES) if key in line}

    def measure(self, row: Row, env: dict[str, str]) -> Sample:
        if row.crowds is None:
            return self.run(row, env)
        few, many = (self.run(row, env, f"--threads={count}") for count in row.crowds)
        return many | {GROWTH: few[SPEED] / many[SPEED]}

    def measure_waits(self, row: Row, env: dict[str, str]) -> Sample:
        """Keeps nothing else, since reading the clock has distorted the run's speed."""
        sample = self.run(row, env, "--time-waits")
        return {key: sample[key] for key in LATENCIES if key in sample}
