# SPDX-License-Identifier: LGPL-2.1-or-later
"""Locks and sites get the names that the program's author would give them, or none."""

import os
import shutil
import subprocess

from records import BUILD, SUBJECT, RecordTest, by_name, figures, line_of, load

PLUGIN = BUILD / ".libs/plugin.so"


class Names(RecordTest):
    def copy(self, original, *objcopy_options, name="copy"):
        copy = self.folder / name
        subprocess.run(["objcopy", *objcopy_options, original, copy], check=True)
        return copy

    def test_variables_and_first_use(self):
        profile = self.profile("names")
        heap = f"names (lifetimes.c:{line_of('lifetimes.c', 'heap')})"
        size = 48 if os.uname().machine == "aarch64" else 40
        # Clang puts the function's name before that of its static variable.
        names = {k.removeprefix("names."): by for k, by in figures(profile, "named_by").items()}
        self.assertEqual(
            names, {"holder+0x40": "symbol", f"row+{2 * size:#x}": "symbol", heap: "first_use"}
        )
        self.assertEqual(by_name(profile)[heap]["first_use"]["module"], str(SUBJECT.resolve()))
        self.assertEqual(profile["warnings"], [])

    def test_stripped_program_gives_offsets_that_addr2line_takes(self):
        profile = self.profile("one-wait-each", program=self.copy(SUBJECT, "--strip-all"))
        (site,) = profile["locks"][0]["sites"]
        self.assertEqual(site["text"], f"copy+{site['offset']}")
        self.assertEqual([site[key] for key in ("function", "file", "line")], [None] * 3)
        position = subprocess.check_output(["addr2line", "-e", SUBJECT, site["offset"]], text=True)
        self.assertRegex(position, f"counting.c:{line_of('counting.c', 'rwlock')}\\b")

    def test_symbols_without_debug_information(self):
        profile = self.profile("one-wait-each", program=self.copy(SUBJECT, "--strip-debug"))
        (site,) = by_name(profile)["rwlock"]["sites"]
        self.assertEqual(site["text"], f"wait_for_rwlock (copy+{site['offset']})")

    def test_replaced_or_missing_program_gives_no_names(self):
        program = self.copy(SUBJECT)
        self.observe("names", program=program)
        shutil.copy(BUILD / "wrappers-O2", program)
        for reason in ("it has changed since the run", "No such file or directory"):
            profile = load(self.path)
            self.assertEqual(profile["warnings"], [f"No names are shown for {program}: {reason}."])
            self.assertEqual({lock["name"][:7] for lock in profile["locks"]}, {"copy+0x"})
            program.unlink(missing_ok=True)

    def test_program_without_build_id_is_told_by_its_date(self):
        program = self.copy(SUBJECT, "--remove-section=.note.gnu.build-id")
        self.observe("names", program=program)
        self.assertIn("holder+0x40", by_name(load(self.path)))
        os.utime(program, (0, 0))
        self.assertNotIn("holder+0x40", by_name(load(self.path)))

    def test_libraries_loaded_in_turn_at_one_address(self):
        first = self.copy(PLUGIN, name="first.so")
        second = self.copy(PLUGIN, "--redefine-sym", "plugin_lock=other_lock", name="second.so")
        locks = by_name(self.profile("plugins", first, os.path.relpath(second)))
        line = line_of("plugin.c", "plugin")
        for name, library in (("plugin_lock", first), ("other_lock", second)):
            site = locks[name]["first_use"]
            self.assertEqual(locks[name]["acquisitions"], 2)
            self.assertTrue(library.samefile(site["module"]))
            self.assertEqual(site["text"], f"plugin_work (plugin.c:{line})")

    def test_fiber(self):
        (lock,) = self.profile("fiber")["locks"]
        self.assertEqual(lock["first_use"]["line"], line_of("hostile.c", "fiber"))

    def test_bytes_that_are_not_utf8(self):
        program = self.copy(SUBJECT, name=os.fsdecode(b"caf\xc3\xa9\xff"))
        profile = self.profile("names", b"<\xe2\x82>", "", program=program)
        self.assertEqual(
            profile["processes"][0]["command"],
            [f"{self.folder}/caf\xe9\ufffd", "names", "<\ufffd\ufffd>", ""],
        )
        self.assertIn("holder+0x40", by_name(profile))

    def check_wrappers(self, program):
        profile = self.profile(program=program)
        locks = by_name(profile)
        expected = {
            "bank::ledger": {
                "lock_guard": "bank::Account::deposit(int)",
                "unique_lock": "bank::audit()",
                "scoped_lock": "bank::move()",
                "own": "bank::Block::wait_for_turn()",
            },
            "bank::rates": {"shared_lock": "bank::quote()"},
            "bank::opened": {"wait": "bank::queue()"},
            "bank::closed": {"wait_for": "bank::linger()"},
        }
        for name, sites in expected.items():
            self.assertEqual(
                {site["text"] for site in locks[name]["sites"]},
                {f"{who} (wrappers.cc:{line_of('wrappers.cc', at)})" for at, who in sites.items()},
            )
        uses = [lock["first_use"] for lock in profile["locks"] if lock["named_by"] == "first_use"]
        self.assertIn(line_of("wrappers.cc", "lambda"), [site["line"] for site in uses])

    def test_wrappers_called(self):
        self.check_wrappers(BUILD / "wrappers-O0")

    def test_wrappers_inlined(self):
        self.check_wrappers(BUILD / "wrappers-O2")

    def test_wrappers_with_split_debug_information(self):
        self.check_wrappers(BUILD / "wrappers-split")

    def test_wrappers_without_debug_information(self):
        profile = self.profile(program=self.copy(BUILD / "wrappers-O0", "--strip-debug"))
        self.assertEqual(
            {site["function"] for site in by_name(profile)["bank::ledger"]["sites"]},
            {
                "bank::Account::deposit(int)",
                "bank::audit()",
                "bank::move()",
                "bank::Block::wait_for_turn()",
            },
        )
