# SPDX-License-Identifier: LGPL-2.1-or-later
"""The lock implementations that can be compared, and how each is put under a program."""

import os
from dataclasses import dataclass
from pathlib import Path

from process import BenchError
from rows import Row

BASELINE = "glibc"

# What each peer has a primitive for. The adapters have too few calls for most real programs.
# "static-mutex" is one that pthread_mutex_init never sees.
PEERS = {
    "adaptive": {"mutex", "timedlock"},
    "nsync": {"mutex", "static-mutex", "rwlock"},
    "abseil": {"mutex", "static-mutex", "rwlock"},
}
SHIM_MODES = {"fast": "fast", "fair": "fair", "stats": "fast", "passthrough": "glibc"}
NAMES = [BASELINE, *PEERS, *SHIM_MODES]


def has_targets(name: str) -> bool:
    """Fast mode does, and so do other builds of the shim, whatever the user calls them."""
    return name == "fast" or name not in NAMES


def supports(name: str, row: Row) -> bool:
    return name not in PEERS or row.needs in PEERS[name]


def plain_environment() -> dict[str, str]:
    return {key: value for key, value in os.environ.items()
            if key != "LD_PRELOAD" and not key.startswith("AQSSHIM_")}


@dataclass(frozen=True)
class Contender:
    name: str
    library: Path | None = None

    def environment(self, scratch: Path) -> dict[str, str]:
        env = plain_environment()
        if self.library is None:
            return env
        env["LD_PRELOAD"] = str(self.library)
        if " " in str(self.library):  # the loader would split LD_PRELOAD there
            env["LD_PRELOAD"] = self.library.name
            env["LD_LIBRARY_PATH"] = str(self.library.parent)
        if self.name not in PEERS:
            env["AQSSHIM_MODE"] = SHIM_MODES.get(self.name, "fast")
        if self.name == "stats":
            env["AQSSHIM_STATS"] = str(scratch / "record.%p")
        return env


def preloading(name: str, library: Path, remedy: str) -> Contender:
    if not library.is_file():
        raise BenchError(f"{name}: there is no {library}; {remedy}")
    if ":" in str(library.absolute()):
        raise BenchError(f"{name}: cannot preload from a path with a colon in it: {library}")
    return Contender(name, library.absolute())


def built_in(name: str, build: Path) -> Contender:
    if name == BASELINE:
        return Contender(name)
    if name in PEERS:
        return preloading(name, build / f"tests/bench/peers/.libs/{name}.so",
                          "run 'make bench-peers'")
    return preloading(name, build / ".libs/libaqsshim.so", "run 'make'")


def other_build(argument: str) -> Contender:
    name, _, path = argument.partition("=")
    if not name or not path or name in NAMES:
        raise BenchError(f"--lib takes NAME=PATH with a name of its own, not '{argument}'")
    return preloading(name, Path(path), "give the path of a libaqsshim.so")
