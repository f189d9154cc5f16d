# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command line, and the plan of runs that it asks for."""

import argparse
import os
import re
from pathlib import Path

import contenders
import rows
from contenders import BASELINE, PEERS, Contender
from environments import TITLES
from process import BenchError
from runner import Job

EPILOG = """\
With no options it runs everything, in about fifteen minutes. Unless named, the peers, the real
programs and the 'scale' rows run on the idle machine only, 'fair' on no real program, and 'stats'
only where it has a target. Rows are named for two CPUs; on more, their threads grow in proportion.
The exit status is 1 if a run failed or gave a wrong result; a missed target is only reported.

examples:
  scripts/bench -r 'mutex-8|queue' -e idle -c fast -n 3    a few seconds, while tuning
  scripts/bench -r core -c fast --lib old=/tmp/libaqsshim.so
  scripts/bench --json all.json
  scripts/bench --load all.json --markdown tables.md --table short.md --chart docs/chart.svg
"""


def names_from(choices: list[str], argument: str) -> list[str]:
    names = list(dict.fromkeys(argument.split(",")))
    for name in names:
        if name not in choices:
            raise argparse.ArgumentTypeError(f"'{name}' is not one of {', '.join(choices)}")
    return names


def pattern(argument: str) -> re.Pattern[str]:
    try:
        return re.compile(argument)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench", description="Compare the shim with glibc and with other locks.",
        epilog=EPILOG, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)
    add = parser.add_argument
    add("--quick", action="store_true", help="five seconds of glibc against the shim")
    add("--list", action="store_true", help="list the rows")
    add("-r", "--rows", type=pattern, metavar="REGEX",
        help=f"rows whose name matches, or whole groups: {', '.join(rows.GROUPS)}")
    add("-e", "--env", type=lambda text: names_from(list(TITLES), text), metavar="LIST",
        help=", ".join(TITLES))
    add("-c", "--contenders", type=lambda text: names_from(contenders.NAMES, text), metavar="LIST",
        help=f"{', '.join(contenders.NAMES)}; glibc always runs")
    add("--lib", action="append", default=[], metavar="NAME=PATH",
        help="another build of the shim, such as the last release, in fast mode; repeatable")
    add("--cpus", type=int, default=len(os.sched_getaffinity(0)), metavar="N",
        help="scale the threads to N CPUs (those available)")
    add("-n", "--rounds", type=int, metavar="N", help="runs of each contender (5)")
    add("-d", "--duration", type=float, metavar="SECONDS", help="of a lockbench run (0.16)")
    add("--no-waits", action="store_true", help="skip the extra run that times the waits")
    add("--build", type=Path, default=Path("build"), metavar="DIR", help="the build folder")
    add("--json", type=Path, metavar="FILE", help="save every sample, after each row")
    add("--load", type=Path, nargs="+", action="extend", metavar="FILE",
        help="report saved results instead of running; rounds of the same row are pooled")
    add("--markdown", type=Path, metavar="FILE", help="write the results as tables")
    add("--table", type=Path, metavar="FILE", help="write one short table against the peers")
    add("--chart", type=Path, metavar="FILE", help="draw the results as SVG")
    add("--needs", action="store_true", help=argparse.SUPPRESS)  # for scripts/bench
    options = parser.parse_args()

    if options.quick and (options.contenders or options.lib or options.env or options.load):
        parser.error("--quick compares glibc and fast mode on the idle machine, and nothing else")
    if options.rounds is None:
        options.rounds = 3 if options.quick else 5
    if options.duration is None:
        options.duration = 0.09 if options.quick else 0.16
    if options.rounds < 1 or not 0.001 <= options.duration <= 3600:
        parser.error("--rounds must be at least 1, and --duration from 0.001 to 3600")
    if not 1 <= options.cpus <= 2048:
        parser.error("--cpus must be from 1 to 2048")
    for path in (options.json, options.markdown, options.table, options.chart):
        if path and not path.parent.is_dir():
            parser.error(f"there is no folder {path.parent} to write {path.name} in")
    return options


def chosen_rows(options: argparse.Namespace) -> list[rows.Row]:
    if options.rows is None:
        return [row for row in rows.ROWS
                if not options.quick or (row.headline and not row.is_program)]
    selected = rows.select(options.rows)
    if not selected:
        raise BenchError(f"no row matches '{options.rows.pattern}'; try --list")
    return selected


def chosen_names(options: argparse.Namespace) -> list[str]:
    default = ["fast"] if options.quick else [*PEERS, "fast", "fair", "stats"]
    return list(dict.fromkeys([BASELINE, *(options.contenders or default)]))


def runs_by_default(contender: Contender, row: rows.Row, environment: str) -> bool:
    if contender.name == "stats":
        return environment == "idle" and row.stats is not None
    if contender.name == "fair":
        return not row.is_program  # a fixed amount of work can take minutes in strict order
    return contender.name not in PEERS or (environment == "idle" and bool(row.command))


def plan(options: argparse.Namespace) -> list[Job]:
    field = [contenders.built_in(name, options.build) for name in chosen_names(options)]
    field += map(contenders.other_build, options.lib)
    if len({each.name for each in field}) < len(field):
        raise BenchError("each --lib needs a name of its own")
    jobs = []
    for environment in options.env or (["idle"] if options.quick else TITLES):
        cpus = rows.BASE_CPUS if environment == "one-cpu" else max(options.cpus, rows.BASE_CPUS)
        for row in chosen_rows(options):
            is_micro = row.group not in ("scale", "programs")
            if environment != "idle" and not (is_micro or options.env):
                continue
            wait_pass = ((is_micro or row.is_store) and environment == "idle"
                         and not (row.times_waits or options.no_waits or options.quick))
            runners = [each for each in field
                       if options.contenders or runs_by_default(each, row, environment)]
            jobs.append(Job(row.on(cpus), environment, cpus, runners, options.rounds, wait_pass))
    return jobs


def needs(options: argparse.Namespace) -> list[str]:
    """What scripts/bench must install and build first."""
    if options.list or options.load:
        return []
    found = ["lockbench"]
    if any(name in PEERS for name in chosen_names(options)):
        found.append("peers")
    if any(row.is_store for row in chosen_rows(options)):
        found.append("storebench")
    if any(not row.command for row in chosen_rows(options)):
        found.append("programs")
    return found
