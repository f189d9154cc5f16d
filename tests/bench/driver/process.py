# SPDX-License-Identifier: LGPL-2.1-or-later
"""Running one command to its end, and the error that a bad run raises."""

import resource
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

HANG_SECONDS = 30


class BenchError(Exception):
    """Something that the user should read, without a traceback."""


def run_main(name: str, main: Callable[[], int]) -> None:
    # Unwind on SIGTERM too, so that children are stopped and scratch files removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(main())
    except (BenchError, OSError) as problem:
        sys.exit(f"{name}: {problem}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


@dataclass(frozen=True)
class Finished:
    stdout: bytes
    seconds: float
    cpu_seconds: float

    @property
    def text(self) -> str:
        return self.stdout.decode(errors="replace")


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def check_exit(name: str, status: int, stderr: bytes) -> None:
    """Also refuses a run that the loader or the shim complained of, though it went on."""
    lines = stderr.decode(errors="replace").strip().splitlines()
    if status != 0:
        ending = f"was killed by signal {-status}" if status < 0 else f"exited with {status}"
        raise BenchError(": ".join([f"{name} {ending}", *lines[-1:]]))
    for line in lines:
        if "cannot be preloaded" in line or line.startswith(("aqsshim:", "libaqsshim:")):
            raise BenchError(line)


def run(command: list[str], env: dict[str, str], expected_seconds: float = 0) -> Finished:
    name = command[0].rpartition("/")[2]
    limit = HANG_SECONDS + 2 * expected_seconds
    cpu_before, began = children_cpu_seconds(), time.perf_counter()
    try:
        child = subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True,
                               timeout=limit, check=False)
    except subprocess.TimeoutExpired:
        raise BenchError(f"{name} hung: no result after {limit:.0f} s") from None
    except OSError as error:
        raise BenchError(f"cannot run {name}: {error.strerror}") from None
    seconds = time.perf_counter() - began
    check_exit(name, child.returncode, child.stderr)
    return Finished(child.stdout, seconds, children_cpu_seconds() - cpu_before)
