# Black-box tests: plain pthread programs, which see nothing of the project but LD_PRELOAD.

TESTS += tests/preload/plain.sh
EXTRA_DIST += tests/preload/plain.sh tests/preload/fast.sh tests/preload/fair.sh \
	tests/preload/glibc.sh tests/preload/not-emulated.txt \
	tests/preload/harness/cases.bash tests/preload/harness/suite.bash

check_LTLIBRARIES += tests/preload/libharness.la
tests_preload_libharness_la_SOURCES = \
	tests/preload/harness/case.c tests/preload/harness/case.h \
	tests/preload/harness/lock.c tests/preload/harness/lock.h \
	tests/preload/harness/monitor.c tests/preload/harness/monitor.h \
	tests/preload/harness/process.c tests/preload/harness/process.h \
	tests/preload/harness/task.c tests/preload/harness/task.h \
	tests/preload/harness/timing.c tests/preload/harness/timing.h

check_PROGRAMS += tests/preload/cases
tests_preload_cases_SOURCES = \
	tests/preload/cancel.c \
	tests/preload/cond.c \
	tests/preload/deadline.c \
	tests/preload/lifetime.c \
	tests/preload/mutex.c \
	tests/preload/order.c \
	tests/preload/sem.c \
	tests/preload/signal.c \
	tests/preload/wakeup.c
tests_preload_cases_LDADD = tests/preload/libharness.la
tests_preload_cases_LDFLAGS = -no-install -pthread
