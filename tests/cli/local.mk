# SPDX-License-Identifier: LGPL-2.1-or-later
cli_scripts = \
	tests/cli/usage.sh tests/cli/run.sh tests/cli/library.sh tests/cli/ab.sh \
	tests/cli/interrupt.sh tests/cli/terminal.sh tests/cli/completion.sh \
	tests/cli/figures.sh tests/cli/server.sh tests/cli/memcached.sh tests/cli/reach.sh \
	tests/cli/files.sh tests/cli/sanitizer.sh \
	tests/cli/profile.sh tests/cli/leftovers.sh tests/cli/report.sh tests/cli/fuzz.sh
TESTS += $(cli_scripts)
EXTRA_DIST += $(cli_scripts) tests/cli/lib.sh \
	tests/cli/fixtures/ab-1-metric.json tests/cli/fixtures/ab-1-metric.txt \
	tests/cli/fixtures/ab-1.json tests/cli/fixtures/profile-1.json

check_PROGRAMS += tests/cli/hot_lock tests/cli/mutate tests/cli/worker
tests_cli_worker_SOURCES = tests/cli/worker.c
tests_cli_worker_LDADD = -lpthread
tests_cli_hot_lock_SOURCES = tests/cli/hot_lock.c
tests_cli_hot_lock_LDADD = -lpthread
tests_cli_mutate_SOURCES = tests/cli/mutate.c
tests_cli_mutate_CPPFLAGS = $(AM_CPPFLAGS) $(JANSSON_CFLAGS)
tests_cli_mutate_LDADD = $(JANSSON_LIBS)

if BUILD_UNIT_TESTS
check_PROGRAMS += tests/cli/estimate_test
TESTS += tests/cli/estimate_test
tests_cli_estimate_test_SOURCES = tests/cli/estimate_test.c src/cli/ab/estimate.c
tests_cli_estimate_test_CPPFLAGS = $(AM_CPPFLAGS) $(CHECK_CFLAGS)
tests_cli_estimate_test_LDADD = $(CHECK_LIBS) -lm
endif
