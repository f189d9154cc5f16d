#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# programs.sh [PATTERN...] - real threaded programs give the same result with the library, in fast
# and in fair mode, as without it.
#
# Each job_NAME starts its program with "run", and prints a result that no schedule can change.

# shellcheck source=tests/preload/harness/suite.bash
source "$(dirname "$0")/../preload/harness/suite.bash"

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d) || exit
trap 'rm -rf "$work"' EXIT
awk 'BEGIN { for (i = 1; i <= 600000; i++) print i * 7919 % 1000003 }' >"$work/input"

# The loader logs what it binds, which shows afterwards whether the program reached the library.
run() {
	LD_DEBUG=bindings LD_DEBUG_OUTPUT=$work/bindings in_mode "$mode" "$@"
}

round_trip() { # COMPRESSOR [OPTION...]
	run "$@" <"$work/input" >"$work/packed"
	run "$@" -d <"$work/packed" | cmp - "$work/input"
	cksum <"$work/packed"
}

job_pigz() {
	need pigz
	round_trip pigz -n -p 8 -b 32
}

job_xz() {
	need xz xz-utils
	round_trip xz -1 -T 8 --block-size=65536
}

job_zstd() {
	need zstd
	round_trip zstd -qq -T8 -B524288
}

job_sort() {
	run sort --parallel=8 -S 200M "$work/input" | cksum
}

job_python() {
	need python3
	run python3 "$here/queues.py"
}

job_sysbench() {
	need sysbench
	run sysbench mutex --threads=8 --mutex-num=1 --mutex-locks=20000 --mutex-loops=0 run |
		grep 'total number of events'
}

stress() { # OPTION...
	run stress-ng "$@" --verify --temp-path "$work" >"$work/log" 2>&1 || die "$(<"$work/log")"
	! grep -E ' (fail|error):' "$work/log" >&2 || exit 1
	grep -o ' successful run completed' "$work/log"
}

# One at a time: the first has real-time threads, which can keep another from starting in time.
job_stress_ng() {
	need stress-ng
	stress --mutex 1 --timeout 1
	stress --sem 2 --timeout 1
}

job_cxx() {
	[[ -e $AQS_BUILDDIR/tests/programs/pipeline ]] || missing g++
	run "$AQS_BUILDDIR/tests/programs/pipeline"
}

# The server picks a free loopback port and writes it to a file. The client shuts the server down.
job_memcached() {
	need memcached
	need python3
	local server
	rm -f "$work/port"
	MEMCACHED_PORT_FILENAME=$work/port \
		run memcached -l 127.0.0.1 -p -1 -U 0 -t 4 -c 200 -A -u "$(id -un)" >"$work/log" 2>&1 &
	server=$!
	until [[ -e $work/port ]]; do
		kill -0 "$server" 2>/dev/null || die "memcached did not start: $(<"$work/log")"
		sleep 0.05
	done
	python3 "$here/memcached_client.py" "$(sed -n 's/^TCP INET: //p' "$work/port")"
	wait "$server" || die "memcached failed: $(<"$work/log")"
}

job_java() {
	need javac default-jdk-headless
	[[ -e $work/Pipeline.class ]] || javac -d "$work" "$here/Pipeline.java"
	run java -XX:+UseG1GC -XX:-UsePerfData -Xmx64m -cp "$work" Pipeline
}

job_node() {
	need node nodejs
	run node "$here/workers.js"
}

matches_a_plain_run() { # JOB MODE
	local mode
	if [[ ! -e $work/$1.expected ]]; then
		mode=plain
		"job_$1" >"$work/result"
		[[ -s $work/result ]] || die 'the plain run gave no result'
		mv "$work/result" "$work/$1.expected"
	fi
	mode=$2
	rm -f "$work"/bindings.*
	"job_$1" >"$work/result"
	diff "$work/$1.expected" "$work/result"
	grep -qE "to [^ ]*libaqsshim\.so[^ ]* .*symbol .(pthread_mutex_lock|sem_post)'" \
		"$work"/bindings.* || die 'the program did not bind to the library'
}

for job in pigz xz zstd sort python sysbench stress_ng cxx memcached java node; do
	for each in fast fair; do
		check "programs/$job.$each" matches_a_plain_run "$job" "$each"
	done
done
finish
