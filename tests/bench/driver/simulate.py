# SPDX-License-Identifier: LGPL-2.1-or-later
"""The simulator's driver: python3 -B tests/bench/driver/simulate.py. It builds nothing."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from process import BenchError, run_main
from simulation import aims, arguments, calibration, curves, published, report, sweep
from simulation.engine import Costs, Engine

FORMAT = 1


def save(path: Path | None, document: dict[str, Any]) -> None:
    if path:
        path.write_text(json.dumps(document, indent=1) + "\n")


def save_results(path: Path | None, engine: Engine, **results: Any) -> None:
    save(path, {"format": FORMAT, "simulated": True, "seed": engine.seed,
                "costs": {"machine": engine.costs.machine, "nanoseconds": engine.costs.complete},
                **results})


def calibrate(options: argparse.Namespace, simulator: Path) -> int:
    costs, cells = calibration.measure(options.build, calibration.BUILT_ON + calibration.HELD_OUT)
    save(options.save_costs, asdict(costs))
    engine = Engine(simulator, costs, options.seed)
    comparisons = calibration.compare(engine, cells)
    print(report.calibration(costs, comparisons))
    save_results(options.json, engine,
                 calibration=[asdict(each) | {"error": each.error} for each in comparisons])
    return 0


def point_json(point: sweep.Point) -> dict[str, Any]:
    kept = ("ops", "ops_per_s", "cpu_ns_per_op", "simulated_ns", "transfers", "sleeps")
    return {"row": point.workload.name, "command": point.workload.command, "cpus": point.cpus,
            "sockets": point.shape.sockets, "threads": point.threads, "ratio": point.ratio(),
            "locks": {lock: {key: outcome[key] for key in kept}
                      for lock, outcome in point.outcomes.items()}}


def simulate(options: argparse.Namespace, simulator: Path) -> int:
    engine = Engine(simulator, Costs.load(options.costs), options.seed)
    points, workload = sweep.plan(options.workloads, options.cpus), None
    print(report.heading(engine.costs), flush=True)
    for point in sweep.fill(engine, points, sweep.QUICK if options.quick else sweep.FULL):
        if point.workload != workload:
            workload = point.workload
            print(report.workload_heading(point))
        print(report.point_line(point), flush=True)
        if options.stalls:
            print(report.stalls(simulator, point))
    known = published.reproduce(engine) if options.published else []
    judged = aims.judge(points)
    if known:
        print(report.published(known))
    if judged:
        print(report.aims(judged))
    save_results(options.json, engine, quick=options.quick, points=list(map(point_json, points)),
                 published=[asdict(each) | {"met": each.met} for each in known],
                 aims=[asdict(each) | {"met": each.met} for each in judged])
    if options.chart:
        options.chart.write_text(curves.render(points, engine.costs), encoding="utf-8")
    return 0 if all(each.met for each in known) else 1


def main() -> int:
    options = arguments.parse()
    simulator = options.build.absolute() / "tests/simulator/simulator"
    if options.needs:
        print("calibration" if options.calibrate else "sweep")
        return 0
    if not simulator.is_file():
        raise BenchError(f"there is no {simulator}; run 'make tests/simulator/simulator'")
    return (calibrate if options.calibrate else simulate)(options, simulator)


if __name__ == "__main__":
    run_main("simulate", main)
