# SPDX-License-Identifier: LGPL-2.1-or-later
"""The simulator on cases that can be worked out by hand, and its driver's judgements."""

import os
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

from figures import CPU, SPEED, Figure
from process import BenchError
from results import Cell
from simulation import aims, calibration, report
from simulation.engine import GLIBC, MCS, SHIM, Costs, Engine, Length, Run
from simulation.sweep import SHAPES, WORKLOADS, Point

COSTS = Costs("made up", {
    "access": 0.01, "step": 1, "atomic": 5, "relax": 20, "clock": 25, "transfer": 100,
    "system_call": 500, "yield": 600, "switching": 1000, "queueing": 200, "interrupt": 2000,
    "wake_up": 9000, "timer": 3000, "slice": 100_000})
ENGINE = Engine(Path(os.environ["AQS_BUILDDIR"], "tests/simulator/simulator"), COSTS, 1)


def simulate(command, lock=GLIBC, cpus=2, sockets=1, seconds=0.004, **costs):
    engine = replace(ENGINE, costs=COSTS.but(**costs))
    return engine.run(Run(command, lock, cpus, sockets), Length(seconds, 10_000_000))


class Machine(unittest.TestCase):
    def assert_takes(self, outcome, nanoseconds, within=0.05):
        self.assertAlmostEqual(1e9 / outcome[SPEED], nanoseconds, delta=within * nanoseconds)

    def test_a_thread_alone_pays_for_its_steps_and_two_atomics(self):
        for lock in (GLIBC, SHIM, MCS):
            outcome = simulate("mutex -t 1 -o 90", lock, seconds=0.001)
            self.assert_takes(outcome, 100, 0.02)
            self.assertAlmostEqual(outcome[CPU], 100, delta=2)

    def test_work_is_limited_by_threads_or_by_cpus(self):
        for threads, cpus in ((4, 16), (16, 4)):
            outcome = simulate(f"many -s 10000 -o 10000 -t {threads}", cpus=cpus)
            self.assert_takes(outcome, 2500)
            self.assertAlmostEqual(outcome[CPU], 10000, delta=500)

    def test_transfers_of_a_line_serialise(self):
        # Each call takes the word; whether the unlock finds it still there is all that can vary.
        readers = "rwlock -W 0 -i 1000 -t 64"
        near = simulate(readers, cpus=64)
        self.assertAlmostEqual(near["transfers"], 0.003e9 / 100, delta=1500)
        self.assert_takes(simulate(readers, cpus=64, transfer=200), 2e9 / near[SPEED], 0.1)
        self.assertLess(simulate(readers, cpus=64, sockets=2)[SPEED], 0.8 * near[SPEED])

    def test_a_section_pays_for_each_line_that_it_touches(self):
        short, long = (simulate(f"chain -s {size} -t 4", MCS, 4) for size in (10, 30))
        self.assertAlmostEqual(long["transfers"] / long["ops"] - short["transfers"] / short["ops"],
                               20, delta=1)

    def test_a_sleeper_pays_for_its_wake_up_but_not_in_cpu_time(self):
        outcome = simulate("sem-pingpong", wake_up=50_000, seconds=0.02)
        self.assert_takes(outcome, 51_000)
        self.assertLess(outcome[CPU], 6000)

    def test_a_spinner_keeps_its_cpu_for_a_slice(self):
        self.assert_takes(simulate("flag-pingpong", cpus=1, seconds=0.01, access=10), 101_000)

    def test_a_yield_gives_the_cpu_away_only_if_somebody_wants_it(self):
        self.assert_takes(simulate("yielder -t 1", cpus=1), 610)
        self.assertGreater(simulate("yielder -t 2", MCS, cpus=1)[CPU], 50_000)

    def test_a_timed_sleep_ends(self):
        self.assert_takes(simulate("sleeper -t 1", seconds=0.02), 50_000 + 50_000 + 9500)

    def test_what_is_not_modelled_is_refused(self):
        self.assertRaisesRegex(BenchError, "sem_wait is not simulated", simulate, "sem-lock", MCS)
        self.assertRaisesRegex(BenchError, "cpus takes a whole number", simulate, "mutex", cpus=129)


class Judgements(unittest.TestCase):
    @staticmethod
    def missed(name, shim_by_cpus):
        workload = next(each for each in WORKLOADS if each.name == name)
        points = [Point(workload, SHAPES[0], cpus, {GLIBC: {SPEED: 10}, SHIM: {SPEED: a, CPU: b}})
                  for cpus, (a, b) in shim_by_cpus.items()]
        return [aim.what.split()[:2] for aim in aims.judge(points) if not aim.met]

    def test_aims(self):
        self.assertEqual(self.missed("mutex", {8: (100, 5), 64: (70, 6)}), [])
        self.assertEqual(self.missed("mutex", {8: (100, 5), 64: (69, 7)}),
                         [["throughput", "kept,"], ["CPU", "time"]])
        self.assertEqual(self.missed("queue", {64: (8.9, 1)}), [["throughput", "over"]])
        self.assertEqual(self.missed("reads", {2: (20, 1), 8: (64, 1), 64: (511, 1)}),
                         [["readers'", "share"]])

    def test_calibration_needs_rows_that_were_held_out(self):
        def rows(count, held_out, predicted):
            return count * [calibration.Comparison("", "", 2, held_out, Figure(4, 4, 4), predicted,
                                                   1, 1, 1)]

        self.assertTrue(calibration.is_believable(rows(4, False, 3) + rows(4, True, 5)))
        self.assertFalse(calibration.is_believable(rows(9, False, 4) + rows(9, True, 5.1)))
        self.assertFalse(set(calibration.BUILT_ON) & set(calibration.HELD_OUT))

    def test_a_missed_prediction_is_published(self):
        cell = Cell("sem-pingpong", "one-cpu", [], [{"glibc": {SPEED: 1}, "fast": {SPEED: 1000}}])
        text = report.calibration(COSTS, calibration.compare(ENGINE, [(cell, 100)]))
        self.assertRegex(text, r"\| 1 \| built on \| 1000x .*\*\*-\d+%\*\* \|")
        self.assertIn("too few to believe", text)

    def test_bad_costs_are_refused(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "costs")
            for given, why in (("[", "not a file of costs"), ("{}", "'access' must be"),
                               ('{"access": NaN}', "'access' must be")):
                path.write_text(f'{{"machine": "", "nanoseconds": {given}}}')
                self.assertRaisesRegex(BenchError, why, Costs.load, path)


if __name__ == "__main__":
    unittest.main()
