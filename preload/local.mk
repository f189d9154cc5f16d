# SPDX-License-Identifier: LGPL-2.1-or-later
# The core and its policies, less the files that the interleaving explorer replaces.
core_algorithm_sources = \
	src/core/acquire.c \
	src/core/acquire.h \
	src/core/condition.c \
	src/core/condition.h \
	src/core/gate.c \
	src/core/gate.h \
	src/core/hash.h \
	src/core/kernel.h \
	src/core/node.c \
	src/core/node.h \
	src/core/os.h \
	src/core/patience.h \
	src/core/pool.c \
	src/core/pool.h \
	src/core/process.c \
	src/core/process.h \
	src/core/queue.c \
	src/core/queue.h \
	src/core/release.c \
	src/core/release.h \
	src/core/serve.c \
	src/core/serve.h \
	src/core/state.h \
	src/core/sync.h \
	src/sync/barrier.c \
	src/sync/barrier.h \
	src/sync/cond.c \
	src/sync/cond.h \
	src/sync/mutex.c \
	src/sync/mutex.h \
	src/sync/reads.c \
	src/sync/reads.h \
	src/sync/rwlock.c \
	src/sync/rwlock.h \
	src/sync/sem.c \
	src/sync/sem.h \
	src/sync/word.h
core_sources = $(core_algorithm_sources) src/core/cancel.c src/core/cancel.h src/core/os.c \
	src/core/patience.c

lib_LTLIBRARIES = libaqsshim.la
libaqsshim_la_SOURCES = $(core_sources) \
	preload/bridge.c \
	preload/bridge.h \
	preload/entry_barrier.c \
	preload/entry_c11.c \
	preload/entry_cond.c \
	preload/entry_mutex.c \
	preload/entry_mutex.h \
	preload/entry_old_cond.c \
	preload/entry_rwlock.c \
	preload/entry_sem.c \
	preload/environment.c \
	preload/environment.h \
	preload/export.h \
	preload/glibc.c \
	preload/glibc.h \
	preload/layout.h \
	preload/loan.c \
	preload/loan.h \
	preload/observe.h \
	preload/observe_barrier.c \
	preload/observe_call.c \
	preload/observe_call.h \
	preload/observe_cond.c \
	preload/observe_mutex.c \
	preload/observe_rwlock.c \
	preload/observe_sem.c \
	preload/route.h \
	preload/route_barrier.c \
	preload/route_cond.c \
	preload/route_mutex.c \
	preload/route_rwlock.c \
	preload/route_sem.c \
	preload/settings.c \
	preload/settings.h \
	preload/startup.c \
	preload/timeout.c \
	preload/timeout.h
libaqsshim_la_LIBADD = libstats.la

version_script = $(top_srcdir)/preload/$(host_cpu).map
# Cancellation unwinds through these frames, from any instruction of a sleep. Our structures
# overlay glibc's, hence no strict aliasing.
libaqsshim_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fasynchronous-unwind-tables \
	-fno-strict-aliasing -fno-plt -falign-functions=32
# Bound at load, so that no lock path enters the loader; and never unloaded.
libaqsshim_la_LDFLAGS = -version-info 0:0:0 -Wl,--version-script=$(version_script) \
	-Wl,-z,now -Wl,-z,nodelete -Wl,-z,defs
EXTRA_libaqsshim_la_DEPENDENCIES = $(version_script)
EXTRA_DIST += preload/aarch64.map preload/x86_64.map
