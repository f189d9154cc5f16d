# SPDX-License-Identifier: LGPL-2.1-or-later
# Unit tests of the core and its policies: plain, under ThreadSanitizer, and under ASan with UBSan.

TESTS += tests/unit/plain tests/unit/tsan.sh tests/unit/asan.sh
EXTRA_DIST += tests/unit/tsan.sh tests/unit/asan.sh tests/unit/sanitized.bash
check_PROGRAMS += tests/unit/plain tests/unit/with-tsan tests/unit/with-asan
AM_TESTS_ENVIRONMENT += export AQS_TSAN_FLAGS='$(TSAN_FLAGS)' AQS_ASAN_FLAGS='$(ASAN_FLAGS)';

unit_sources = $(core_sources) \
	tests/unit/barrier.c \
	tests/unit/cond.c \
	tests/unit/fork.c \
	tests/unit/latch.c \
	tests/unit/main.c \
	tests/unit/mutex.c \
	tests/unit/node.c \
	tests/unit/os.c \
	tests/unit/patience.c \
	tests/unit/pool.c \
	tests/unit/queue.c \
	tests/unit/rwlock.c \
	tests/unit/sem.c \
	tests/unit/support.c \
	tests/unit/support.h
unit_cflags = $(AM_CFLAGS) $(CHECK_CFLAGS) -pthread -fno-strict-aliasing

tests_unit_plain_SOURCES = $(unit_sources)
tests_unit_plain_CFLAGS = $(unit_cflags)
tests_unit_plain_LDADD = $(CHECK_LIBS)

tests_unit_with_tsan_SOURCES = $(unit_sources)
tests_unit_with_tsan_CFLAGS = $(unit_cflags) $(TSAN_FLAGS)
tests_unit_with_tsan_LDADD = $(CHECK_LIBS)

tests_unit_with_asan_SOURCES = $(unit_sources)
tests_unit_with_asan_CFLAGS = $(unit_cflags) $(ASAN_FLAGS)
tests_unit_with_asan_LDADD = $(CHECK_LIBS)
