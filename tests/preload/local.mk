# SPDX-License-Identifier: LGPL-2.1-or-later
# Black-box tests: plain pthread programs, which see nothing of the project but LD_PRELOAD.

preload_tests = \
	tests/preload/plain.sh tests/preload/fast.sh tests/preload/fair.sh tests/preload/glibc.sh \
	tests/preload/loader.sh tests/preload/neighbours.sh tests/preload/settings.sh \
	tests/preload/symbols.sh
TESTS += $(preload_tests)
AM_TESTS_ENVIRONMENT += export AQS_CC='$(CC)';
EXTRA_DIST += $(preload_tests) tests/preload/not-emulated.txt \
	tests/preload/harness/cases.bash tests/preload/harness/suite.bash

check_LTLIBRARIES += tests/preload/libharness.la
tests_preload_libharness_la_SOURCES = \
	tests/preload/harness/case.c tests/preload/harness/case.h \
	tests/preload/harness/lock.c tests/preload/harness/lock.h \
	tests/preload/harness/monitor.c tests/preload/harness/monitor.h \
	tests/preload/harness/probe.c tests/preload/harness/probe.h \
	tests/preload/harness/process.c tests/preload/harness/process.h \
	tests/preload/harness/stepping.c tests/preload/harness/stepping.h \
	tests/preload/harness/task.c tests/preload/harness/task.h \
	tests/preload/harness/timing.c tests/preload/harness/timing.h

# Libtool builds a shared library only for a destination, though these are never installed.
test_library = -avoid-version -rpath /nowhere
test_modules = \
	tests/preload/libraries/allocator.la tests/preload/libraries/deep.la \
	tests/preload/libraries/early.la tests/preload/libraries/lagging.la \
	tests/preload/libraries/plugin.la tests/preload/libraries/rival.la \
	tests/preload/libraries/tracer.la tests/preload/libraries/unversioned.la
check_LTLIBRARIES += $(test_modules) tests/preload/libraries/libdependency.la
tests_preload_libraries_deep_la_LDFLAGS = $(test_library) -module
tests_preload_libraries_rival_la_LDFLAGS = $(test_library) -module -Wl,-z,initfirst
tests_preload_libraries_tracer_la_LDFLAGS = $(test_library) -module
tests_preload_libraries_early_la_LDFLAGS = $(test_library) -module
tests_preload_libraries_lagging_la_LDFLAGS = $(test_library) -module
tests_preload_libraries_allocator_la_LDFLAGS = $(test_library) -module
tests_preload_libraries_libdependency_la_SOURCES = tests/preload/libraries/hooks.c
tests_preload_libraries_libdependency_la_LDFLAGS = $(test_library)
tests_preload_libraries_plugin_la_SOURCES = tests/preload/libraries/hooks.c
tests_preload_libraries_plugin_la_LDFLAGS = $(test_library) -module
tests_preload_libraries_unversioned_la_LDFLAGS = $(test_library) -module -Wc,-nostdlib

# neighbours.sh builds it itself, with other flags.
EXTRA_PROGRAMS += tests/preload/sanitized

check_PROGRAMS += tests/preload/cases
tests_preload_cases_SOURCES = \
	tests/preload/alone.c \
	tests/preload/barrier.c \
	tests/preload/binding.c \
	tests/preload/c11.c \
	tests/preload/cancel.c \
	tests/preload/cond.c \
	tests/preload/deadline.c \
	tests/preload/deepbind.c \
	tests/preload/errno.c \
	tests/preload/fork.c \
	tests/preload/growth.c \
	tests/preload/layout.c \
	tests/preload/lifetime.c \
	tests/preload/misuse.c \
	tests/preload/mixed.c \
	tests/preload/mutex.c \
	tests/preload/neighbour.c \
	tests/preload/order.c \
	tests/preload/owner.c \
	tests/preload/readers.c \
	tests/preload/realtime.c \
	tests/preload/routing.c \
	tests/preload/rwlock.c \
	tests/preload/sandbox.c \
	tests/preload/scheduling.c \
	tests/preload/sem.c \
	tests/preload/sharing.c \
	tests/preload/signal.c \
	tests/preload/startup.c \
	tests/preload/stopped.c \
	tests/preload/wakeup.c \
	tests/preload/libraries/deep.h tests/preload/libraries/hooks.h tests/preload/libraries/load.h
tests_preload_cases_LDADD = tests/preload/libharness.la tests/preload/libraries/libdependency.la
tests_preload_cases_LDFLAGS = -no-install -pthread
EXTRA_tests_preload_cases_DEPENDENCIES = $(test_modules)

# A program of its own, so that the C cases run without the C++ runtime.
if HAVE_CXX
check_PROGRAMS += tests/preload/cases-cxx
tests_preload_cases_cxx_SOURCES = tests/preload/cxx.cc
tests_preload_cases_cxx_LDADD = tests/preload/libharness.la
tests_preload_cases_cxx_LDFLAGS = -no-install -pthread
check_LTLIBRARIES += tests/preload/libraries/deep_cxx.la
tests_preload_libraries_deep_cxx_la_SOURCES = tests/preload/libraries/deep_cxx.cc
tests_preload_libraries_deep_cxx_la_LDFLAGS = $(test_library) -module
EXTRA_tests_preload_cases_cxx_DEPENDENCIES = tests/preload/libraries/deep_cxx.la
endif
