# SPDX-License-Identifier: LGPL-2.1-or-later
# The simulator of many CPUs; see docs/simulation.md.

# As for the explorer, what runs on the simulated machine is compiled for ThreadSanitizer, and is
# linked with the simulator instead of its runtime.
check_LIBRARIES += tests/simulator/libsimulated.a
tests_simulator_libsimulated_a_SOURCES = $(core_sources) \
	tests/bench/workloads/barrier.c \
	tests/bench/workloads/cache.c \
	tests/bench/workloads/locks.c \
	tests/bench/workloads/pingpong.c \
	tests/bench/workloads/pool.c \
	tests/bench/workloads/queue.c \
	tests/bench/workloads/rwlock.c \
	tests/simulator/locks/glibc.c \
	tests/simulator/locks/shim.c \
	tests/simulator/locks/spinning.c \
	tests/simulator/subject.h
tests_simulator_libsimulated_a_AR = $(AR) cr
tests_simulator_libsimulated_a_CPPFLAGS = $(AM_CPPFLAGS) -DSIMULATED \
	-include $(top_srcdir)/tests/simulator/subject.h
tests_simulator_libsimulated_a_CFLAGS = $(AM_CFLAGS) -fsanitize=thread -fno-strict-aliasing

check_PROGRAMS += tests/simulator/simulator tests/simulator/probe
tests_simulator_simulator_SOURCES = $(fibers_sources) \
	tests/bench/command.c \
	tests/bench/support.c \
	tests/bench/waits.c \
	tests/simulator/caches.c \
	tests/simulator/futex.c \
	tests/simulator/host.h \
	tests/simulator/locks/calls.c \
	tests/simulator/locks/locks.h \
	tests/simulator/machine.h \
	tests/simulator/main.c \
	tests/simulator/scheduler.c \
	tests/simulator/system.c
tests_simulator_simulator_CPPFLAGS = $(AM_CPPFLAGS) $(fibers_cppflags) -I$(top_srcdir)/tests/simulator
tests_simulator_simulator_LDADD = tests/simulator/libsimulated.a
# The product hashes addresses, so they must be the same in every run.
tests_simulator_simulator_LINK = $(CC) $(CFLAGS) -fno-lto $(LDFLAGS) -no-pie \
	-Wl,--wrap=posix_memalign,--wrap=free,--wrap=dlvsym -o $@
$(tests_simulator_libsimulated_a_OBJECTS) $(tests_simulator_simulator_OBJECTS): \
	override CFLAGS += -fno-lto

tests_simulator_probe_SOURCES = tests/simulator/probe.c tests/bench/support.c
tests_simulator_probe_CFLAGS = $(AM_CFLAGS) -pthread

TESTS += tests/simulator/simulator.sh
EXTRA_DIST += \
	scripts/simulate \
	tests/bench/driver/simulate.py \
	tests/bench/driver/simulation/__init__.py \
	tests/bench/driver/simulation/aims.py \
	tests/bench/driver/simulation/arguments.py \
	tests/bench/driver/simulation/calibration.py \
	tests/bench/driver/simulation/curves.py \
	tests/bench/driver/simulation/engine.py \
	tests/bench/driver/simulation/published.py \
	tests/bench/driver/simulation/report.py \
	tests/bench/driver/simulation/sweep.py \
	tests/bench/driver/test_simulation.py \
	tests/simulator/costs.json \
	tests/simulator/simulator.sh
