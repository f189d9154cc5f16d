# SPDX-License-Identifier: LGPL-2.1-or-later

check_PROGRAMS += tests/bench/lockbench
tests_bench_lockbench_SOURCES = \
	tests/bench/bench.h \
	tests/bench/command.c \
	tests/bench/harness.c \
	tests/bench/lockbench.c \
	tests/bench/support.c \
	tests/bench/waits.c \
	tests/bench/workloads/barrier.c \
	tests/bench/workloads/cache.c \
	tests/bench/workloads/crowd.c \
	tests/bench/workloads/locks.c \
	tests/bench/workloads/pingpong.c \
	tests/bench/workloads/pool.c \
	tests/bench/workloads/queue.c \
	tests/bench/workloads/rwlock.c \
	tests/bench/workloads/section.h \
	tests/bench/workloads/services.c
tests_bench_lockbench_CFLAGS = $(AM_CFLAGS) -pthread
tests_bench_lockbench_LDADD = -ldl

# lockbench with the workloads that need LevelDB, SQLite and OpenSSL. It is built only when named.
EXTRA_PROGRAMS += tests/bench/storebench
CLEANFILES += tests/bench/storebench
tests_bench_storebench_SOURCES = tests/bench/workloads/crypto.c tests/bench/workloads/stores.c
tests_bench_storebench_LDADD = $(tests_bench_lockbench_OBJECTS) -lcrypto -lleveldb -lsqlite3 -ldl
tests_bench_storebench_LDFLAGS = -pthread
tests_bench_storebench_DEPENDENCIES = $(tests_bench_lockbench_OBJECTS)

# libaqs's latch beside two others. It needs C++20, and "make bench-latch" builds and runs it.
EXTRA_PROGRAMS += tests/bench/latchbench
CLEANFILES += tests/bench/latchbench
tests_bench_latchbench_SOURCES = tests/bench/latchbench.cc
tests_bench_latchbench_CPPFLAGS = -I$(top_srcdir)/src/libaqs
tests_bench_latchbench_CXXFLAGS = $(AM_CXXFLAGS) -std=gnu++20 -Wno-missing-field-initializers
tests_bench_latchbench_LDADD = libaqs.la
tests_bench_latchbench_LDFLAGS = -no-install -pthread
.PHONY: bench-latch
bench-latch: tests/bench/latchbench$(EXEEXT)
	@tests/bench/latchbench

# Libtool makes a shared object only if it has an -rpath. These are never installed.
bench_module = -module -avoid-version -shared -rpath /nowhere

check_LTLIBRARIES += tests/bench/broken.la
tests_bench_broken_la_SOURCES = tests/bench/broken.c
tests_bench_broken_la_LDFLAGS = $(bench_module)

# Only "make bench-peers" builds the adapters. With -fno-plt an adapter costs its peer one call.
bench_peers = \
	tests/bench/peers/abseil.la \
	tests/bench/peers/adaptive.la \
	tests/bench/peers/nsync.la
EXTRA_LTLIBRARIES = $(bench_peers)
CLEANFILES += $(bench_peers)
.PHONY: bench-peers
bench-peers: $(bench_peers)

tests_bench_peers_adaptive_la_SOURCES = tests/bench/peers/adaptive.c
tests_bench_peers_adaptive_la_LDFLAGS = $(bench_module)

tests_bench_peers_nsync_la_SOURCES = tests/bench/peers/nsync.c
tests_bench_peers_nsync_la_CFLAGS = $(AM_CFLAGS) -fno-plt
tests_bench_peers_nsync_la_LDFLAGS = $(bench_module)
tests_bench_peers_nsync_la_LIBADD = -lnsync

tests_bench_peers_abseil_la_SOURCES = tests/bench/peers/abseil.cc
tests_bench_peers_abseil_la_CXXFLAGS = $(AM_CXXFLAGS) -DNDEBUG -fno-plt
tests_bench_peers_abseil_la_LDFLAGS = $(bench_module)
tests_bench_peers_abseil_la_LIBADD = -labsl_synchronization -labsl_time

TESTS += tests/bench/workloads.sh tests/bench/driver.sh
EXTRA_DIST += \
	scripts/bench \
	tests/bench/driver.bash \
	tests/bench/driver.sh \
	tests/bench/driver/__main__.py \
	tests/bench/driver/chart.py \
	tests/bench/driver/contenders.py \
	tests/bench/driver/environments.py \
	tests/bench/driver/figures.py \
	tests/bench/driver/markdown.py \
	tests/bench/driver/memcached.py \
	tests/bench/driver/micro.py \
	tests/bench/driver/options.py \
	tests/bench/driver/process.py \
	tests/bench/driver/programs.py \
	tests/bench/driver/results.py \
	tests/bench/driver/rows.py \
	tests/bench/driver/runner.py \
	tests/bench/driver/targets.py \
	tests/bench/driver/terminal.py \
	tests/bench/driver/wording.py \
	tests/bench/driver/test_driver.py \
	tests/bench/workloads.sh
