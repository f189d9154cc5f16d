#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# neighbours.sh [PATTERN...] - the library beside other preloads, in either order, and under gdb.

# shellcheck source=tests/preload/harness/cases.bash
source "$(dirname "$0")/harness/cases.bash"

libraries=$AQS_BUILDDIR/tests/preload/libraries/.libs

# find_library FILE PACKAGE: sets $neighbour.
find_library() {
	for neighbour in /usr/lib/"$(uname -m)"-linux-gnu/"$1" /usr/lib64/"$1" /usr/lib/"$1"; do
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

with_faketime() { # PLACE OFFSET CASE
	find_library faketime/libfaketime.so.1 libfaketime
	FAKETIME=$2 beside "$1" "$3"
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

for place in plain {fast,fair,glibc}.{first,last}; do
	check "jemalloc/$place" with_allocator libjemalloc.so.2 libjemalloc2 "$place"
	check "tcmalloc/$place" with_allocator libtcmalloc_minimal.so.4 libtcmalloc-minimal4 "$place"
	check "mimalloc/$place" with_allocator libmimalloc.so.2 libmimalloc2.0 "$place"
	check "locking_malloc/$place" with_locking_malloc "$place"
	check "lagging_clock/$place" with_lagging_clock "$place"
	check "faketime/$place.contend" with_faketime "$place" +10d contend_in_false_time
	for offset in +10d -10d; do
		for family in cond sem; do
			check "faketime/$place.$family$offset" \
				with_faketime "$place" "$offset" "deadline_in_false_time.$family"
		done
	done
done
for mode in fast fair glibc; do
	check "faketime/$mode.in_a_constructor" with_faketime_early "$mode"
	check "gdb/$mode" gdb_names_the_holder "$mode"
done
finish
