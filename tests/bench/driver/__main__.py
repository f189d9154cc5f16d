# SPDX-License-Identifier: LGPL-2.1-or-later
"""The benchmark driver: python3 -B tests/bench/driver --build DIR. It builds nothing."""

import argparse
import tempfile
from pathlib import Path

import chart
import markdown
import options
import results
import terminal
from micro import Lockbench
from process import BenchError, run_main
from runner import Runner


def measure(chosen: argparse.Namespace) -> results.Results:
    jobs = options.plan(chosen)
    lockbench = Lockbench(chosen.build, chosen.duration)
    for path in (lockbench.path(job.row) for job in jobs if job.row.command):
        if not path.is_file():
            raise BenchError(f"there is no {path}; run 'make tests/bench/{path.name}'")
    measured = results.Results(results.describe_machine())
    print((terminal.brief_heading if chosen.quick else terminal.heading)(measured.machine))
    with tempfile.TemporaryDirectory(prefix="aqsshim-bench.") as scratch:
        for cell in Runner(jobs, lockbench, Path(scratch)).cells():
            measured.add(cell)
            if chosen.json:
                results.save(measured, chosen.json)
            print((terminal.brief_line if chosen.quick else terminal.block)(cell), flush=True)
    return measured


def recall(chosen: argparse.Namespace) -> results.Results:
    saved = results.merge(chosen.load)
    if chosen.json:
        results.save(saved, chosen.json)
    wanted = [row.name for row in options.chosen_rows(chosen)]
    saved.cells = [cell for cell in saved.cells
                   if cell.name in wanted
                   and cell.environment in (chosen.env or [cell.environment])]
    print(terminal.heading(saved.machine), *map(terminal.block, saved.cells), sep="\n")
    return saved


def main() -> int:
    chosen = options.parse()
    if chosen.needs:
        print(*options.needs(chosen))
        return 0
    if chosen.list:
        for row in (each.on(chosen.cpus) for each in options.chosen_rows(chosen)):
            print(f"{row.name:<17} {row.group:<9} {row.title:<36} {row.command}".rstrip())
        return 0
    found = recall(chosen) if chosen.load else measure(chosen)
    if not chosen.quick:
        print(terminal.summary(found))
    if chosen.markdown:
        chosen.markdown.write_text(markdown.render(found))
    if chosen.table:
        chosen.table.write_text(markdown.short_table(found))
    if chosen.chart:
        chosen.chart.write_text(chart.render(found))
    return 1 if any(cell.failures for cell in found.cells) else 0


if __name__ == "__main__":
    run_main("bench", main)
