# SPDX-License-Identifier: LGPL-2.1-or-later
"""Passes numbers through a thread pool and bounded queues, and prints a digest of the results."""

import hashlib
import queue
import threading
from concurrent.futures import ThreadPoolExecutor

WORKERS = 6
ITEMS = 3000

jobs: "queue.Queue[int]" = queue.Queue(maxsize=4)
results: "queue.SimpleQueue[bytes]" = queue.SimpleQueue()
start = threading.Barrier(WORKERS)


def work() -> None:
    start.wait()
    while (item := jobs.get()) >= 0:
        # Large enough for hashlib to release the interpreter lock.
        results.put(hashlib.sha256(str(item).encode() * 3000).digest())


with ThreadPoolExecutor(WORKERS) as pool:
    workers = [pool.submit(work) for _ in range(WORKERS)]
    for number in [*range(ITEMS), *[-1] * WORKERS]:
        jobs.put(number, timeout=3600)
    for worker in workers:
        worker.result()

assert not threading.Event().wait(0.01)
print(hashlib.sha256(b"".join(sorted(results.get() for _ in range(ITEMS)))).hexdigest())
