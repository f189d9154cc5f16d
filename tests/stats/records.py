# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests share: running the observed programs, and reading their records."""

import json
import os
import select
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parent
BUILD = Path(os.environ["AQS_BUILDDIR"], "tests/stats")
LIBRARY = os.environ["AQS_LIB"]
SUBJECT = BUILD / "subject"
MODES = ("fast", "fair", "glibc")
NOTHING_DROPPED = {"acquisitions": 0, "waits": 0, "sites": 0}
TIMEOUT = 120

# The version 2 layout, stated a second time so that a change to it fails a test.
VERSION_AT, FILE_SIZE_AT, TABLES_AT, HEADER_SIZE = 8, 16, 64, 4096
ENTRY_SIZES = (80, 8, 24, 768, 56, 512, 4096, 56, 1024)
COUNTS, HOLDS, STRIPES = 1, 2, 32


def dump(*paths):
    return subprocess.run([BUILD / "dump", *paths], capture_output=True, timeout=TIMEOUT)


def load(*paths):
    result = dump(*paths)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def by_name(profile):
    return {lock["name"]: lock for lock in profile["locks"]}


def figures(profile, key):
    return {lock["name"]: lock[key] for lock in profile["locks"]}


def line_of(file, tag):
    lines = (SOURCE / file).read_text().splitlines()
    (number,) = [n for n, line in enumerate(lines, 1) if f"site: {tag} " in line + " "]
    return number


def compact(record):
    """The same record with every table cut down to what is used."""
    tables = [struct.unpack_from("<QII", record, TABLES_AT + 16 * i) for i in range(9)]
    result = bytearray(record[:HEADER_SIZE])
    for i, (offset, capacity, used) in enumerate(tables):
        kept = max(1, tables[0][2] if i in (COUNTS, HOLDS) else used)
        struct.pack_into("<QI", result, TABLES_AT + 16 * i, len(result), kept)
        for row in range(STRIPES if i == COUNTS else 1):
            start = offset + row * capacity * ENTRY_SIZES[i]
            result += record[start : start + kept * ENTRY_SIZES[i]]
    struct.pack_into("<Q", result, FILE_SIZE_AT, len(result))
    return bytes(result)


class RecordTest(unittest.TestCase):
    """Gives each test an empty folder, and `path` in it to record to."""

    def setUp(self):
        self.folder = self.new_folder()
        self.path = self.folder / "record"

    def new_folder(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        return Path(folder.name).resolve()

    def environment(self, stats=None, mode="fast", preload=LIBRARY, **more):
        clean = {key: value for key, value in os.environ.items() if "AQSSHIM_" not in key}
        stats = str(self.path if stats is None else stats)
        return dict(clean, LD_PRELOAD=preload, AQSSHIM_MODE=mode, AQSSHIM_STATS=stats, **more)

    def observe(self, *arguments, program=SUBJECT, **settings):
        """Runs a program that must succeed, and returns its stderr."""
        result = subprocess.run(
            [program, *arguments],
            env=self.environment(**settings),
            capture_output=True,
            timeout=TIMEOUT,
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stderr.decode()

    def read_line(self, process):
        if not select.select([process.stdout], [], [], TIMEOUT)[0]:
            process.kill()
        return process.stdout.readline()

    def profile(self, *arguments, **settings):
        """The profile of a run of its own."""
        folder = self.new_folder()
        self.assertEqual(self.observe(*arguments, stats=folder / "%p", **settings), "")
        return load(*folder.iterdir())
