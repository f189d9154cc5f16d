# SPDX-License-Identifier: LGPL-2.1-or-later
"""The sweep as a grid of curves: a workload to a row, a shape of machine to a column."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from chart import FAINT, GRID, INK, SHIM as BLUE, opening, text
from simulation.engine import GLIBC, MCS, SHIM, Costs
from simulation.sweep import SHAPES, Point

WIDTH, LEFT, TOP, BOTTOM = 880, 62, 112, 40
PANEL_WIDTH, PANEL_HEIGHT, GAP, ROW_HEIGHT = 178, 84, 28, 130
SMALL = 'font-size="10"'

# Dashes too, for readers who cannot tell the colours.
STROKES = {GLIBC: ("glibc model", f'stroke="{INK}" stroke-width="1.3" stroke-dasharray="5 3"'),
           MCS: ("MCS model", 'stroke="#e8850c" stroke-width="1.6" stroke-dasharray="2 2"'),
           SHIM: ("aqsshim", f'stroke="{BLUE}" stroke-width="2.4"')}


@dataclass(frozen=True)
class Measure:
    title: str
    of: Callable[[Point, str], float]
    units: list[str]


THROUGHPUT = Measure("operations a second", Point.speed, ["", "k", "M", "G", "T"])
CPU_TIME = Measure("CPU time per operation", Point.cpu, [" ns", " µs", " ms", " s", " ks"])


def decades(points: list[Point], measure: Measure) -> range:
    """MCS does not count: where it collapses, it would flatten the other curves."""
    values = [measure.of(each, lock) for each in points for lock in (GLIBC, SHIM)]
    low = max(math.floor(math.log10(min(values))), 0)
    return range(low, max(math.ceil(math.log10(max(values))), low + 1) + 1)


def row(points: list[Point], measure: Measure, top: int) -> list[str]:
    powers = decades(points, measure)
    cpus = sorted({each.cpus for each in points})

    def y(value: float) -> float:
        height = (math.log10(value) - powers[0]) / (len(powers) - 1)
        return top + PANEL_HEIGHT * (1 - min(max(height, 0), 1))

    def x(column: int, count: int) -> float:
        return (LEFT + column * (PANEL_WIDTH + GAP)
                + PANEL_WIDTH * math.log(count / cpus[0]) / math.log(cpus[-1] / cpus[0]))

    parts = [text(20, top - 11, f"{points[0].workload.title}: {measure.title}", INK,
                  'font-size="12" font-weight="bold"')]
    parts += [text(LEFT - 6, y(10**power) + 3, f"{10**(power % 3)}{measure.units[power // 3]}",
                   FAINT, f'text-anchor="end" {SMALL}') for power in powers]
    for column, shape in enumerate(SHAPES):
        rules = "".join(f"M{x(column, cpus[0]):.0f} {y(10**power):.0f}h{PANEL_WIDTH}"
                        for power in powers)
        parts.append(f'<path d="{rules}" stroke="{GRID}"/>')
        parts += [text(x(column, count), top + PANEL_HEIGHT + 13, str(count), FAINT,
                       f'text-anchor="middle" {SMALL}') for count in cpus]
        for lock, (_, stroke) in STROKES.items():
            line = " ".join(f"{x(column, each.cpus):.0f},{y(measure.of(each, lock)):.1f}"
                            for each in points if each.shape == shape and lock in each.outcomes)
            if line:
                parts.append(f'<polyline points="{line}" fill="none" {stroke}/>')
    return parts


def render(points: list[Point], costs: Costs) -> str:
    workloads = list(dict.fromkeys(each.workload for each in points))
    rows = [(workload, measure) for workload in workloads for measure in (THROUGHPUT, CPU_TIME)
            if measure is THROUGHPUT or workload.name == "mutex"]
    height = TOP + ROW_HEIGHT * len(rows) + BOTTOM - 20
    parts = [*opening(WIDTH, height, "Simulated, not measured: locks as CPUs are added"),
             text(20, 50, "CPUs across. Both scales are logarithmic.", FAINT)]
    left = 420
    for label, stroke in reversed(STROKES.values()):
        parts += [f'<path d="M{left} 46h24" {stroke}/>', text(left + 30, 50, label)]
        left += 56 + 7 * len(label)
    parts += [text(LEFT + column * (PANEL_WIDTH + GAP) + PANEL_WIDTH / 2, 78, str(shape), INK,
                   'text-anchor="middle"') for column, shape in enumerate(SHAPES)]
    for index, (workload, measure) in enumerate(rows):
        parts += row([each for each in points if each.workload == workload], measure,
                     TOP + ROW_HEIGHT * index)
    parts.append(text(20, height - 14, f"Simulated with the costs of {costs.machine}. "
                      "A curve on the edge is off the scale.", FAINT, 'font-size="11"'))
    return "\n".join([*parts, "</svg>", ""])
