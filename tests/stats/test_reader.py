# SPDX-License-Identifier: LGPL-2.1-or-later
"""The reader opens every released format, and gives a clear error for anything else."""

import gzip
import json
import os
import struct
import subprocess

import records
from records import BUILD, SOURCE, TIMEOUT, RecordTest, compact, dump, load

# Never regenerate these or the release files: they stand for the records that users have kept.
FIXTURE = SOURCE / "version-1.record"
FIXTURE_PROFILE = SOURCE / "version-1.json"


def patched(offset, layout, value):
    record = bytearray(FIXTURE.read_bytes())
    struct.pack_into(layout, record, offset, value)
    return record


class Reader(RecordTest):
    def assert_includes(self, actual, expected):
        """Later releases may add keys."""
        if isinstance(expected, dict):
            for key, value in expected.items():
                self.assert_includes(actual[key], value)
        elif isinstance(expected, list):
            self.assertEqual(len(actual), len(expected))
            for pair in zip(actual, expected):
                self.assert_includes(*pair)
        else:
            self.assertEqual(actual, expected)

    def assert_error(self, path, cause):
        result = dump(FIXTURE, path)
        self.assertEqual((result.returncode, result.stdout), (1, b""))
        self.assertRegex(result.stderr.decode(), f"\\A{path}: .*{cause}.*\n\\Z")

    def assert_rejected(self, content, cause):
        self.path.write_bytes(content)
        self.assert_error(self.path, cause)

    def test_version_1(self):
        self.assert_includes(load(FIXTURE), json.loads(FIXTURE_PROFILE.read_text()))

    def test_record_of_release_0_1_0(self):
        """Exactly as that release wrote it, and as it read it once the program was deleted."""
        self.path.write_bytes(gzip.decompress((SOURCE / "release-0.1.0.record.gz").read_bytes()))
        expected = json.loads((SOURCE / "release-0.1.0.json").read_text())
        del expected["warnings"]  # which depend on the C library at hand
        self.assert_includes(load(self.path), expected)

    def test_no_files(self):
        profile = load()
        self.assertEqual((profile["processes"], profile["locks"]), ([], []))

    def test_process_that_has_only_written_its_header(self):
        record = patched(records.FILE_SIZE_AT, "<Q", records.HEADER_SIZE)[: records.HEADER_SIZE]
        for table in range(7):
            struct.pack_into("<I", record, records.TABLES_AT + 16 * table + 12, 0)
        self.path.write_bytes(record)
        profile = load(self.path)
        self.assertEqual((len(profile["processes"]), profile["locks"]), (1, []))

    def test_not_a_file(self):
        self.assert_error(self.path, "No such file")
        self.assert_error(self.folder, "Is a directory")
        os.mkfifo(self.path)
        self.assert_error(self.path, "not a regular file")

    def test_foreign(self):
        self.assert_rejected(b"", "empty")
        self.assert_rejected(b"{}" * 5000, "not an aqsshim record")

    def test_truncated(self):
        for size in (8, 100, records.HEADER_SIZE, -1):
            self.assert_rejected(FIXTURE.read_bytes()[:size], "truncated")

    def test_newer(self):
        self.assert_rejected(patched(records.VERSION_AT, "<I", 3), "newer")

    def test_damaged(self):
        self.assert_rejected(patched(records.TABLES_AT, "<Q", 2**64 - 8), "damaged")
        self.assert_rejected(patched(records.TABLES_AT + 12, "<I", 2**32 - 1), "damaged")

    def test_mutations(self):
        """A fresh record's program exists, so its mutations reach the symbol lookups too."""
        self.observe(program=BUILD / "wrappers-O2")
        fresh = self.folder / "fresh"
        fresh.write_bytes(compact(self.path.read_bytes()))
        self.assertEqual(load(fresh), load(self.path))
        seed = os.environ.get("AQS_SEED", "1")
        for record, rounds in ((FIXTURE, "3000"), (fresh, "200")):
            subprocess.run([BUILD / "fuzz", seed, rounds, record], check=True, timeout=TIMEOUT)
