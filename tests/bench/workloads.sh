#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# Every lockbench workload runs and passes its own check, on glibc and on the shim, and the checks
# fail on primitives that do not block.
set -euo pipefail

lockbench=$AQS_BUILDDIR/tests/bench/lockbench
broken=$AQS_BUILDDIR/tests/bench/.libs/broken.so

# prints PATTERN COMMAND...: the command's output, with "status N" added if it fails, matches.
prints() {
	local output
	output=$("${@:2}" 2>&1) || output+=" status $?"
	[[ $output =~ $1 ]] || { echo "${*:2}: expected /$1/, got: $output" && exit 1; }
}

result='^\{.*"ops": [1-9].*\}$'
workloads=$("$lockbench" --list | cut -d ' ' -f 1)
[[ -n $workloads ]]
for workload in $workloads; do
	brief=("$lockbench" "$workload" -t 3 -i 20 -o 100 -d 0.01)
	prints "$result" "${brief[@]}" --time-waits
	prints "$result" env LD_PRELOAD="$AQS_LIB" "${brief[@]}" --expect "$AQS_LIB"
done
prints "$result" "$lockbench" mutex -t 0 -d 0.01
prints '"longest_wait_ns": [1-9].*"share": ' "$lockbench" mutex -d 0.01 --time-waits
# A thread alone seldom waits long, and a call that takes 200,000 steps is never short.
prints '"p50_wait_ns": [0-9]{1,4},' "$lockbench" sleeper -t 1 -d 0.02 --time-waits
prints '"p50_wait_ns": [0-9]{5,},' "$lockbench" queue -t 2 -i 200000 -d 0.02 --time-waits
prints '"p99_wait_ns": [1-9]' "$lockbench" occasional -t 2 -d 0.01

for workload in sleeper barrier sem-queue; do
	prints 'wrong result.* status 1$' env LD_PRELOAD="$broken" "$lockbench" "$workload" -d 0.5
done
prints 'is not loaded status 1$' "$lockbench" mutex --expect "$broken"
prints 'no workload is called' "$lockbench" nothing
prints 'threads takes a number' "$lockbench" mutex -t many
prints 'at least 2' "$lockbench" queue -t 1
