# SPDX-License-Identifier: LGPL-2.1-or-later
# The interleaving explorer; see docs/verification.md.

model_tests = tests/model/scenarios.sh tests/model/plants.sh
TESTS += $(model_tests)
EXTRA_DIST += $(model_tests) tests/model/plants.bash tests/model/replay

# The code under test is compiled for ThreadSanitizer, but linked with the explorer instead of
# its runtime. Link-time optimisation would put the instrumenting off until the link.
model_cppflags = $(AM_CPPFLAGS) -I$(top_srcdir)/src/libaqs
model_cflags = $(AM_CFLAGS) -fsanitize=thread -fno-strict-aliasing
model_link = $(CC) $(CFLAGS) -fno-lto $(LDFLAGS) \
	-Wl,--wrap=aqs_pool_get,--wrap=aqs_pool_put,--wrap=aqs_table_view \
	-Wl,--wrap=aqs_queue_add,--wrap=aqs_queue_remove,--wrap=aqs_queue_first \
	-Wl,--wrap=aqs_queue_next,--wrap=aqs_queue_next_rank,--wrap=aqs_queue_drop
# The two call each other.
model_libraries = tests/model/libsubject.a tests/model/libexplorer.a tests/model/libsubject.a
model_objects = $(tests_model_libsubject_a_OBJECTS) $(tests_model_libexplorer_a_OBJECTS) \
	$(tests_model_explore_OBJECTS)
$(model_objects): override CFLAGS += -fno-lto

explorer_cppflags = $(AM_CPPFLAGS) $(fibers_cppflags) -I$(top_srcdir)/tests/model/explorer

check_LIBRARIES += tests/model/libsubject.a tests/model/libexplorer.a
tests_model_libsubject_a_SOURCES = $(core_algorithm_sources) $(libaqs_algorithm_sources) \
	tests/model/scenarios/barrier.c \
	tests/model/scenarios/common.c \
	tests/model/scenarios/common.h \
	tests/model/scenarios/cond.c \
	tests/model/scenarios/frozen-rwlock.c \
	tests/model/scenarios/future.c \
	tests/model/scenarios/latch.c \
	tests/model/scenarios/libaqs.c \
	tests/model/scenarios/lobby.c \
	tests/model/scenarios/mutex.c \
	tests/model/scenarios/pool.c \
	tests/model/scenarios/queue.c \
	tests/model/scenarios/rwlock.c \
	tests/model/scenarios/sem.c
tests_model_libsubject_a_AR = $(AR) cr
tests_model_libsubject_a_CPPFLAGS = $(model_cppflags)
tests_model_libsubject_a_CFLAGS = $(model_cflags)

tests_model_libexplorer_a_AR = $(AR) cr
tests_model_libexplorer_a_CPPFLAGS = $(explorer_cppflags)
tests_model_libexplorer_a_SOURCES = $(fibers_sources) \
	tests/model/explorer/atomic.c \
	tests/model/explorer/atomic.h \
	tests/model/explorer/host.h \
	tests/model/explorer/memory.c \
	tests/model/explorer/memory.h \
	tests/model/explorer/model.h \
	tests/model/explorer/patience.c \
	tests/model/explorer/process.c \
	tests/model/explorer/process.h \
	tests/model/explorer/queue.c \
	tests/model/explorer/report.c \
	tests/model/explorer/report.h \
	tests/model/explorer/search.c \
	tests/model/explorer/search.h \
	tests/model/explorer/sleep.c \
	tests/model/explorer/thread.c \
	tests/model/explorer/thread.h

check_PROGRAMS += tests/model/explore
tests_model_explore_SOURCES = tests/model/explorer/main.c
tests_model_explore_CPPFLAGS = $(explorer_cppflags)
tests_model_explore_LDADD = $(model_libraries)
tests_model_explore_LINK = $(model_link) -o $@

# How plants.sh builds an explorer around a faulty copy of one source.
AM_TESTS_ENVIRONMENT += \
	export AQS_MODEL_COMPILE='$(CC) $(model_cppflags) $(CPPFLAGS) $(model_cflags) $(CFLAGS) -fno-lto' \
	       AQS_MODEL_LINK='$(model_link)' \
	       AQS_MODEL_OBJECTS='$(tests_model_explore_OBJECTS) $(model_libraries)';

# Runs these tests alone, and shows their progress.
check-model: check-model-scenarios check-model-plants
check-model-plants check-model-scenarios: tests/model/explore$(EXEEXT)
	@$(AM_TESTS_ENVIRONMENT) $(top_srcdir)/tests/model/$(@:check-model-%=%).sh
