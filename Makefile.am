ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -D_LGPL_SOURCE -I$(top_srcdir)/src $(URCU_CFLAGS)
AM_CFLAGS = -std=gnu11 -Wall -Wextra
AM_CXXFLAGS = -std=gnu++17 -Wall -Wextra

# Each folder's local.mk adds to these.
bin_PROGRAMS =
check_PROGRAMS =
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

include preload/local.mk
include src/stats/local.mk
include src/cli/local.mk
include docs/local.mk
include tests/unit/local.mk
include tests/model/local.mk
include tests/preload/local.mk
include tests/programs/local.mk
include tests/stress/local.mk
include tests/stats/local.mk
include tests/cli/local.mk
include tests/bench/local.mk
