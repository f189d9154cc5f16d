# SPDX-License-Identifier: LGPL-2.1-or-later
"""What scripts/simulate prints."""

import subprocess
from itertools import groupby
from pathlib import Path

from markdown import grid
from process import BenchError
from simulation.aims import Aim
from simulation.calibration import TOLERANCE, Comparison, is_believable
from simulation.engine import GLIBC, MCS, SHIM, Costs
from simulation.sweep import Point
from wording import ABSENT, digits, duration, rate, spread

LINE = "{:>6} {:>7} {:>7} | {:>7} {:>7} {:>7} | {:>6} | {:>8} {:>8} {:>8} | {:>7}"
STALLS_LISTED = 6


def heading(costs: Costs) -> str:
    return (f"Simulated, not measured. The costs are those of {costs.machine}.\n"
            "glibc and MCS are models. Ratio: aqsshim's throughput over glibc's. "
            "Run: aqsshim's, in simulated time.")


def workload_heading(point: Point) -> str:
    return (f"\n{point.workload.name}: {point.workload.title} ({point.workload.command})\n"
            f"{'':23}| {'operations a second':^23} | {'':6} | {'CPU time per operation':^26} |\n"
            + LINE.format("CPUs", "sockets", "threads", "glibc", "MCS", "aqsshim", "ratio",
                          "glibc", "MCS", "aqsshim", "run"))


def point_line(point: Point) -> str:
    locks = [lock if lock in point.outcomes else None for lock in (GLIBC, MCS, SHIM)]
    return LINE.format(point.cpus, point.shape.sockets, point.threads,
                       *(rate(point.speed(lock)) if lock else ABSENT for lock in locks),
                       digits(point.ratio()) + "x",
                       *(duration(point.cpu(lock)) if lock else ABSENT for lock in locks),
                       duration(point.outcomes[SHIM]["simulated_ns"]))


def source_of(simulator: Path, address: str) -> str:
    """The line, and those that it was inlined into."""
    found = subprocess.run(["addr2line", "--inlines", "--basenames", "-e", simulator, address],
                           capture_output=True, text=True, check=False)
    if found.returncode:
        raise BenchError(f"addr2line failed: {found.stderr.strip()}")
    return " < ".join(line.split()[0] for line in found.stdout.splitlines())


def stalls(simulator: Path, point: Point) -> str:
    outcome = point.outcomes[SHIM]
    capacity = outcome["simulated_ns"] * point.cpus
    return "\n".join([
        f"{'':8}an operation: {outcome['transfers'] / outcome['ops']:.2f} transfers, "
        f"{outcome['sleeps'] / outcome['ops']:.3f} sleeps. Of all CPUs' time, waiting for lines:",
        *(f"{site['ns'] / capacity:15.2%} {site['transfers']:8} transfers  "
          f"{source_of(simulator, site['code'])}" for site in outcome["stalls"][:STALLS_LISTED])])


def bound(aim: Aim) -> str:
    return f"at {'most' if aim.is_ceiling else 'least'} {aim.limit:g}"


def published(results: list[Aim]) -> str:
    return "\n".join(["\nPublished results, as ratios of throughput", *(
        f"  {each.what}: {each.value:.3g} with {each.where} ({bound(each)}): "
        f"{'reproduced' if each.met else 'NOT REPRODUCED'}" for each in results)])


def aims(judged: list[Aim]) -> str:
    lines = ["\nAims"]
    for what, group in groupby(sorted(judged, key=lambda aim: aim.what), lambda aim: aim.what):
        same = list(group)
        worst = (max if same[0].is_ceiling else min)(aim.value for aim in same)
        lines.append(f"  {what}, {bound(same[0])}: met in {sum(aim.met for aim in same)} of "
                     f"{len(same)}; the worst is {worst:.2f}")
        lines += [f"    {aim.value:6.2f}  {aim.where}" for aim in same if not aim.met]
    return "\n".join(lines)


def calibration(costs: Costs, comparisons: list[Comparison]) -> str:
    """In Markdown, for docs/simulation.md."""
    def line(each: Comparison) -> list[str]:
        error = f"{round(100 * each.error):+}%"
        return [each.title, str(each.cpus), "held out" if each.held_out else "built on",
                f"{digits(each.measured.median)}x {spread(each.measured)}",
                f"{digits(each.predicted)}x", error if each.is_close else f"**{error}**"]

    close = [each for each in comparisons if each.is_close]
    held_out = [each for each in comparisons if each.held_out]
    return "\n".join([
        f"Costs measured on {costs.machine}:",
        ", ".join(f"{name} {duration(ns)}" for name, ns in costs.nanoseconds.items()) + ".", "",
        *grid(["Row", "CPUs", "Use", "Measured", "Simulated", "Error"],
              [line(each) for each in comparisons]),
        f"Within {TOLERANCE:.0%} of the measured ratio to glibc: {len(close)} of "
        f"{len(comparisons)} rows, and {sum(each.is_close for each in held_out)} of the "
        f"{len(held_out)} held out."
        + ("" if is_believable(comparisons) else " That is too few to believe the model.")])
