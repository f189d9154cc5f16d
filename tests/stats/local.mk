# SPDX-License-Identifier: LGPL-2.1-or-later
TESTS += tests/stats/stats.sh
EXTRA_DIST += \
	tests/stats/records.py \
	tests/stats/stats.sh \
	tests/stats/test_blame.py \
	tests/stats/test_counts.py \
	tests/stats/test_files.py \
	tests/stats/test_names.py \
	tests/stats/test_reader.py \
	tests/stats/release-0.1.0.json \
	tests/stats/release-0.1.0.record.gz \
	tests/stats/version-1.json \
	tests/stats/version-1.record

# The reader.
check_PROGRAMS += tests/stats/dump tests/stats/fuzz
tests_stats_dump_CPPFLAGS = $(librecord_la_CPPFLAGS)
tests_stats_dump_LDADD = librecord.la
tests_stats_fuzz_SOURCES = tests/stats/fuzz.c $(librecord_la_SOURCES)
tests_stats_fuzz_CPPFLAGS = $(librecord_la_CPPFLAGS)
tests_stats_fuzz_CFLAGS = $(AM_CFLAGS) $(ASAN_FLAGS)
tests_stats_fuzz_LDADD = $(librecord_la_LIBADD)

# The observed programs. The tests look for their lines, so they always have debug information.
stats_subject_flags = -g -pthread
stats_threads = tests/stats/subject.h tests/stats/threads.c

check_PROGRAMS += tests/stats/subject tests/stats/wrappers-O0 tests/stats/wrappers-O2
tests_stats_subject_SOURCES = $(stats_threads) tests/stats/subject.c tests/stats/counting.c \
	tests/stats/hostile.c tests/stats/lifetimes.c tests/stats/blame.c tests/stats/hangs.c
tests_stats_subject_CFLAGS = $(AM_CFLAGS) $(stats_subject_flags)
tests_stats_subject_LDFLAGS = -Wl,--build-id

# The level has to follow the user's CXXFLAGS, which Automake puts last.
tests_stats_wrappers_O0_SOURCES = $(stats_threads) tests/stats/wrappers.cc
tests_stats_wrappers_O0_CXXFLAGS = $(AM_CXXFLAGS) $(stats_subject_flags)
tests/stats/wrappers_O0-wrappers.$(OBJEXT): override CXXFLAGS += -O0 -Wp,-U_FORTIFY_SOURCE -fno-lto
tests_stats_wrappers_O2_SOURCES = $(tests_stats_wrappers_O0_SOURCES)
tests_stats_wrappers_O2_CXXFLAGS = $(tests_stats_wrappers_O0_CXXFLAGS)
tests/stats/wrappers_O2-wrappers.$(OBJEXT): override CXXFLAGS += -O2

check_PROGRAMS += tests/stats/wrappers-split
tests_stats_wrappers_split_SOURCES = $(tests_stats_wrappers_O0_SOURCES)
tests_stats_wrappers_split_CXXFLAGS = $(tests_stats_wrappers_O0_CXXFLAGS)
# A package build's prefix map would hide the folder that the .dwo file is in.
tests/stats/wrappers_split-wrappers.$(OBJEXT): override CXXFLAGS += -O2 -gsplit-dwarf -fno-lto \
	-fdebug-prefix-map='$(abs_top_builddir)'='$(abs_top_builddir)'
CLEANFILES += tests/stats/*.dwo

check_LTLIBRARIES += tests/stats/allocator.la tests/stats/plugin.la
tests_stats_plugin_la_CFLAGS = $(AM_CFLAGS) $(stats_subject_flags)
tests_stats_plugin_la_LDFLAGS = -module -avoid-version -rpath /nowhere
tests_stats_allocator_la_CFLAGS = $(tests_stats_plugin_la_CFLAGS)
tests_stats_allocator_la_LDFLAGS = $(tests_stats_plugin_la_LDFLAGS)
