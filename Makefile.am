# SPDX-License-Identifier: LGPL-2.1-or-later
ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -D_LGPL_SOURCE -I$(top_srcdir)/src $(URCU_CFLAGS)
AM_CFLAGS = -std=gnu11 -Wall -Wextra
AM_CXXFLAGS = -std=gnu++17 -Wall -Wextra

# Each folder's local.mk adds to these.
bin_PROGRAMS =
check_PROGRAMS =
check_LIBRARIES =
check_LTLIBRARIES =
noinst_LTLIBRARIES =
EXTRA_PROGRAMS =
EXTRA_DIST =
CLEANFILES =
TESTS =
TEST_EXTENSIONS = .sh

# What a test may rely on. AQS_LIB is the library under test.
AM_TESTS_ENVIRONMENT = \
	export AQS_SRCDIR='$(abs_top_srcdir)' AQS_BUILDDIR='$(abs_top_builddir)' \
	       AQS_LIB='$(abs_top_builddir)/.libs/libaqsshim.so';

include src/core/local.mk
include preload/local.mk
include src/libaqs/local.mk
include src/stats/local.mk
include docs/local.mk
include scripts/local.mk
include tests/fibers/local.mk
if BUILD_UNIT_TESTS
include tests/unit/local.mk
include tests/model/local.mk
endif
include tests/preload/local.mk
include tests/libaqs/local.mk
include tests/programs/local.mk
include tests/stress/local.mk
if BUILD_COMMAND
include src/cli/local.mk
include tests/stats/local.mk
include tests/cli/local.mk
endif
include tests/bench/local.mk
include tests/simulator/local.mk

# Name what the tests lack before compiling any. The variable hides the target from Automake,
# which would otherwise drop its own rule for it.
build_and_run_tests = check-am
$(build_and_run_tests): have-test-dependencies
.PHONY: have-test-dependencies
have-test-dependencies:
	@test -z '$(TESTS_MISSING)' || \
		{ echo 'The tests need $(TESTS_MISSING). Install, then configure again.' >&2; exit 1; }

# A part that configure left out would be missing from the tarball.
dist-hook:
	@test -z '$(BUILD_COMMAND_TRUE)$(BUILD_UNIT_TESTS_TRUE)' || \
		{ echo '"make dist" needs the command and the unit tests enabled.' >&2; exit 1; }
