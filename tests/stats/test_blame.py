# SPDX-License-Identifier: LGPL-2.1-or-later
"""Waiting is charged to the right holder, ended or not, in every mode."""

import signal
import subprocess

from records import MODES, SUBJECT, RecordTest, by_name, figures, line_of, load

MS = 1_000_000


class Holders(RecordTest):
    mode = MODES[0]

    def locks(self, scenario, **settings):
        return by_name(self.profile(scenario, mode=self.mode, **settings))

    def assert_blamed(self, holder, tag):
        self.assertEqual(holder["line"], line_of("blame.c", tag), holder)
        self.assertGreaterEqual(holder["wait_ns"], 20 * MS)
        self.assertGreaterEqual(holder["wait_max_ns"], 20 * MS)

    def test_one_long_hold_among_many(self):
        lock = self.locks("rare-hold")["mutex"]
        (holder,) = lock["holders"]
        self.assert_blamed(holder, "long")
        self.assertEqual(lock["acquisitions"], 100_002)
        self.assertLessEqual(holder["wait_ns"], lock["wait_ns"])

    def test_both_sides_of_a_read_write_lock(self):
        holders = self.locks("both-sides")["rwlock"]["holders"]
        for side, tag in (("read", "reading"), ("write", "writing")):
            self.assert_blamed([each for each in holders if each["side"] == side][0], tag)

    def test_holder_that_outlasts_the_waiter(self):
        (holder,) = self.locks("never-released")["mutex"]["holders"]
        self.assertEqual(holder["line"], line_of("blame.c", "kept"))

    def test_wrapper_is_seen_through(self):
        profile = self.profile("wrapped", mode=self.mode)
        for tag in ("first", "second"):
            lock = by_name(profile)[f"wrapped (blame.c:{line_of('blame.c', tag)})"]
            (holder,), (site,) = lock["holders"], lock["sites"]
            self.assertEqual(holder["text"], lock["label"])
            self.assertEqual(site["line"], line_of("blame.c", f"pass-{tag}"))
            stack = [profile["frames"][n]["function"] for n in site["stacks"][0]["frames"]]
            self.assertEqual(stack[:3], ["grab", f"pass_{tag}", "run_body"])

    def test_wrapper_whose_caller_ends_in_the_unlock(self):
        (holder,) = self.locks("wrapped-tail-call")["mutex"]["holders"]
        self.assertEqual(holder["line"], line_of("blame.c", "grab-and-hold"))

    def test_wrapper_is_seen_through_without_symbols(self):
        subprocess.run(["objcopy", "--strip-all", SUBJECT, self.folder / "bare"], check=True)
        profile = self.profile("wrapped", mode=self.mode, program=self.folder / "bare")
        self.assertEqual(len({lock["sites"][0]["text"] for lock in profile["locks"]}), 2)
        (hint,) = profile["hints"]
        self.assertRegex(hint, "^bare has no debug information.* -g .*DEBUGINFOD_URLS=")

    def test_semaphore_and_condition_used_as_locks(self):
        locks = self.locks("home-made-locks")
        for name, tag in (("token", "token"), ("freed", "flag")):
            self.assertEqual((locks[name]["use"], locks[name]["idle"]), ("lock", False))
            self.assertEqual(locks[name]["holders"][0]["line"], line_of("blame.c", tag))

    def test_queues_are_not_taken_for_locks(self):
        locks = self.locks("queues")
        for name in ("room", "posted"):
            self.assertEqual((locks[name]["use"], locks[name]["holders"]), ("signal", []))


class FairHolders(Holders):
    mode = MODES[1]


class GlibcHolders(Holders):
    mode = MODES[2]


class Hangs(RecordTest):
    mode = MODES[0]

    def hang(self, *arguments):
        self.path = self.new_folder() / "record"
        self.process = subprocess.Popen(
            [SUBJECT, *arguments],
            env=self.environment(mode=self.mode),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.addCleanup(self.process.__exit__, None, None, None)
        self.assertEqual(self.read_line(self.process), b"done\n")
        return load(self.path)

    def cycle(self, profile):
        (deadlock,) = profile["deadlocks"]
        waits = [profile["waiting"][n] for n in deadlock["waits"]]
        for wait, following in zip(waits, waits[1:] + waits[:1]):
            self.assertEqual([each["thread"] for each in wait["blockers"]], [following["thread"]])
        return waits

    def test_cycles_of_any_length(self):
        for length in (1, 2, 40):
            waits = self.cycle(self.hang("ring", str(length)))
            self.assertEqual(len({wait["label"] for wait in waits}), length)

    def test_live_killed_and_crashed(self):
        for ending in (signal.SIGKILL, signal.SIGBUS):
            live = self.hang("ring", "3")
            self.process.send_signal(ending)
            self.process.wait()
            for profile, exact in ((live, True), (load(self.path), False)):
                waits = self.cycle(profile)
                self.assertEqual(profile["processes"][0]["elapsed_exact"], exact)
                self.assertEqual(profile["threads"], 4)
                self.assertGreater(waits[0]["wait_ns"], 0)
                self.assertEqual(profile["lock_wait_ns"], sum(wait["wait_ns"] for wait in waits))
                self.assertIn(
                    (line_of("hangs.c", "next-fork"), line_of("hangs.c", "own-fork")),
                    [(wait["site"]["line"], wait["blockers"][0]["site"]["line"]) for wait in waits],
                )

    def test_cycles_through_other_kinds(self):
        for scenario, labels in (
            ("reader-behind-its-writer", ["table", "table"]),
            ("semaphores", ["left", "right"]),
            ("nested-monitor", ["cond", "outer"]),
        ):
            if self.mode == "fair" and labels[0] == "table":
                continue  # where a reader may pass the queue to read again
            waits = self.cycle(self.hang(scenario))
            self.assertEqual(sorted(wait["label"] for wait in waits), labels)

    def test_holder_that_has_ended(self):
        profile = self.hang("holder-has-ended")
        (blocker,) = profile["waiting"][0]["blockers"]
        self.assertEqual((blocker["relation"], profile["deadlocks"]), ("ended_holding", []))
        self.assertEqual(blocker["site"]["line"], line_of("hangs.c", "outer"))

    def test_mutex_unlocked_by_another_thread_is_no_deadlock(self):
        profile = self.hang("unlocked-by-another")
        self.assertEqual((figures(profile, "waiting"), profile["deadlocks"]), ({"outer": 1}, []))

    def test_wait_left_by_longjmp_is_over(self):
        self.assertEqual(self.hang("left-by-longjmp")["waiting"], [])


class FairHangs(Hangs):
    mode = MODES[1]


class GlibcHangs(Hangs):
    mode = MODES[2]
