# SPDX-License-Identifier: LGPL-2.1-or-later
# The core, less the files that the interleaving explorer replaces.
synchronizer_sources = \
	src/core/acquire.c \
	src/core/acquire.h \
	src/core/condition.c \
	src/core/condition.h \
	src/core/demand.c \
	src/core/demand.h \
	src/core/gate.c \
	src/core/gate.h \
	src/core/hash.h \
	src/core/kernel.h \
	src/core/lobby.c \
	src/core/lobby.h \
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
	src/core/signal.c \
	src/core/signal.h \
	src/core/state.h \
	src/core/sync.h \
	src/core/table.c \
	src/core/table.h
# The same with the preload's policies.
core_algorithm_sources = $(synchronizer_sources) \
	src/sync/barrier.c \
	src/sync/barrier.h \
	src/sync/bias.c \
	src/sync/bias.h \
	src/sync/cond.c \
	src/sync/cond.h \
	src/sync/mutex.c \
	src/sync/mutex.h \
	src/sync/reads.c \
	src/sync/reads.h \
	src/sync/rwlock.c \
	src/sync/rwlock.h \
	src/sync/rwstate.h \
	src/sync/sem.c \
	src/sync/sem.h \
	src/sync/slots.c \
	src/sync/slots.h \
	src/sync/word.h
core_system_sources = src/core/cancel.c src/core/cancel.h src/core/os.c src/core/patience.c
core_sources = $(core_algorithm_sources) $(core_system_sources)
