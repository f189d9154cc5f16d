# SPDX-License-Identifier: LGPL-2.1-or-later
"""What was measured, and the JSON file that keeps it."""

import json
import os
import platform
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path

from environments import TITLES
from process import BenchError
from rows import BASE_CPUS, BY_NAME, Row

FORMAT = 1

# One run: ops_per_s, cpu_ns_per_op, and where they apply the waits, share and growth.
Sample = dict[str, float]
# Runs made back to back, by contender. Ratios are only ever taken within a round.
Round = dict[str, Sample]


@dataclass
class Cell:
    """One row in one environment."""

    name: str
    environment: str
    contenders: list[str]
    rounds: list[Round] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    cpus: int = BASE_CPUS  # what the row's threads were scaled to

    @property
    def row(self) -> Row:
        return BY_NAME[self.name].on(self.cpus)


@dataclass
class Results:
    machine: str
    cells: list[Cell] = field(default_factory=list)

    def find(self, name: str, environment: str) -> Cell | None:
        return next((cell for cell in self.cells
                     if (cell.name, cell.environment) == (name, environment)), None)

    def add(self, new: Cell) -> None:
        """A cell that is already here gains the new rounds."""
        cell = self.find(new.name, new.environment)
        if cell is None:
            self.cells.append(new)
            self.cells.sort(key=lambda each: (list(TITLES).index(each.environment),
                                              list(BY_NAME).index(each.name)))
            return
        if cell.cpus != new.cpus:
            raise BenchError(f"{cell.name} was scaled to {cell.cpus} CPUs, and also to {new.cpus}")
        cell.contenders += [name for name in new.contenders if name not in cell.contenders]
        cell.rounds += new.rounds
        cell.failures |= new.failures


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    cpus = len(os.sched_getaffinity(0))
    kernel = platform.release().partition("-")[0]
    return (f"{model[1] if model else platform.machine()}, {cpus} CPU{'s' * (cpus > 1)}, "
            f"Linux {kernel}, {os.confstr('CS_GNU_LIBC_VERSION')}")


def save(results: Results, path: Path) -> None:
    partial = path.with_name(path.name + ".part")
    partial.write_text(json.dumps({"format": FORMAT, **asdict(results)}) + "\n")
    partial.replace(path)


def load(path: Path) -> Results:
    try:
        document = json.loads(path.read_text())
        if document["format"] != FORMAT:
            raise BenchError(f"{path} has format {document['format']}; this reads {FORMAT}")
        cells = [Cell(**cell) for cell in document["cells"]]
        for cell in cells:
            if cell.name not in BY_NAME or cell.environment not in TITLES:
                raise BenchError(f"{path} has an unknown row: {cell.name}, {cell.environment}")
        return Results(document["machine"], cells)
    except (ValueError, KeyError, TypeError):
        raise BenchError(f"{path} is not a file of benchmark results") from None


def merge(paths: list[Path]) -> Results:
    parts = [load(path) for path in paths]
    merged = Results(parts[0].machine)
    for path, part in zip(paths, parts):
        if part.machine != merged.machine:
            raise BenchError(f"{path} is from another machine ({part.machine}) than {paths[0]}")
        for cell in part.cells:
            merged.add(cell)
    return merged
