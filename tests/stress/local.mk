# SPDX-License-Identifier: LGPL-2.1-or-later
# Seeded random mixes: seconds from a fixed seed in "make check", longer from any in "make stress".

TESTS += tests/stress/stress.sh
EXTRA_DIST += tests/stress/stress.sh

check_PROGRAMS += tests/stress/mix
tests_stress_mix_SOURCES = tests/stress/mix.c tests/stress/operations.c tests/stress/operations.h
tests_stress_mix_LDADD = tests/preload/libharness.la
tests_stress_mix_LDFLAGS = -no-install -pthread

.PHONY: stress
stress: libaqsshim.la tests/stress/mix$(EXEEXT)
	@$(AM_TESTS_ENVIRONMENT) \
	STRESS_SECONDS=$${STRESS_SECONDS:-60} STRESS_SEED=$${STRESS_SEED:-random} \
		$(srcdir)/tests/stress/stress.sh
