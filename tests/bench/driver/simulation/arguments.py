# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command line of scripts/simulate."""

import argparse
import re
from pathlib import Path

from options import pattern
from simulation.sweep import CPUS, WORKLOADS

PUBLISHED = "published"
COSTS = Path(__file__).resolve().parents[3] / "simulator/costs.json"

EPILOG = f"""\
Runs the library's own code, and models of glibc's locks and of an MCS lock, on simulated CPUs: on
one and two sockets, with one and four threads a CPU. The same build and arguments give the same
bytes, except with --calibrate. With no options it takes about ten minutes of CPU time.
The exit status is 1 if a run fails or a published result is not reproduced; a missed aim is only
reported.

rows: {', '.join(each.name for each in WORKLOADS)}, {PUBLISHED}

examples:
  scripts/simulate --cpus 64 --quick
  scripts/simulate --cpus 64 --rows mutex --stalls     which code waits for cache lines
  scripts/simulate --chart docs/simulation.svg
  scripts/simulate --calibrate --save-costs mine.json && scripts/simulate --costs mine.json
"""


def whole_number(text: str, least: int, most: int) -> int:
    if not re.fullmatch(r"[0-9]{1,20}", text) or not least <= int(text) <= most:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from {least} to {most}")
    return int(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/simulate", description="Simulate the library on many CPUs.", epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)
    add = parser.add_argument
    add("--cpus", metavar="N,...", help=f"from 1 to 128 ({','.join(map(str, CPUS))})",
        type=lambda text: sorted({whole_number(each, 1, 128) for each in text.split(",")}))
    add("--quick", action="store_true", help="runs an eighth as long, and so rougher")
    add("--seed", type=lambda text: whole_number(text, 0, 2**64 - 1), default=1, metavar="S",
        help="of the jitter in costs, and of the workloads' random numbers (1)")
    add("--json", type=Path, metavar="FILE", help="save the results")
    add("-r", "--rows", type=pattern, metavar="REGEX", help="rows whose name matches")
    add("--stalls", action="store_true", help="list where the library waits for cache lines")
    add("--chart", type=Path, metavar="FILE", help="draw the curves as SVG")
    add("--costs", type=Path, metavar="FILE", help="instead of tests/simulator/costs.json")
    add("--calibrate", action="store_true",
        help="instead of the sweep, measure the costs and 32 benchmark rows on this machine, and "
             "predict those rows; run nothing else for a minute")
    add("--save-costs", type=Path, metavar="FILE", help="keep the costs that --calibrate measured")
    add("--build", type=Path, default=Path("build"), metavar="DIR", help="the build folder")
    add("--needs", action="store_true", help=argparse.SUPPRESS)  # for scripts/simulate
    options = parser.parse_args()

    if options.calibrate and any((options.cpus, options.quick, options.rows, options.stalls,
                                  options.chart, options.costs)):
        parser.error("--calibrate goes only with --seed, --json and --save-costs")
    if options.save_costs and not options.calibrate:
        parser.error("--save-costs needs --calibrate")
    for path in (options.json, options.chart, options.save_costs):
        if path and (path.is_dir() or not path.parent.is_dir()):
            parser.error(f"cannot write {path}: "
                         + ("it is a folder" if path.is_dir() else "there is no such folder"))
    matches = (options.rows or re.compile("")).search
    options.workloads = [each for each in WORKLOADS if matches(each.name)]
    options.published = bool(matches(PUBLISHED))
    if not options.workloads and not options.published:
        parser.error(f"no row matches '{options.rows.pattern}'; --help lists them")
    options.cpus = options.cpus or CPUS
    if options.chart and not (options.workloads and len(options.cpus) > 1):
        parser.error("--chart needs a workload, and at least two counts of CPUs")
    options.costs = options.costs or COSTS
    return options
