#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# stress.sh - seeded random mixes of every operation, with invariants and a watchdog.
#
#   STRESS_SECONDS  the length of the run, shared among the modes (default 6)
#   STRESS_SEED     the first round's seed (default 1); "random" draws one
#   STRESS_MODES    any of fast, fair, glibc and plain (default "fast fair")

# shellcheck source=tests/preload/harness/suite.bash
source "$(dirname "$0")/../preload/harness/suite.bash"

read -ra modes <<<"${STRESS_MODES:-fast fair}"
seconds=${STRESS_SECONDS:-6}
seed=${STRESS_SEED:-1}
[[ $seed != random ]] || seed=$((RANDOM * 32768 + RANDOM))
[[ $seconds =~ ^(0|[1-9][0-9]{0,6})$ ]] || die "STRESS_SECONDS must be a whole number, not '$seconds'"
[[ $seed =~ ^[0-9]{1,10}$ ]] || die "STRESS_SEED must be a whole number or 'random', not '$seed'"
share=$((seconds / ${#modes[@]}))

for mode in "${modes[@]}"; do
	echo "stress: $mode mode for $share s from seed $seed"
	if ! seeds=$(STRESS_SEED=$seed STRESS_SECONDS=$share AQS_WATCHDOG=$((share + 120)) \
		in_mode "$mode" "$AQS_BUILDDIR/tests/stress/mix" mix/rounds); then
		die "stress: FAILED. To start at the round that failed:" \
			"make stress STRESS_MODES=$mode STRESS_SEED=${seeds##*$'\n'}"
	fi
	echo "stress: $(wc -l <<<"$seeds") rounds passed"
done
