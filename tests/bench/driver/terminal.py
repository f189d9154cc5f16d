# SPDX-License-Identifier: LGPL-2.1-or-later
"""The reports that are printed as the rows finish."""

from contenders import BASELINE, NAMES, has_targets, supports
from environments import TITLES
from figures import CPU, GROWTH, LATENCIES, SHARE, SPEED, ratio, typical
from results import Cell, Results
from targets import speed_target, verdicts
from wording import duration, outcome, plain, rate, speed, spread, times

LINE = "  {:<11} {:>7} {:>8} {:<12} {:>7} {:>7} {:>7} {:>7} {:>7} {:>5}  {}"
BRIEF_LINE = "{:<32} {:>9} {:>9} {:>8} {:<12} {:>6}"


def heading(machine: str) -> str:
    return (f"{machine}\nMedians of paired ratios to glibc (least-greatest). "
            "Share: slowest thread / mean.\n"
            "Percentiles are of waits, timed in a run of their own where that would slow it.\n\n"
            + LINE.format("", "ops/s", "speed", "", "CPU/op", "p50", "p99", "p99.9", "longest",
                          "share", "targets"))


def contender_line(cell: Cell, name: str) -> str:
    if name in cell.failures:
        return f"  {name:<11} FAILED: {cell.failures[name]}"
    if not supports(name, cell.row):
        why = "no such primitive" if cell.row.command else "the adapter has too few calls"
        return f"  {name:<11} n/a: {why}"
    compared = (speed(cell, name), spread(ratio(cell, name)), times(ratio(cell, name, CPU)))
    if name == BASELINE:
        compared = ("", "", duration(typical(cell, name, CPU)))
    notes = outcome(cell, name)
    if name not in NAMES and (lead := ratio(cell, "fast", base=name)):
        notes = f"fast is {times(lead)} {spread(lead)} this  {notes}"
    if cell.row.crowds:
        notes = f"time each {plain(typical(cell, name, GROWTH))}x that of 1,000  {notes}"
    return LINE.format(name, rate(typical(cell, name, SPEED)), *compared,
                       *(duration(typical(cell, name, metric)) for metric in LATENCIES),
                       plain(typical(cell, name, SHARE)), notes).rstrip()


def block(cell: Cell) -> str:
    target = speed_target(cell)
    title = f"{cell.name}: {cell.row.title}; {TITLES[cell.environment]}"
    return "\n".join([title + (f"; target {target:g}x" if target else ""),
                      *(contender_line(cell, name) for name in cell.contenders)])


def summary(results: Results) -> str:
    lines, judged, met = [""], 0, 0
    for cell in results.cells:
        for name in cell.contenders:
            found = verdicts(cell, name)
            judged += len(found)
            met += sum(verdict.met for verdict in found)
            where = f"{cell.environment:<8} {cell.name:<17} {name:<8}"
            if name in cell.failures:
                lines.append(f"{where} FAILED: {cell.failures[name]}")
            elif not all(verdict.met for verdict in found):
                lines.append(f"{where} {outcome(cell, name)}")
    return "\n".join([*lines, f"{met} of {judged} measured targets met."])


def brief_heading(machine: str) -> str:
    return (f"Operations a second, without and with the shim ({machine})\n\n"
            + BRIEF_LINE.format("", "glibc", "aqsshim", "speed", "(range)", "CPU/op"))


def brief_line(cell: Cell) -> str:
    if cell.failures:
        return "\n".join(f"{cell.row.title}: {name} FAILED: {why}"
                         for name, why in cell.failures.items())
    shim = next(filter(has_targets, cell.contenders))
    return BRIEF_LINE.format(cell.row.title, rate(typical(cell, BASELINE, SPEED)),
                             rate(typical(cell, shim, SPEED)), speed(cell, shim),
                             spread(ratio(cell, shim)), times(ratio(cell, shim, CPU)))
