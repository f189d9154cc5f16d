#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Shows that the explorer finds bugs: plants each of plants.bash in a temporary copy of one source,
# and expects the named fault, both from the search and from replaying the schedule it prints.
set -euo pipefail

cd "$AQS_BUILDDIR"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
failures=0

fail() {
	printf 'FAIL %s\n' "$*"
	failures=$((failures + 1))
}

# build FILE OLD NEW: the planted object comes first, so the library's own is never linked.
build() {
	local text
	text=$(<"$AQS_SRCDIR/src/$1")
	if [[ $text != *"$2"* || ${text#*"$2"} == *"$2"* ]]; then
		printf 'src/%s must contain this exactly once; update plants.bash:\n%s\n' "$1" "$2"
		return 1
	fi
	printf '%s%s%s\n' "${text%%"$2"*}" "$3" "${text#*"$2"}" >"$work/planted.c"
	eval "$AQS_MODEL_COMPILE"' -w -c -o "$work/planted.o" "$work/planted.c"' &&
		eval "$AQS_MODEL_LINK"' -o "$work/explore" "$work/planted.o" '"$AQS_MODEL_OBJECTS"
}

# plant NAME SCENARIO MODE FAULT FILE OLD NEW. FAULT is a regular expression.
plant() {
	local name=$1 scenario=$2 mode=$3 fault="FAULT in [^:]*: (thread .: )?($4)" report schedule
	if ! build "${@:5}"; then
		fail "$name: cannot be planted"
		return
	fi
	report=$("$work/explore" --random 0 --mode "$mode" "$scenario") || true
	if [[ ! $report =~ $fault ]]; then
		fail "$name: expected \"$4\", but got: $report"
		return
	fi
	schedule=${report%\'}
	schedule=${schedule##*\'}
	if [[ $("$work/explore" --mode "$mode" --replay "$schedule" "$scenario") != *"$report" ]]; then
		fail "$name: the replay differs from: $report"
		return
	fi
	printf 'caught %s: %s\n' "$name" "${BASH_REMATCH[2]}"
}

# shellcheck source=tests/model/plants.bash
. "$AQS_SRCDIR/tests/model/plants.bash"
((failures == 0))
