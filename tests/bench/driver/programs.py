# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the real programs, and checks what each one did.

CPU time is the whole process's. Throughput is the program's own figure where it prints one.
"""

import gzip
import random
import re
import sys
import zlib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import memcached
import process
from contenders import plain_environment
from figures import CPU, SPEED
from process import BenchError, Finished
from results import Sample
from rows import Row

QUEUE_HAND_OFFS = """
import queue, sys, threading, time
count, pairs = map(int, sys.argv[1:])
channel, sums = queue.Queue(16), []
def produce():
    for item in range(count):
        channel.put(item)
def consume():
    sums.append(sum(channel.get() for _ in range(count)))
threads = [threading.Thread(target=job) for job in (produce, consume) * pairs]
began = time.perf_counter()
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
print("sum:", sum(sums), "seconds:", time.perf_counter() - began)
"""


def figure(run: Finished, pattern: str) -> float:
    found = re.search(pattern, run.text, re.MULTILINE)
    if not found:
        raise BenchError(f"the output has nothing like '{pattern}'")
    return float(found[1])


def expect(condition: bool, otherwise: str) -> None:
    if not condition:
        raise BenchError(f"wrong result: {otherwise}")


def sample(ops: float, seconds: float, cpu_seconds: float) -> Sample:
    return {SPEED: ops / seconds, CPU: cpu_seconds * 1e9 / ops}


class Programs:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.threads = 0  # of the row being measured

    def measure(self, row: Row, env: dict[str, str]) -> Sample:
        programs: dict[str, Callable[[dict[str, str]], Sample]] = {
            "sysbench-mutex": self.sysbench_mutex,
            "sysbench-brief": self.sysbench_brief,
            "sysbench-threads": self.sysbench_threads,
            "db_bench": self.db_bench,
            "kccachetest": self.kccachetest,
            "python-queue": self.python_queue,
            "pigz": self.pigz,
            "memcached": self.memcached,
        }
        self.threads = row.threads or 1
        return programs[row.name](env)

    def sysbench(self, env: dict[str, str], *arguments: str) -> tuple[float, float, float]:
        """Returns its events, seconds and CPU seconds."""
        run = process.run(["sysbench", *arguments, f"--threads={self.threads}", "run"], env)
        return (figure(run, r"total number of events: +(\d+)"),
                figure(run, r"total time: +([\d.]+)s"), run.cpu_seconds)

    def sysbench_mutex(self, env: dict[str, str], locks: int | None = None) -> Sample:
        locks = locks or 8000000 // self.threads
        events, *times = self.sysbench(env, "mutex", "--mutex-num=1", "--mutex-loops=0",
                                       f"--mutex-locks={locks}")
        expect(events == self.threads, "not every thread finished")
        return sample(self.threads * locks, *times)

    def sysbench_brief(self, env: dict[str, str]) -> Sample:
        return self.sysbench_mutex(env, 50000)  # sysbench's default

    def sysbench_threads(self, env: dict[str, str]) -> Sample:
        wanted = 30 * self.threads
        events, *times = self.sysbench(env, "threads", "--time=0", f"--events={wanted}")
        expect(events == wanted, "not every event ran")
        return sample(events, *times)

    @cached_property
    def filled_db_bench(self) -> list[str]:
        """The command for a database that is all in table files, and fits the block cache."""
        command = ["db_bench", f"--db={self.scratch / 'rocksdb'}", "--num=50000", "--seed=1"]
        process.run([*command, "--benchmarks=fillseq,compact"], plain_environment())
        return [*command, "--use_existing_db", "--readonly"]

    def db_bench(self, env: dict[str, str]) -> Sample:
        reads = 640000 // self.threads
        run = process.run([*self.filled_db_bench, "--benchmarks=readrandom", f"--reads={reads}",
                           f"--threads={self.threads}", "--cache_numshardbits=0"], env)
        expect(figure(run, r"\((\d+) of \d+ found\)") == reads, "keys were not found")
        ops = self.threads * reads
        return sample(ops, ops / figure(run, r"^readrandom .* (\d+) ops/sec"), run.cpu_seconds)

    def kccachetest(self, env: dict[str, str]) -> Sample:
        records = 640000 // self.threads
        run = process.run(["kccachetest", "wicked", "-th", str(self.threads), str(records)], env)
        expect(run.text.split()[-1:] == ["ok"], "it did not end with 'ok'")
        return sample(self.threads * records, figure(run, r"^time: ([\d.]+)"), run.cpu_seconds)

    def python_queue(self, env: dict[str, str]) -> Sample:
        pairs = self.threads // 2
        count = 60000 // pairs
        run = process.run([sys.executable, "-c", QUEUE_HAND_OFFS, str(count), str(pairs)], env)
        expect(figure(run, r"sum: (\d+)") == pairs * sum(range(count)), "items were lost")
        return sample(pairs * count, figure(run, r"seconds: ([\d.]+)"), run.cpu_seconds)

    @cached_property
    def text_file(self) -> Path:
        generator = random.Random(1)
        words = [generator.randbytes(generator.randint(1, 5)).hex() for _ in range(5000)]
        path = self.scratch / "words"
        path.write_text(" ".join(generator.choices(words, k=200000)) * 16)
        return path

    def pigz(self, env: dict[str, str]) -> Sample:
        original = self.text_file.read_bytes()
        run = process.run(["pigz", "-c", "-p", str(self.threads), "-b", "32",
                           str(self.text_file)], env)
        try:
            expect(gzip.decompress(run.stdout) == original, "the text changed")
        except (OSError, EOFError, zlib.error) as error:
            raise BenchError(f"wrong result: {error}") from None
        return sample(len(original) / 1024, run.seconds, run.cpu_seconds)

    def memcached(self, env: dict[str, str]) -> Sample:
        cpu_before = process.children_cpu_seconds()
        ops, seconds = memcached.serve_load(env, self.scratch, self.threads)
        return sample(ops, seconds, process.children_cpu_seconds() - cpu_before)
