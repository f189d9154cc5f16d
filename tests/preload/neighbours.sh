#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# neighbours.sh [PATTERN...] - the library beside other preloads, sanitizers and gdb.

# shellcheck source=tests/preload/harness/cases.bash
source "$(dirname "$0")/harness/cases.bash"

# find_library PATTERN PACKAGE: sets $neighbour.
find_library() {
	for neighbour in /usr/lib/"$(uname -m)"-linux-gnu/$1 /usr/lib64/$1 /usr/lib/$1; do
		[[ ! -e $neighbour ]] || return 0
	done
	missing "$2"
}

# beside PLACE CASE: PLACE is plain, or MODE.first or MODE.last, for the library's place.
beside() {
	local mode=${1%.*} preload
	case $1 in
	plain) preload=$neighbour ;;
	*.first) preload=$AQS_LIB:$neighbour ;;
	*.last) preload=$neighbour:$AQS_LIB ;;
	esac
	AQS_NEIGHBOUR=$neighbour AQS_EXPECT=$mode AQSSHIM_MODE=$mode \
		launch "$preload" "$cases" "neighbour/$2"
}

with_allocator() { # FILE PACKAGE PLACE
	find_library "$1" "$2"
	beside "$3" allocate
}

with_locking_malloc() { # PLACE
	neighbour=$libraries/allocator.so
	beside "$1" allocate
	beside "$1" locks_never_allocate
}

with_faketime() { # PLACE CLOCK CASE
	find_library faketime/libfaketime.so.1 libfaketime
	FAKETIME=$2 beside "$1" "$3"
}

waits_in_false_time() { # PLACE CLOCK MICROSECONDS KIND...
	local kind
	for kind in "${@:4}"; do
		AQS_FALSE_US=$3 with_faketime "$1" "$2" "deadline_in_false_time.$kind"
	done
}

# A wrapper of lock calls sees them all, or none if the core takes them before it.
with_tracer() { # PLACE
	local kind expected='1 1'
	[[ $1 != @(fast|fair).first ]] || expected='0 0'
	neighbour=$libraries/tracer.so
	for kind in default shared; do
		same "$kind calls seen" "$(beside "$1" "traced.$kind")" "$expected"
		same "$kind calls seen on their way to libc" \
			"$(AQS_TRACER_SKIPS=1 beside "$1" "traced.$kind")" "$expected"
	done
}

with_tracer_of_a_family_left_out() {
	neighbour=$libraries/tracer.so
	same 'calls seen' "$(AQSSHIM_ONLY=sem beside fast.first traced.default)" '1 1'
}

with_faketime_early() { # MODE
	find_library faketime/libfaketime.so.1 libfaketime
	FAKETIME=+10d AQS_NEIGHBOUR=$neighbour AQS_EXPECT=$1 AQSSHIM_MODE=$1 \
		launch "$AQS_LIB:$neighbour:$libraries/early.so" "$cases" neighbour/contend_in_false_time
}

with_lagging_clock() { # PLACE
	neighbour=$libraries/lagging.so
	beside "$1" deadline_in_true_time
}

# Older runtimes crash at random under wide address randomisation.
with_sanitizer() { # FLAGS MODE...
	local mode
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	# shellcheck disable=SC2086 # both hold several words
	if ! ${AQS_CC:-cc} $1 -pthread -o "$work/program" "$(dirname "$0")/sanitized.c" 2>/dev/null ||
		! setarch -R "$work/program" >/dev/null 2>&1; then
		echo "needs a compiler for which $1 works"
		exit "$SKIP"
	fi
	for mode in "${@:2}"; do
		same "$mode" "$(launch '' setarch -R env LD_PRELOAD="$AQS_LIB" AQSSHIM_MODE="$mode" \
			AQSSHIM_ONLY='mutex, cond' AQSSHIM_STATS="$work/record" "$work/program")" 'done'
	done
}

gdb_names_the_holder() { # MODE
	local output holder
	need gdb
	output=$(AQS_EXPECT=$1 AQSSHIM_MODE=$1 launch '' gdb -nx -batch -iex 'set auto-load off' \
		-ex "set exec-wrapper env LD_PRELOAD='$AQS_LIB'" -ex run \
		-ex 'print *debugged_mutex' --args "$cases" neighbour/stop_holding_a_mutex 2>&1) || true
	if [[ $output == *'Could not trace'* || $output == *'No symbol'* || $output == *'unknown type'* ]]; then
		echo 'needs the right to trace, and a build with -g'
		exit "$SKIP"
	fi
	holder=$(sed -n 's/^holder //p' <<<"$output")
	[[ $holder && $output == *"__count = 2, __owner = $holder,"* ]] || die "$output"
}

kinds=(default shared sem shared_sem)
for place in plain {fast,fair,glibc}.{first,last}; do
	check "jemalloc/$place" with_allocator libjemalloc.so.2 libjemalloc2 "$place"
	check "tcmalloc/$place" with_allocator libtcmalloc_minimal.so.4 libtcmalloc-minimal4 "$place"
	check "mimalloc/$place" with_allocator 'libmimalloc.so.[23]' libmimalloc "$place"
	check "locking_malloc/$place" with_locking_malloc "$place"
	check "lagging_clock/$place" with_lagging_clock "$place"
	check "faketime/$place.contend" with_faketime "$place" +10d contend_in_false_time
	check "faketime/$place.ahead" waits_in_false_time "$place" +10d 20000 "${kinds[@]}"
	check "faketime/$place.behind" waits_in_false_time "$place" -10d 20000 "${kinds[@]}"
	# libfaketime's own sem_timedwait() does not keep to the rate.
	check "faketime/$place.fast" waits_in_false_time "$place" '+1d x100000' 3600000000 default shared
	check "faketime/$place.slow" waits_in_false_time "$place" '-1d x0.01' 300 default shared
	check "tracer/$place" with_tracer "$place"
done
check sanitizer/address with_sanitizer -fsanitize=address fast glibc
check sanitizer/thread_linked_in with_sanitizer '-fsanitize=thread -static-libtsan' fast glibc
check tracer/family_left_out with_tracer_of_a_family_left_out
for mode in fast fair glibc; do
	check "faketime/$mode.in_a_constructor" with_faketime_early "$mode"
	check "gdb/$mode" gdb_names_the_holder "$mode"
done
finish
