# SPDX-License-Identifier: LGPL-2.1-or-later
"""The driver's ordering, arithmetic, verdicts and reports, on made-up samples."""

import itertools
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import chart
import markdown
import process
import results
import wording
from figures import CPU, GROWTH, P99, SPEED, WAIT, Figure, ratio
from results import Cell, Results
from rows import BY_NAME, ROWS
from runner import balanced_order
from targets import verdicts


def cell(name="mutex-8", environment="idle", metric=SPEED, **runs):
    rounds = [{who: {metric: value} for who, value in zip(runs, values)}
              for values in zip(*runs.values())]
    return Cell(name, environment, list(runs), rounds)


def judged(subject, name="fast"):
    return {verdict.what: verdict.met for verdict in verdicts(subject, name)}


class Order(unittest.TestCase):
    def test_places_and_predecessors_are_balanced(self):
        for count in range(2, 8):
            orders = [balanced_order(count, number) for number in range(2 * count)]
            for order in orders:
                self.assertEqual(sorted(order), list(range(count)))
            places = Counter(pair for order in orders for pair in enumerate(order))
            follows = Counter(pair for order in orders for pair in itertools.pairwise(order))
            self.assertEqual(list(places.values()), [2] * count * count)
            self.assertEqual(list(follows.values()), [2] * count * (count - 1))


class Arithmetic(unittest.TestCase):
    def test_ratios_are_paired(self):
        # The ratio of the medians would be 4.
        subject = cell(glibc=[1, 10, 100], fast=[2, 40, 300])
        self.assertEqual(ratio(subject, "fast"), Figure(3, 2, 4))

    def test_rounds_without_a_pair_are_left_out(self):
        subject = cell(glibc=[1], fast=[2])
        subject.rounds += [{"fast": {SPEED: 9}}, {"glibc": {WAIT: 1}, "fast": {WAIT: 7}}]
        self.assertEqual(ratio(subject, "fast"), Figure(2, 2, 2))

    def test_a_failed_contender_has_no_figure(self):
        subject = cell(glibc=[1], fast=[9])
        subject.failures["fast"] = "wrong result"
        self.assertEqual(judged(subject), {})
        self.assertEqual(wording.speed(subject, "fast"), "FAILED")

    def test_units(self):
        self.assertEqual(wording.rate(12345678), "12.3M")
        self.assertEqual(wording.duration(999.9), "1.00 us")


class Targets(unittest.TestCase):
    def test_speed_depends_on_the_environment(self):
        self.assertEqual(judged(cell(glibc=[10], fast=[20])), {"speed": True})
        self.assertEqual(judged(cell(glibc=[10], fast=[19])), {"speed": False})
        self.assertEqual(judged(cell(environment="busy", glibc=[10], fast=[9])), {"speed": True})
        self.assertEqual(judged(cell(environment="busy", glibc=[10], fast=[8])), {"speed": False})

    def test_the_best_peer_counts(self):
        runs = dict(glibc=[1], fast=[94], nsync=[50], abseil=[100])
        self.assertEqual(judged(cell(**runs)), {"speed": True, "vs abseil": False})
        self.assertEqual(judged(cell("mutex-greedy", **runs)), {"speed": True, "vs abseil": True})

    def test_cpu_is_held_against_the_fastest_peer(self):
        subject = cell("tree", glibc=[1], fast=[3], nsync=[2], abseil=[3])
        for name, cpu in dict(glibc=100, fast=50, nsync=49, abseil=40).items():
            subject.rounds[0][name][CPU] = cpu
        self.assertEqual(judged(subject),
                         {"speed": True, "vs abseil": True, "CPU vs abseil": False, "CPU": True})

    def test_ceilings(self):
        for name, metric, what, limit in [("mutex-8", CPU, "CPU", 115),
                                          ("idle-pool", CPU, "CPU", 115),
                                          ("occasional-9", P99, "p99 wait", 100),
                                          ("mutex-greedy", WAIT, "wait", 25),
                                          ("crowd-sem", GROWTH, "time per waiter", 1)]:
            for value, met in ((limit, True), (limit + 1, False)):
                self.assertEqual(judged(cell(name, metric=metric, glibc=[100], fast=[value])),
                                 {what: met})

    def test_whose_targets(self):
        subject = cell("db_bench", glibc=[50], fast=[100], fair=[1], stats=[80], old=[51])
        self.assertEqual(judged(subject, "fair"), {})
        self.assertEqual(judged(subject, "stats"), {"time vs fast": False})
        self.assertEqual(judged(subject, "old"), {"speed": False})


class Scaling(unittest.TestCase):
    def test_threads_grow_with_the_cpus(self):
        for cpus, threads in ((1, 8), (2, 8), (3, 12), (64, 256)):
            row = BY_NAME["queue-4+4"].on(cpus)
            self.assertEqual(row.command, f"queue -o 100 -t {threads}")
            self.assertIn(f"{threads // 2}+{threads // 2} threads", row.title)

    def test_a_pair_stays_a_pair(self):
        self.assertEqual(BY_NAME["queue-1+1"].on(64), BY_NAME["queue-1+1"])

    def test_every_title_is_filled_in(self):
        self.assertEqual([row.name for row in ROWS if "{" in row.on(2).title], [])

    def test_different_scales_are_not_pooled(self):
        self.assertRaises(process.BenchError, Results("m", [cell()]).add,
                          Cell("mutex-8", "idle", [], cpus=4))


class Files(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.paths = [Path(folder.name, name) for name in "ab"]

    def test_merging_pools_rounds(self):
        results.save(Results("m", [cell(glibc=[1], fast=[2])]), self.paths[0])
        results.save(Results("m", [cell(glibc=[5], fast=[20]), cell("pigz")]), self.paths[1])
        merged = results.merge(self.paths)
        self.assertEqual([each.name for each in merged.cells], ["mutex-8", "pigz"])
        self.assertEqual(ratio(merged.cells[0], "fast"), Figure(3, 2, 4))

    def test_bad_files_are_refused(self):
        results.save(Results("m"), self.paths[0])
        for text in ("", "[]", '{"format": 2}', '{"format": 1, "machine": "n", "cells": []}'):
            self.paths[1].write_text(text)
            self.assertRaises(process.BenchError, results.merge, self.paths)


class Reports(unittest.TestCase):
    def test_markdown(self):
        subject = cell("sem-lock", glibc=[10, 10], fast=[11, 13])
        subject.contenders.append("nsync")
        text = markdown.render(Results("m", [cell(glibc=[1], fast=[3], nsync=[2]), subject]))
        self.assertIn("| **3.00x** (3.00-3.00) | - | 2.00x | 2x | met |", text)
        self.assertIn("| **1.20x** (1.10-1.30) | - | n/a | 1.3x | "
                      "missed: speed 1.200 < 1.3 (not in every round) |", text)

    def test_chart(self):
        svg = chart.render(Results("<m & n>", [cell(glibc=[1], fast=[3], nsync=[0.5])]))
        words = " ".join(ElementTree.fromstring(svg).itertext())
        self.assertIn("3.00x", words)
        self.assertIn("<m & n>", words)

    def test_the_worst_row_is_never_left_out(self):
        found = Results("m", [cell(glibc=[1], fast=[3]), cell("nested", glibc=[4], fast=[1]),
                              cell("trylock", glibc=[1], fast=[2])])
        for text in (chart.render(found), markdown.short_table(found)):
            self.assertIn("0.25x", text)
            self.assertNotIn("trylock", text)
            self.assertNotRegex(text, r"\b(met|missed|[Tt]arget)\b")

    def test_a_failed_preload_fails_the_run(self):
        self.assertRaises(process.BenchError, process.run, [sys.executable, "-c", ""],
                          {"LD_PRELOAD": "/nonexistent.so"})


if __name__ == "__main__":
    unittest.main()
