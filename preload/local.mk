# SPDX-License-Identifier: LGPL-2.1-or-later
lib_LTLIBRARIES = libaqsshim.la
libaqsshim_la_SOURCES = $(core_sources) \
	preload/entry/barrier.c \
	preload/entry/c11.c \
	preload/entry/cond.c \
	preload/entry/detour.h \
	preload/entry/export.h \
	preload/entry/mutex.c \
	preload/entry/mutex.h \
	preload/entry/old_cond.c \
	preload/entry/rebind.c \
	preload/entry/rebind.h \
	preload/entry/rwlock.c \
	preload/entry/sanitizer.c \
	preload/entry/scheduling.c \
	preload/entry/scheduling.h \
	preload/entry/sem.c \
	preload/glibc/functions.c \
	preload/glibc/functions.h \
	preload/glibc/layout.h \
	preload/glibc/strings.c \
	preload/glibc/symbols.c \
	preload/glibc/symbols.h \
	preload/glibc/table.c \
	preload/glibc/table.h \
	preload/glibc/versions.h \
	preload/observe/barrier.c \
	preload/observe/call.c \
	preload/observe/call.h \
	preload/observe/cond.c \
	preload/observe/mutex.c \
	preload/observe/observe.h \
	preload/observe/rwlock.c \
	preload/observe/sem.c \
	preload/route/barrier.c \
	preload/route/bridge.c \
	preload/route/bridge.h \
	preload/route/cond.c \
	preload/route/loan.c \
	preload/route/loan.h \
	preload/route/mutex.c \
	preload/route/route.h \
	preload/route/rwlock.c \
	preload/route/sem.c \
	preload/route/timeout.h \
	preload/settings/environment.c \
	preload/settings/environment.h \
	preload/settings/settings.c \
	preload/settings/settings.h \
	preload/startup.c
libaqsshim_la_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/preload
libaqsshim_la_LIBADD = libstats.la

version_script = $(top_srcdir)/preload/entry/$(host_cpu).map
# Cancellation unwinds through these frames, from any instruction of a sleep. Our structures
# overlay glibc's, hence no strict aliasing.
libaqsshim_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fasynchronous-unwind-tables \
	-fno-strict-aliasing -fno-plt -falign-functions=32
# Bound at load, so that no lock path enters the loader; started before any library that could
# open a plugin; and never unloaded. The library reads its own GNU hash table.
libaqsshim_la_LDFLAGS = -version-info 0:0:0 -Wl,--version-script=$(version_script) \
	-Wl,-z,now -Wl,-z,initfirst -Wl,-z,nodelete -Wl,-z,defs -Wl,--hash-style=gnu
EXTRA_libaqsshim_la_DEPENDENCIES = $(version_script)
EXTRA_DIST += preload/entry/aarch64.map preload/entry/x86_64.map
