# SPDX-License-Identifier: LGPL-2.1-or-later
"""The rows of the benchmark: what each one runs, and fast mode's targets for it."""

import re
from dataclasses import dataclass

# Throughput over glibc's, wherever a row asks for no more: on one CPU and beside busy processes.
FLOOR = 0.9

GROUPS = {
    "core": "Mutexes, conditions and semaphores",
    "family": "Read-write locks and barriers",
    "general": "Other patterns",
    "scale": "Crowds and idleness",
    "programs": "Real programs",
}


@dataclass(frozen=True)
class Row:
    name: str
    group: str
    title: str
    command: str = ""  # lockbench's arguments; a real program is found by the row's name
    speed: float | None = FLOOR  # least throughput over glibc's, on the idle machine
    needs: str = "mutex"  # what a contender must have; "mutex" includes conditions
    peer: float | None = 0.95  # least throughput over the best peer's
    cpu: float | None = 1.15  # most CPU time per operation over glibc's
    wait: float | None = None  # most longest wait over glibc's
    stats: float | None = None  # most time with statistics on, over fast mode's
    crowds: tuple[int, int] | None = None  # thread counts whose time per waiter is compared
    stretch: int = 1  # runs this many times as long as the others
    headline: bool = False  # in the quick comparison or, if a program, only in the chart

    @property
    def is_program(self) -> bool:
        return self.group == "programs"

    @property
    def times_waits(self) -> bool:
        """Whether operations are so long that every run can afford to read the clock."""
        return "--time-waits" in self.command


def crowd(kind: str, noun: str, needs: str) -> Row:
    return Row(f"crowd-{kind}", "scale", f"10,000 waiters on a {noun}", f"{kind}-crowd",
               speed=None, needs=needs, peer=None, cpu=None, crowds=(1000, 10000))


def program(name: str, title: str, speed: float = 0.97, stats: float | None = None) -> Row:
    return Row(name, "programs", title, speed=speed, needs="everything", peer=None, cpu=None,
               stats=stats, headline=name in ("sysbench-mutex", "db_bench"))


ROWS = [
    Row("mutex-single", "core", "uncontended, single-threaded", "mutex -t 0", 1.1),
    Row("mutex-1", "core", "uncontended, threaded", "mutex -t 1", 1.1, headline=True),
    Row("mutex-2", "core", "mutex, 2 threads, empty", "mutex -t 2", 2.5),
    Row("mutex-8", "core", "mutex, 8 threads, empty", "mutex -t 8", 2.5, headline=True),
    Row("mutex-64", "core", "mutex, 64 threads, empty", "mutex -t 64", 2.5),
    Row("mutex-short", "core", "mutex, 8 threads, 20/100", "mutex -i 20 -o 100", 1.1),
    Row("mutex-parallel", "core", "mutex, 8 threads, 100/2000", "mutex -i 100 -o 2000", 0.97,
        headline=True),
    Row("mutex-long", "core", "mutex, 8 threads, 5000/5000",
        "mutex -i 5000 -o 5000 --time-waits", 1.4),
    Row("mutex-greedy", "core", "mutex, 8 threads, 20000/0", "mutex -i 20000 --time-waits", 0.9,
        peer=0.9, wait=0.25, stretch=4),
    Row("cond-pingpong", "core", "condition ping-pong", "cond-pingpong", 15, headline=True),
    Row("sem-pingpong", "core", "semaphore ping-pong", "sem-pingpong", 15, "sem"),
    Row("queue-1+1", "core", "16-slot queue, 1+1 threads", "queue -t 2 -o 100", 5),
    Row("queue-4+4", "core", "16-slot queue, 4+4 threads", "queue -t 8 -o 100", 3, headline=True),
    Row("broadcast-4", "core", "broadcast barrier, 4 threads", "cond-barrier -t 4", 3,
        headline=True),
    Row("broadcast-32", "core", "broadcast barrier, 32 threads", "cond-barrier -t 32", 4),
    Row("sem-lock", "core", "semaphore as a lock, 8 threads", "sem-lock -i 20 -o 100", 1.3, "sem",
        headline=True),

    Row("rwlock-1", "family", "rwlock, uncontended", "rwlock -t 1 -W 50", 1, "rwlock"),
    Row("rwlock-10", "family", "rwlock, 8 threads, 10% writes", "rwlock -W 10 -i 20 -o 100", 1.5,
        "rwlock", headline=True),
    Row("rwlock-50", "family", "rwlock, 8 threads, 50% writes", "rwlock -W 50 -i 20 -o 100", 1.5,
        "rwlock"),
    Row("barrier-2", "family", "barrier, 2 threads", "barrier -t 2", 10, "barrier"),
    Row("barrier-8", "family", "barrier, 8 threads", "barrier -t 8", 2, "barrier"),

    Row("many-locks", "general", "64 mutexes at random, 8 threads", "many -s 64 -i 20 -o 100"),
    Row("nested", "general", "nested mutexes, 8 threads", "nested -s 4 -i 20 -o 200"),
    Row("trylock", "general", "trylock first, 8 threads", "trylock -i 50 -o 100"),
    Row("yielder", "general", "holder yields, 8 threads", "yielder -i 20 -o 100"),
    Row("sleeper", "general", "holder sleeps 50 us, 8 threads",
        "sleeper -i 20 -o 100 --time-waits"),
    Row("timedlock", "general", "timed lock, 8 threads", "timedlock -i 20 -o 100",
        needs="timedlock"),
    Row("timed-queue", "general", "queue with timed waits, 3+2", "timed-queue -t 5 -s 4 -o 500"),
    Row("sem-queue", "general", "semaphore queue, 4+4 threads", "sem-queue -o 100", needs="sem"),
    Row("pool", "general", "pool of 4, batches of 16 tasks", "pool -o 2000"),
    Row("chain", "general", "list of 16 lines, 8 threads", "chain -o 100"),
    Row("chain-long", "general", "list of 64 lines, 8 threads", "chain -s 64 -o 1000"),
    Row("poll-queue", "general", "queue polled under a mutex, 1+1", "poll-queue -o 100"),
    Row("poll-work", "general", "a turn polled for, 0/1000", "poll-pingpong -o 1000"),
    Row("poll-pingpong", "general", "a turn polled for, no work", "poll-pingpong"),
    Row("rwlock-read", "general", "rwlock, 8 threads, no writes", "rwlock -W 0 -i 20 -o 100",
        needs="rwlock"),

    Row("idle-pool", "scale", "pool woken 100 times a second", "idle-pool -o 1000", speed=None,
        peer=None, cpu=1.2, stretch=4),
    crowd("mutex", "mutex", "mutex"),
    crowd("cond", "condition", "mutex"),
    crowd("sem", "semaphore", "sem"),

    program("sysbench-mutex", "sysbench mutex", 2, stats=1.15),
    program("sysbench-brief", "sysbench mutex, 50,000 locks", 2),
    program("db_bench", "RocksDB readrandom", 1.25, stats=1.15),
    program("sysbench-threads", "sysbench threads", stats=1.15),
    program("kccachetest", "kccachetest wicked"),
    program("python-queue", "Python queue hand-offs"),
    program("pigz", "pigz"),
    program("memcached", "memcached on loopback"),
]

BY_NAME = {row.name: row for row in ROWS}


def select(pattern: re.Pattern[str]) -> list[Row]:
    return [row for row in ROWS if pattern.search(row.name) or pattern.fullmatch(row.group)]
