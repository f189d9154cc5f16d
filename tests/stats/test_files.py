# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every process keeps a record of its own, and a bad path harms nothing."""

import os
import resource
import subprocess

from records import BUILD, LIBRARY, MODES, NOTHING_DROPPED, SUBJECT, TIMEOUT
from records import RecordTest, by_name, figures, line_of, load


def count_in(path):
    return sum(figures(load(path), "acquisitions").values())


def counts_in(folder):
    return sorted(count_in(path) for path in folder.iterdir())


class Processes(RecordTest):
    def start(self, scenario, stats=None):
        server = subprocess.Popen(
            [SUBJECT, scenario],
            env=self.environment(stats),
            cwd=self.folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.addCleanup(server.__exit__, None, None, None)
        return server

    def ask(self, server):
        server.stdin.write(b"\n")
        self.assertEqual(self.read_line(server), b"done\n")

    def state(self, path):
        return count_in(path), load(path)["processes"][0]["running"]

    def test_children_with_pid_in_name(self):
        for mode in MODES:
            folder = self.new_folder()
            self.observe("family", stats=folder / "100%%-%p", mode=mode)
            self.assertEqual(counts_in(folder), [11, 20, 30, 40])
            parent, *children = load(*folder.iterdir())["processes"]
            self.assertEqual(count_in(folder / f"100%-{parent['pid']}"), 11)
            self.assertEqual([child["parent_pid"] for child in children], [parent["pid"]] * 3)

    def test_children_with_one_name(self):
        self.observe("family")
        self.assertEqual(count_in(self.path), 11)
        self.assertEqual(counts_in(self.folder), [11, 20, 30, 40])

    def test_exec_keeps_each_program_of_one_pid(self):
        for name in ("record", "%p"):
            folder = self.new_folder()
            self.observe("lock", "1", "lock", "2", "lock", "3", stats=folder / name)
            self.assertEqual(counts_in(folder), [1, 2, 3])

    def test_latest_run_has_the_name_and_earlier_ones_are_kept(self):
        for times in (1, 2, 3):
            self.observe("lock", str(times))
            self.assertEqual(count_in(self.path), times)
        self.observe("lock", "0")
        self.assertEqual(count_in(self.path), 3)
        self.assertEqual(counts_in(self.folder), [1, 2, 3])

    def test_main_thread_counts_in_a_record_that_a_worker_opens(self):
        for _ in ("name is free", "name is taken"):
            self.observe("many-waits")
            self.assertEqual(load(self.path)["threads"], 5)

    def test_wrapper_without_locks_gives_way(self):
        for script in ('exec "$0" lock 5', '"$0" lock 5; :'):
            path = self.new_folder() / "record"
            self.observe("-c", script, SUBJECT, program="/bin/sh", stats=path)
            self.assertEqual(count_in(path), 5)

    def test_simultaneous_runs_lose_nothing(self):
        runs = [
            subprocess.Popen([SUBJECT, "lock", str(times)], env=self.environment())
            for times in range(1, 17)
        ]
        self.assertEqual([run.wait(TIMEOUT) for run in runs], [0] * 16)
        self.assertEqual([count for count in counts_in(self.folder) if count], [*range(1, 17)])

    def test_live_and_killed(self):
        server = self.start("serve")
        for total in (100, 200):
            self.ask(server)
            self.assertEqual(self.state(self.path), (total, True))
        self.observe("lock", "7")
        self.ask(server)
        server.kill()
        server.wait()
        self.assertEqual(self.state(self.path), (300, False))
        self.assertEqual(counts_in(self.folder), [7, 300])

    def test_daemon_that_changes_folder(self):
        server = self.start("daemonize", stats="record")
        self.assertEqual(server.wait(TIMEOUT), 0)
        self.ask(server)
        (child,) = self.folder.glob("record.*")
        self.assertEqual(self.state(self.path), (1, False))
        self.assertEqual(self.state(child), (100, True))

    def test_locks_inside_malloc_and_before_constructors(self):
        allocator = BUILD / ".libs/allocator.so"
        for mode in MODES:
            profile = self.profile("one-wait-each", mode=mode, preload=f"{LIBRARY} {allocator}")
            lock = by_name(profile)["heap_lock"]
            self.assertGreater(lock["acquisitions"], 1)
            self.assertEqual(lock["first_use"]["function"], "pass_through_lock")


class Paths(RecordTest):
    def assert_refused(self, stderr, reason):
        self.assertRegex(stderr, f"\\Aaqsshim: [^\n]*: {reason}\n\\Z")

    def test_private_whatever_the_umask(self):
        for umask in ("0", "777"):
            path = self.folder / umask
            script = 'umask "$1"; AQSSHIM_STATS=$2 exec "$0" lock 1'
            self.observe("-c", script, SUBJECT, umask, path, program="/bin/sh", stats="")
            self.assertEqual(path.stat().st_mode & 0o7777, 0o600)

    def test_empty_file_is_used(self):
        self.path.touch(0o644)
        self.assertEqual(self.observe("lock", "4"), "")
        self.assertEqual((count_in(self.path), self.path.stat().st_mode & 0o777), (4, 0o600))

    def test_unwritable_path_gives_one_line(self):
        stderr = self.observe("crowd", stats=self.folder / "no\nsuch/record")
        self.assert_refused(stderr, "No such file or directory")

    def test_forked_children_do_not_repeat_the_line(self):
        # The second line is the exec'd child's.
        stderr = self.observe("family", stats=self.folder / "missing/%p")
        self.assertEqual(stderr.count("\n"), 2)

    def test_children_that_cannot_record_are_silent_and_counted(self):
        before, after = self.new_folder() / "before", self.folder / "after"
        before.mkdir()
        self.assertEqual(self.observe("shut-out", before, after, stats=before / "%p"), "")
        profile = load(*after.iterdir())
        self.assertEqual([each["unrecorded_children"] for each in profile["processes"]], [3])
        self.assertRegex(profile["warnings"][0], "^3 child processes .* went unrecorded")

    def test_overlong_path(self):
        for stats in ("x" * 5000, "%p" * 2040):
            self.assert_refused(self.observe("lock", "1", stats=stats), "File name too long")

    def test_symbolic_link_is_not_followed(self):
        target = self.folder / "target"
        self.path.symlink_to(target)
        self.assert_refused(self.observe("lock", "1"), "it is a symbolic link")
        self.assertFalse(target.exists())
        target.touch()
        self.assert_refused(self.observe("lock", "1"), "it is a symbolic link")
        self.assertEqual(target.read_bytes(), b"")

    def test_hard_link_is_not_written(self):
        target = self.folder / "target"
        target.touch()
        os.link(target, self.path)
        self.observe("lock", "1")
        self.assertEqual(target.read_bytes(), b"")
        self.assertEqual([count_in(path) for path in self.folder.glob("record.*")], [1])

    def test_other_files_are_left_alone(self):
        self.path.write_text("precious")
        self.assert_refused(self.observe("lock", "1"), "it exists and is not a record file")
        self.assertEqual(self.path.read_text(), "precious")
        os.mkfifo(self.folder / "fifo")
        stderr = self.observe("lock", "1", stats=self.folder / "fifo")
        self.assert_refused(stderr, "it is not a regular file")

    def test_file_size_limit_raises_no_signal(self):
        result = subprocess.run(
            [SUBJECT, "lock", "1"],
            env=self.environment(),
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192)),
            capture_output=True,
            check=True,
        )
        self.assert_refused(result.stderr.decode(), "File too large")
        self.assertEqual(list(self.folder.iterdir()), [])


class Room(RecordTest):
    def assert_all_accounted_for(self, profile, acquisitions):
        dropped = profile["dropped"]["acquisitions"]
        self.assertGreater(dropped, 0)
        kept = sum(lock["acquisitions"] for lock in profile["locks"])
        self.assertEqual(kept + dropped, acquisitions)

    def test_locks_of_one_site_are_one_row(self):
        profile = self.profile("many", "70000")
        rows = [(lock["count"], lock["acquisitions"]) for lock in profile["locks"]]
        self.assertEqual(rows, [(1, 2), (70_000, 140_000)])

    def test_more_locks_than_the_index_has_slots(self):
        profile = self.profile("many", "600000")
        self.assertEqual(sum(lock["count"] for lock in profile["locks"]), 600_001)
        self.assertEqual(sum(lock["acquisitions"] for lock in profile["locks"]), 1_200_002)

    def test_shards_are_counted_exactly(self):
        (lock,) = self.profile("sharded")["locks"]
        self.assertEqual((lock["count"], lock["acquisitions"]), (48, 960_000))
        self.assertEqual(lock["made_at"]["line"], line_of("lifetimes.c", "shards"))
        self.assertEqual(lock["label"], lock["made_at"]["text"])

    def test_churn_leaves_room_for_what_matters(self):
        profile = self.profile("churn", "1")
        self.assertEqual(profile["dropped"], NOTHING_DROPPED)
        self.assertEqual(sum(lock["contended"] for lock in profile["locks"]), 2**18)
        lock = by_name(profile)["mutex"]
        self.assertEqual(lock["holders"][0]["function"], "many")
        self.assertEqual(lock["sites"][0]["function"], "lock_times")

    def on_small_disk(self, size):
        """Records on a file system of its own, and copies out what that holds afterwards."""
        mount = ["unshare", "-Urm", "sh", "-ec"]
        disk = self.new_folder()
        script = f'mount -t tmpfs -o size={size} none "$0"'
        if subprocess.run([*mount, script, disk], capture_output=True).returncode != 0:
            self.skipTest("cannot mount a file system in a user namespace")
        script += '; LD_PRELOAD=$1 AQSSHIM_STATS=$0/record "$2" churn 20000; cp -r "$0/." "$3"'
        arguments = [*mount[1:], script, disk, LIBRARY, SUBJECT, self.folder]
        return self.observe(*arguments, program=mount[0], stats="", preload="")

    def test_disk_fills_up(self):
        self.assertEqual(self.on_small_disk(100 * resource.getpagesize()), "")
        profile = load(self.path)
        self.assert_all_accounted_for(profile, 2**18 + 40_001)
        self.assertGreater(profile["dropped"]["waits"], 0)

    def test_disk_is_full_from_the_start(self):
        self.assertRegex(self.on_small_disk(8192), "\\Aaqsshim: .*No space left on device\n\\Z")
        self.assertEqual(list(self.folder.iterdir()), [])
