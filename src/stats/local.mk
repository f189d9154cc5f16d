# SPDX-License-Identifier: LGPL-2.1-or-later
# The counters inside the process. Part of the preloaded library, so it links with nothing else.
noinst_LTLIBRARIES += libstats.la
libstats_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fasynchronous-unwind-tables
libstats_la_SOURCES = \
	src/stats/calls.c \
	src/stats/calls.h \
	src/stats/cfi.c \
	src/stats/cfi.h \
	src/stats/format.h \
	src/stats/frame.c \
	src/stats/frame.h \
	src/stats/holders.c \
	src/stats/holders.h \
	src/stats/holds.c \
	src/stats/holds.h \
	src/stats/locks.c \
	src/stats/locks.h \
	src/stats/memory.h \
	src/stats/module.c \
	src/stats/module.h \
	src/stats/name.c \
	src/stats/name.h \
	src/stats/origin.c \
	src/stats/origin.h \
	src/stats/process.c \
	src/stats/process.h \
	src/stats/repeat.c \
	src/stats/repeat.h \
	src/stats/stack.c \
	src/stats/stack.h \
	src/stats/system.c \
	src/stats/system.h \
	src/stats/table.c \
	src/stats/table.h \
	src/stats/threads.c \
	src/stats/threads.h \
	src/stats/turns.c \
	src/stats/turns.h \
	src/stats/waits.c \
	src/stats/waits.h
