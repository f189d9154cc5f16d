# SPDX-License-Identifier: LGPL-2.1-or-later
# The counters inside the process. Part of the preloaded library, so it links with nothing else.
noinst_LTLIBRARIES += libstats.la
libstats_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fasynchronous-unwind-tables
libstats_la_SOURCES = \
	src/stats/cfi.c \
	src/stats/cfi.h \
	src/stats/format.h \
	src/stats/holds.c \
	src/stats/holds.h \
	src/stats/locks.c \
	src/stats/locks.h \
	src/stats/memory.h \
	src/stats/module.c \
	src/stats/module.h \
	src/stats/name.c \
	src/stats/name.h \
	src/stats/process.c \
	src/stats/process.h \
	src/stats/stack.c \
	src/stats/stack.h \
	src/stats/system.c \
	src/stats/system.h \
	src/stats/table.c \
	src/stats/table.h \
	src/stats/waits.c \
	src/stats/waits.h

# Their reader, part of the command.
if BUILD_COMMAND
noinst_LTLIBRARIES += librecord.la
librecord_la_CPPFLAGS = $(AM_CPPFLAGS) $(DW_CFLAGS) $(JANSSON_CFLAGS)
librecord_la_LIBADD = $(DW_LIBS) $(JANSSON_LIBS) -lstdc++
librecord_la_SOURCES = \
	src/cli/record/binary.c \
	src/cli/record/binary.h \
	src/cli/record/file.c \
	src/cli/record/file.h \
	src/cli/record/locks.c \
	src/cli/record/locks.h \
	src/cli/record/places.c \
	src/cli/record/places.h \
	src/cli/record/record.c \
	src/cli/record/record.h \
	src/cli/record/sites.c \
	src/cli/record/sites.h \
	src/cli/record/source.c \
	src/cli/record/source.h \
	src/cli/record/values.c \
	src/cli/record/values.h \
	src/cli/record/wrappers.c \
	src/cli/record/wrappers.h
endif
