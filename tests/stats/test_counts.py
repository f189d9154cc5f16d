# SPDX-License-Identifier: LGPL-2.1-or-later
"""The figures are exact, in every mode."""

from records import MODES, NOTHING_DROPPED, SUBJECT, RecordTest, by_name, figures, line_of

MS = 1_000_000


class Counts(RecordTest):
    mode = MODES[0]

    def run_scenario(self, name, **settings):
        profile = self.profile(name, mode=self.mode, **settings)
        self.assertEqual(profile["dropped"], NOTHING_DROPPED)
        for lock in profile["locks"]:
            self.assert_consistent(lock)
        return profile

    def assert_consistent(self, lock):
        waits = lock["contended"]
        self.assertEqual(sum(bucket["count"] for bucket in lock["wait_histogram"]), waits, lock)
        self.assertEqual(sum(site["waits"] for site in lock["sites"]), waits, lock)
        self.assertEqual(sum(site["wait_ns"] for site in lock["sites"]), lock["wait_ns"], lock)
        times = [lock[key] for key in ("wait_p50_ns", "wait_p99_ns", "wait_max_ns", "wait_ns")]
        self.assertEqual(times, sorted(times), lock)
        if waits:
            last = lock["wait_histogram"][-1]
            self.assertTrue(last["from_ns"] <= lock["wait_max_ns"] < last["to_ns"], lock)

    def test_process(self):
        profile = self.run_scenario("holds")
        self.assertEqual((profile["format"], profile["format_version"]), ("aqsshim-profile", 1))
        (process,) = profile["processes"]
        self.assertEqual(process["command"], [str(SUBJECT), "holds"])
        self.assertEqual((process["mode"], process["running"]), (self.mode, False))

    def check_crowd(self, profile):
        self.assertEqual(
            sorted((lock["name"], lock["kind"], lock["acquisitions"]) for lock in profile["locks"]),
            [
                ("barrier", "barrier", 200),
                ("c11_mutex", "mutex", 20_000),
                ("mutex", "mutex", 1_000_000),
                ("recursive", "mutex", 40_000),
                ("robust", "mutex", 20_000),
                ("rwlock", "rwlock", 20_000),
                ("sem", "sem", 20_000),
            ],
        )
        self.assertEqual(by_name(profile)["barrier"]["contended"], 190)

    def test_twenty_threads(self):
        self.check_crowd(self.run_scenario("crowd"))

    def test_families_left_to_glibc_are_counted_too(self):
        self.check_crowd(self.run_scenario("crowd", AQSSHIM_ONLY="sem"))

    def test_failed_calls_are_not_counted(self):
        profile = self.run_scenario("tries-and-errors")
        used = {name: count for name, count in figures(profile, "acquisitions").items() if count}
        self.assertEqual(
            used, {"mutex": 2, "checked": 1, "rwlock": 2, "c11_mutex": 1, "barrier": 1, "sem": 2}
        )
        self.assertEqual(set(figures(profile, "contended").values()), {0})

    def test_one_wait_of_each_kind(self):
        profile = self.run_scenario("one-wait-each")
        locks = by_name(profile)
        for kind in ("mutex", "rwlock", "cond", "sem", "barrier"):
            lock = locks[kind]
            self.assertEqual((lock["kind"], lock["contended"], lock["timeouts"]), (kind, 1, 0))
            self.assertGreaterEqual(lock["wait_ns"], 20 * MS)
            self.assertEqual(lock["wait_p50_ns"], lock["wait_ns"])
            self.assertEqual(lock["parks"] > 0, self.mode != "glibc", lock)
            (site,) = lock["sites"]
            self.assertEqual(
                site["text"], f"wait_for_{kind} (counting.c:{line_of('counting.c', kind)})"
            )
        self.assertEqual(locks["cond"]["transfers"], int(self.mode != "glibc"))
        self.assertEqual(locks["guard"]["acquisitions"], 2)
        self.assertGreaterEqual(locks["mutex"]["hold_max_ns"], 20 * MS)
        self.assertGreaterEqual(locks["rwlock"]["hold_max_ns"], 20 * MS)

        names = list(locks)
        self.assertEqual(names[:2] + names[5:], ["rwlock", "mutex", "guard"])
        self.assertEqual([lock["idle"] for lock in profile["locks"][:5]], [False] * 2 + [True] * 3)
        self.assertGreater(locks["cond"]["wait_ns"], locks["rwlock"]["wait_ns"])

    def test_timeouts(self):
        profile = self.run_scenario("timeouts")
        expected = dict(mutex=2, rwlock=2, sem=2, cond=2, c11_mutex=1, c11_cond=1, guard=0)
        self.assertEqual(figures(profile, "timeouts"), expected)
        self.assertEqual(figures(profile, "contended"), expected)
        self.assertEqual(
            figures(profile, "acquisitions"),
            dict(mutex=1, rwlock=1, sem=0, cond=2, c11_mutex=1, c11_cond=1, guard=1),
        )
        self.assertEqual(by_name(profile)["c11_cond"]["kind"], "cond")

    def test_short_waits_are_all_counted_and_their_sites_sampled(self):
        (lock,) = self.run_scenario("short-waits")["locks"]
        self.assertEqual(lock["contended"], 20_000)
        self.assertEqual(
            {site["line"] for site in lock["sites"]},
            {line_of("counting.c", "first"), line_of("counting.c", "second")},
        )

    def test_waits_of_all_threads_add_up(self):
        self.assertEqual(figures(self.run_scenario("many-waits"), "contended"), {"barrier": 3000})

    def test_holds(self):
        profile = self.run_scenario("holds")
        self.assertEqual(
            figures(profile, "hold_samples"), {"recursive": 1, "guard": 1, "mutex": 0, "cond": 0}
        )
        self.assertGreaterEqual(by_name(profile)["recursive"]["hold_mean_ns"], 10 * MS)

    def test_reused_address_is_a_new_lock(self):
        locks = self.run_scenario("reuse")["locks"]
        self.assertEqual(len({lock["address"] for lock in locks}), 1)
        self.assertEqual(
            [(lock["kind"], lock["acquisitions"], lock["count"]) for lock in locks],
            [("sem", 11, 2), ("mutex", 7, 2), ("mutex", 3, 2)],
        )

    def test_cancellation_passes_through(self):
        counts = figures(self.run_scenario("cancel"), "acquisitions")
        self.assertEqual((counts["mutex"], counts["fresh"], counts.get("sem", 0)), (2, 1, 0))

    def test_robust_mutex_whose_owner_died(self):
        self.assertEqual(figures(self.run_scenario("unrecoverable"), "acquisitions"), {"mutex": 2})

    def test_posts_from_a_signal_handler(self):
        profile = self.run_scenario("post-from-handler")
        self.assertEqual(figures(profile, "acquisitions"), {"sem": 500})


class FairCounts(Counts):
    mode = MODES[1]

    def test_recording_lets_nobody_jump_the_queue(self):
        (lock,) = self.run_scenario("reader-behind-writer")["locks"]
        self.assertEqual((lock["acquisitions"], lock["contended"]), (4, 2))


class GlibcCounts(Counts):
    mode = MODES[2]
