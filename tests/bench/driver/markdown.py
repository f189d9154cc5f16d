# SPDX-License-Identifier: LGPL-2.1-or-later
"""Results as Markdown: the full tables, and the short one of docs/performance.md."""

from contenders import BASELINE, has_targets
from environments import TITLES
from figures import CPU, GROWTH, LATENCIES, P99, SHARE, SPEED, WAIT, ranked, ratio, typical
from process import BenchError
from results import Cell, Results
from rows import GROUPS
from targets import speed_target
from wording import ABSENT, duration, outcome, plain, rate, speed, spread, times


def grid(header: list[str], body: list[list[str]]) -> list[str]:
    lines = ["| " + " | ".join(text.replace("|", r"\|") for text in line) + " |"
             for line in (header, *body)]
    return [lines[0], "|---" * len(header) + "|", *lines[1:], ""]


def table(title: str, header: list[str], body: list[list[str]]) -> list[str]:
    return [f"### {title}", "", *grid(header, body)] if body else []


def measured_names(cells: list[Cell], metric: str) -> list[str]:
    return list(dict.fromkeys(
        name for cell in cells for name in cell.contenders
        if name in cell.failures or typical(cell, name, metric) is not None))


def speed_table(title: str, cells: list[Cell]) -> list[str]:
    names = [name for name in measured_names(cells, SPEED) if name != BASELINE]
    subjects = [name for name in names if has_targets(name)]
    others = [name for name in names if name not in subjects]
    header = ["Workload", "glibc, ops/s"]
    for name in subjects:
        header += [name, "CPU/op"]
    body = []
    for cell in cells:
        line = [cell.row.title, rate(typical(cell, BASELINE, SPEED))]
        for name in subjects:
            line += [f"**{speed(cell, name)}** {spread(ratio(cell, name))}",
                     times(ratio(cell, name, CPU))]
        target = speed_target(cell)
        outcomes = [outcome(cell, name) for name in cell.contenders]
        body.append([*line, *(speed(cell, name) for name in others),
                     f"{target:g}x" if target else ABSENT, "; ".join(filter(None, outcomes))])
    return table(title, [*header, *others, "Target", "Outcome"], body)


def fairness_table(cells: list[Cell]) -> list[str]:
    cells = [cell for cell in cells if typical(cell, BASELINE, WAIT)]
    names = measured_names(cells, WAIT)

    def entry(cell: Cell, name: str) -> str:
        if not typical(cell, name, WAIT):
            return ABSENT
        waits = ", ".join(duration(typical(cell, name, metric)) for metric in LATENCIES)
        return f"{waits} ({plain(typical(cell, name, SHARE))})"

    return table("Waits: p50, p99, p99.9, longest (and the slowest thread's share)",
                 ["Workload", *names],
                 [[cell.row.title, *(entry(cell, name) for name in names)] for cell in cells])


def growth_table(cells: list[Cell]) -> list[str]:
    cells = [cell for cell in cells if cell.row.crowds]
    names = measured_names(cells, GROWTH)
    return table("Time per waiter among 10,000, over that among 1,000", ["Workload", *names],
                 [[cell.row.title, *(plain(typical(cell, name, GROWTH)) for name in names)]
                  for cell in cells])


def short_table(results: Results) -> str:
    """The rows chosen for it, and always the one where fast mode does worst."""
    order = ranked(results.cells)
    if not order:
        raise BenchError("the table needs fast mode's rows on the idle machine")

    def entry(cell: Cell, name: str) -> str:
        cpu = ratio(cell, name, CPU)
        return speed(cell, name) + (f" ({plain(cpu.median)})" if cpu else "")

    body = [[cell.row.title, rate(typical(cell, BASELINE, SPEED)), f"**{entry(cell, 'fast')}**",
             entry(cell, "nsync"), entry(cell, "abseil"),
             *(duration(typical(cell, name, P99)) for name in (BASELINE, "fast"))]
            for cell in results.cells
            if cell in order and (cell.row.headline or cell.row.tabled or cell is order[0])]
    return "\n".join([
        f"Measured on {results.machine}. Throughput is a multiple of glibc's,",
        "with CPU time per operation, likewise, in brackets. p99 is the 99th percentile of the",
        "waits. n/a: the peer cannot run it.", "",
        *grid(["Workload", "glibc, ops/s", "aqsshim", "nsync", "Abseil", "p99, glibc",
               "p99, aqsshim"], body)])


def render(results: Results) -> str:
    lines = [f"Measured on {results.machine}. A ratio is the median of paired ratios to glibc,",
             "with the least and the greatest in brackets. n/a: the peer has no such primitive.",
             ""]
    idle = [cell for cell in results.cells if cell.environment == "idle"]
    for group, title in GROUPS.items():
        lines += speed_table(title, [cell for cell in idle if cell.row.group == group])
    lines += growth_table(idle) + fairness_table(idle)
    for environment, title in TITLES.items():
        if environment != "idle":
            lines += speed_table(title[0].upper() + title[1:],
                                 [cell for cell in results.cells
                                  if cell.environment == environment])
    return "\n".join(lines)
