# SPDX-License-Identifier: LGPL-2.1-or-later
"""The conditions that a row runs under. Children inherit them from this process."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from contenders import plain_environment

TITLES = {
    "idle": "idle machine",
    "one-cpu": "pinned to one CPU",
    "busy": "beside one busy process per CPU",
}

# Ends by itself should the driver be killed.
BUSY_LOOP = """
import os, sys
os.sched_setaffinity(0, {int(sys.argv[1])})
print(flush=True)
while os.getppid() == int(sys.argv[2]):
    for _ in range(1000000):
        pass
"""


@contextmanager
def busy_process(cpu: int) -> Iterator[None]:
    command = [sys.executable, "-c", BUSY_LOOP, str(cpu), str(os.getpid())]
    with subprocess.Popen(command, env=plain_environment(), stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as child:
        try:
            assert child.stdout is not None
            child.stdout.readline()
            yield
        finally:
            child.kill()


@contextmanager
def entered(name: str) -> Iterator[None]:
    cpus = os.sched_getaffinity(0)
    with ExitStack() as stack:
        if name == "one-cpu":
            os.sched_setaffinity(0, {max(cpus)})
            stack.callback(os.sched_setaffinity, 0, cpus)
        elif name == "busy":
            for cpu in cpus:
                stack.enter_context(busy_process(cpu))
        yield
