# SPDX-License-Identifier: LGPL-2.1-or-later
# Black-box tests of libaqs, on the harness of the preload's.

TESTS += tests/libaqs/cases.sh tests/libaqs/linking.sh
EXTRA_DIST += tests/libaqs/cases.sh tests/libaqs/linking.sh
libaqs_cppflags = -D_GNU_SOURCE -I$(top_srcdir)/src/libaqs

check_PROGRAMS += tests/libaqs/cases
tests_libaqs_cases_SOURCES = tests/libaqs/condition.c tests/libaqs/policies.h tests/libaqs/sync.c
tests_libaqs_cases_CPPFLAGS = $(libaqs_cppflags) -I$(top_srcdir)/tests/preload
tests_libaqs_cases_LDADD = tests/preload/libharness.la libaqs.la
tests_libaqs_cases_LDFLAGS = -no-install -pthread

# linking.sh builds these itself, in several ways. The rules are for the linters.
EXTRA_PROGRAMS += docs/examples/future docs/examples/latch tests/libaqs/cancel tests/libaqs/plugin
docs_examples_future_CPPFLAGS = $(libaqs_cppflags)
docs_examples_latch_CPPFLAGS = $(libaqs_cppflags)
tests_libaqs_cancel_CPPFLAGS = $(libaqs_cppflags)
