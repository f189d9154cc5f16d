# SPDX-License-Identifier: LGPL-2.1-or-later
"""The rows of the benchmark: what each one runs, and fast mode's targets for it."""

import re
from dataclasses import dataclass, replace

# Throughput over glibc's, wherever a row asks for no more: on one CPU and beside busy processes.
FLOOR = 0.9
# Rows are named and written for this many CPUs. With more, threads are added in proportion.
BASE_CPUS = 2

GROUPS = {
    "core": "Mutexes, conditions and semaphores",
    "family": "Read-write locks and barriers",
    "shapes": "Work shaped like applications",
    "general": "Other patterns",
    "scale": "Crowds and idleness",
    "programs": "Real programs",
}


@dataclass(frozen=True)
class Row:
    name: str
    group: str
    title: str  # {n} stands for the threads, and {half} for half of them
    command: str = ""  # lockbench's arguments; a program with none is found by the row's name
    speed: float | None = FLOOR  # least throughput over glibc's, on the idle machine
    needs: str = "mutex"  # what a contender must have; "mutex" includes conditions
    threads: int | None = None  # given only if they grow with the machine
    peer: float | None = 0.95  # least throughput over the best peer's
    peer_cpu: float | None = None  # most CPU time per operation over that peer's
    cpu: float | None = 1.15  # most CPU time per operation over glibc's
    wait: float | None = None  # most longest wait over glibc's
    p99: float | None = None  # most 99th percentile of the waits over glibc's
    stats: float | None = None  # most time with statistics on, over fast mode's
    crowds: tuple[int, int] | None = None  # thread counts whose time per waiter is compared
    stretch: int = 1  # runs this many times as long as the others
    headline: bool = False  # in the chart and, unless a program, in the quick comparison
    tabled: bool = False  # in the short table, as the headlines are

    @property
    def is_program(self) -> bool:
        return self.group == "programs"

    @property
    def is_store(self) -> bool:
        """Whether storebench runs it: a real library under lockbench's harness."""
        return self.command.startswith(("leveldb", "sqlite", "openssl"))

    @property
    def times_waits(self) -> bool:
        """Whether every run times waits, these being too long or too few for that to slow it."""
        return "--time-waits" in self.command or self.p99 is not None

    def on(self, cpus: int) -> "Row":
        """The row as it runs on that many CPUs."""
        if self.threads is None:
            return self
        count = self.threads * max(cpus, BASE_CPUS) // BASE_CPUS
        return replace(self, threads=count, title=self.title.format(n=count, half=count // 2),
                       command=self.command and f"{self.command} -t {count}")


def crowd(kind: str, noun: str, needs: str) -> Row:
    return Row(f"crowd-{kind}", "scale", f"10,000 waiters on a {noun}", f"{kind}-crowd",
               speed=None, needs=needs, peer=None, crowds=(1000, 10000))


def cache(size: str, entries: int, threads: int) -> Row:
    row = Row(f"lru-{size}-{threads}", "shapes", f"{size} LRU cache, {{n}} threads",
              f"lru -s {entries} -i 20 -o 200", threads=threads, peer=1, peer_cpu=1.2,
              headline=(size, threads) == ("small", 8), tabled=threads == 8)
    if (size, threads) == ("small", 2):
        return replace(row, speed=1.8, peer_cpu=None, tabled=True)
    return row


def occasional(threads: int, inside: int) -> Row:
    return Row(f"occasional-{threads}" + "-long" * bool(inside), "shapes",
               f"a rare user among {{n}}, {inside}/0", f"occasional -i {inside}", threads=threads,
               peer=None, p99=1, stretch=3, tabled=(threads, inside) == (9, 0))


def pollers(threads: int, outside: int) -> Row:
    return Row(f"poll-{threads}-{outside}", "shapes", f"{threads} poll for a turn, 0/{outside}",
               f"poll-pingpong -t {threads} -o {outside}", 0.85, peer=None)


def program(name: str, title: str, speed: float = 0.97, stats: float | None = None,
            threads: int = 8) -> Row:
    return Row(name, "programs", title, speed=speed, needs="everything", threads=threads,
               peer=None, stats=stats, headline=name in ("sysbench-mutex", "db_bench"))


def leveldb(name: str, writes: int) -> Row:
    return Row(f"leveldb-{name}", "programs", f"LevelDB {name}, {{n}} threads",
               f"leveldb -s 20000 -W {writes}", 0.97, "static-mutex", threads=8, peer=1,
               peer_cpu=1.2, stretch=2, headline=True)


def config(threads: int, period: int, speed: float) -> Row:
    writes = f"1 write in {period:,}" if period else "no writes"
    return Row(f"config-{threads}-{period}", "shapes",
               f"settings, {'{n} threads' if threads > 1 else '1 thread'}, {writes}",
               "config -o 10 " + (f"-s {period}" if period else "-W 0") + " -t 1" * (threads == 1),
               speed, "rwlock", threads=threads if threads > 1 else None,
               headline=(threads, period) == (8, 0), tabled=period == 1000)


def openssl(name: str, title: str, speed: float) -> Row:
    return Row(f"openssl-{name}", "programs", f"OpenSSL {title}, {{n}} threads", f"openssl-{name}",
               speed, "everything", threads=4, peer=None, headline=name == "sha256",
               tabled=name == "x509")


ROWS = [
    Row("mutex-single", "core", "uncontended, single-threaded", "mutex -t 0", 1),
    Row("mutex-1", "core", "uncontended, threaded", "mutex -t 1", 1, headline=True),
    Row("mutex-2", "core", "mutex, {n} threads, empty", "mutex", 1.6, threads=2),
    Row("mutex-8", "core", "mutex, {n} threads, empty", "mutex", 2, threads=8, headline=True),
    Row("mutex-64", "core", "mutex, {n} threads, empty", "mutex", 2, threads=64),
    Row("mutex-short", "core", "mutex, {n} threads, 20/100", "mutex -i 20 -o 100", 1.1, threads=8),
    Row("mutex-parallel", "core", "mutex, {n} threads, 100/2000", "mutex -i 100 -o 2000", 0.97,
        threads=8, headline=True),
    Row("mutex-long", "core", "mutex, {n} threads, 5000/5000",
        "mutex -i 5000 -o 5000 --time-waits", 1.4, threads=8),
    Row("mutex-greedy", "core", "mutex, {n} threads, 20000/0", "mutex -i 20000 --time-waits", 0.9,
        threads=8, peer=0.9, wait=0.25, stretch=4),
    Row("cond-pingpong", "core", "condition ping-pong", "cond-pingpong", 10, headline=True),
    Row("sem-pingpong", "core", "semaphore ping-pong", "sem-pingpong", 15, "sem"),
    Row("queue-1+1", "core", "16-slot queue, 1+1 threads", "queue -t 2 -o 100", 1.7),
    Row("queue-4+4", "core", "16-slot queue, {half}+{half} threads", "queue -o 100", 3, threads=8,
        headline=True),
    Row("broadcast-4", "core", "broadcast barrier, {n} threads", "cond-barrier", 3, threads=4,
        headline=True),
    Row("broadcast-32", "core", "broadcast barrier, {n} threads", "cond-barrier", 4, threads=32),
    Row("sem-lock", "core", "semaphore as a lock, {n} threads", "sem-lock -i 20 -o 100", 1.3, "sem",
        threads=8, headline=True),

    Row("rwlock-1", "family", "rwlock, uncontended", "rwlock -t 1 -W 50", 1, "rwlock"),
    Row("rwlock-10", "family", "rwlock, {n} threads, 10% writes", "rwlock -W 10 -i 20 -o 100", 1.5,
        "rwlock", threads=8, headline=True),
    Row("rwlock-50", "family", "rwlock, {n} threads, 50% writes", "rwlock -W 50 -i 20 -o 100", 1.5,
        "rwlock", threads=8),
    Row("barrier-2", "family", "barrier, {n} threads", "barrier", 10, "barrier", threads=2),
    Row("barrier-8", "family", "barrier, {n} threads", "barrier", 2, "barrier", threads=8),

    *(cache(size, entries, threads) for size, entries in (("small", 1000), ("large", 100000))
      for threads in (2, 3, 8)),
    Row("tree", "shapes", "tree of 10,000 keys, {n} threads", "tree -s 10000 -W 50 -o 200",
        threads=8, peer=1, peer_cpu=1.2, tabled=True),
    Row("logger", "shapes", "logger, {n} threads", "logger -o 100", threads=8, peer=1,
        peer_cpu=1.2, tabled=True),
    *(occasional(threads, inside) for threads in (3, 9) for inside in (0, 2000)),
    *(pollers(threads, outside) for threads in (2, 3) for outside in (100, 300)),
    pollers(3, 0),
    config(1, 0, 1.2),
    config(2, 0, 5),
    *(config(8, period, speed)
      for period, speed in ((0, 5), (10000, 3), (1000, 2.2), (20, 1.5), (2, 1.5))),

    Row("many-locks", "general", "64 mutexes at random, {n} threads", "many -s 64 -i 20 -o 100",
        threads=8),
    Row("nested", "general", "nested mutexes, {n} threads", "nested -s 4 -i 20 -o 200", threads=8),
    Row("bursts", "general", "bursts of 100 between sleeps, {n} threads",
        "bursts -s 100 -i 20 -o 100", threads=32),
    Row("bursts-long", "general", "bursts of 1,000 between sleeps, {n} threads",
        "bursts -s 1000 -i 20 -o 100", threads=8),
    Row("aside", "general", "own mutexes beside a busy one, {n} threads",
        "aside -s 100 -i 20 -o 100", threads=8),
    Row("trylock", "general", "trylock first, {n} threads", "trylock -i 50 -o 100", threads=8),
    Row("yielder", "general", "holder yields, {n} threads", "yielder -i 20 -o 100", threads=8),
    Row("sleeper", "general", "holder sleeps 50 us, {n} threads",
        "sleeper -i 20 -o 100 --time-waits", threads=8),
    Row("timedlock", "general", "timed lock, {n} threads", "timedlock -i 20 -o 100",
        needs="timedlock", threads=8),
    Row("timed-queue", "general", "queue with timed waits, {n} threads", "timed-queue -s 4 -o 500",
        threads=5),
    Row("sem-queue", "general", "semaphore queue, {half}+{half} threads", "sem-queue -o 100",
        needs="sem", threads=8),
    Row("pool", "general", "pool, {n} threads, batches of 16", "pool -o 2000", threads=5),
    Row("chain", "general", "list of 16 lines, {n} threads", "chain -o 100", threads=8),
    Row("chain-long", "general", "list of 64 lines, {n} threads", "chain -s 64 -o 1000", threads=8),
    Row("poll-queue", "general", "queue polled under a mutex, 1+1", "poll-queue -o 100"),
    Row("poll-work", "general", "a turn polled for, 0/1000", "poll-pingpong -o 1000"),
    Row("poll-pingpong", "general", "a turn polled for, no work", "poll-pingpong", 0.85, peer=None,
        tabled=True),
    Row("rwlock-read", "general", "rwlock, {n} threads, no writes", "rwlock -W 0 -i 20 -o 100",
        needs="rwlock", threads=8),

    Row("idle-pool", "scale", "pool woken 100 times a second", "idle-pool -o 1000", speed=None,
        peer=None, stretch=4),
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
    program("memcached", "memcached on loopback", threads=4),
    leveldb("gets", 0),
    leveldb("puts", 100),
    Row("sqlite", "programs", "one SQLite connection, {n} threads", "sqlite -s 10000 -W 10", 0.97,
        "recursive", threads=8, stretch=2, tabled=True),
    openssl("sha256", "SHA-256", 1.8),
    openssl("hmac", "HMAC", 1.25),
    openssl("x509", "d2i_X509", 1.8),
]

BY_NAME = {row.name: row for row in ROWS}


def select(pattern: re.Pattern[str]) -> list[Row]:
    return [row for row in ROWS if pattern.search(row.name) or pattern.fullmatch(row.group)]
