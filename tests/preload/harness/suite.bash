# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash
# What the black-box scripts share: starting a program with or without the library, under a
# watchdog and perhaps an emulator, and keeping the score of named checks.
#
#   AQS_BUILDDIR, AQS_LIB  the build tree (default: here) and the library under test
#   AQS_EMULATOR           a command prefix for programs built for another architecture
#   AQS_REQUIRE_ALL=1      a missing package is a failure rather than a reason to skip
#   AQS_WATCHDOG           seconds after which a program counts as hung (default 120)

set -uo pipefail
unset LD_PRELOAD "${!AQSSHIM_@}"
export LC_ALL=C
ulimit -c 0

: "${AQS_BUILDDIR:=$PWD}" "${AQS_LIB:=$AQS_BUILDDIR/.libs/libaqsshim.so}"
export AQS_BUILDDIR
readonly SKIP=77
harness_dir=$(dirname "${BASH_SOURCE[0]}")
read -ra emulator <<<"${AQS_EMULATOR-}"
patterns=("$@")
passed=0 failed=0 skipped=0

# launch PRELOAD PROGRAM [ARG...]: only PROGRAM sees the preload, not the watchdog or emulator.
launch() {
	local preload=$1 start
	shift
	if ((${#emulator[@]})); then
		start=(env ${preload:+"QEMU_SET_ENV=LD_PRELOAD=$preload"} "${emulator[@]}")
	else
		start=(env "LD_PRELOAD=$preload")
	fi
	timeout --verbose --kill-after=5 "${AQS_WATCHDOG:-120}" "${start[@]}" "$@"
}

# in_mode MODE PROGRAM [ARG...]: MODE is plain (no library) or a value of AQSSHIM_MODE.
in_mode() {
	if [[ $1 == plain ]]; then
		AQS_EXPECT=plain launch '' "${@:2}"
	else
		AQS_EXPECT=$1 AQSSHIM_MODE=$1 launch "$AQS_LIB" "${@:2}"
	fi
}

# Prints NAME@VERSION or NAME@@VERSION. The absolute symbols are the versions' own names.
exports_of() {
	readelf --wide --dyn-syms "$1" |
		awk '$1 ~ /^[0-9]+:$/ && $5 != "LOCAL" && $7 != "UND" && $7 != "ABS" { print $8 }' | sort
}

# The next four are for use inside a check, which runs in a subshell.
die() {
	echo "$*" >&2
	exit 1
}

missing() { # PACKAGE
	[[ ${AQS_REQUIRE_ALL-} != 1 ]] || die "the package $1 is not installed"
	echo "needs the package $1" >&2
	exit "$SKIP"
}

need() { # COMMAND [PACKAGE]
	command -v "$1" >/dev/null || missing "${2-$1}"
}

same() { # WHAT GOT EXPECTED
	[[ $2 == "$3" ]] || die "$1: got '$2', expected '$3'"
}

# True if the script's arguments, which are glob patterns, ask for NAME. None asks for all.
wanted() {
	local pattern
	for pattern in "${patterns[@]-*}"; do
		# shellcheck disable=SC2053
		[[ $1 != $pattern ]] || return 0
	done
	return 1
}

why_not_emulated() { # NAME
	local pattern reason
	((${#emulator[@]})) || return 1
	while read -r pattern reason; do
		# shellcheck disable=SC2053
		if [[ $pattern != '#'* && $1 == $pattern ]]; then
			echo "under an emulator, $reason"
			return 0
		fi
	done <"$harness_dir/../not-emulated.txt"
	return 1
}

# check NAME COMMAND [ARG...]: it passes if COMMAND succeeds in silence.
check() {
	local name=$1 output status=$SKIP
	wanted "$name" || return 0
	if ! output=$(why_not_emulated "$name"); then
		output=$(set -e && "${@:2}" 2>&1 </dev/null)
		status=$?
	fi
	if ((status == SKIP)); then
		echo "SKIP $name: $output"
		skipped=$((skipped + 1))
	elif ((status == 0)) && [[ -z $output ]]; then
		echo "ok   $name"
		passed=$((passed + 1))
	else
		echo "FAIL $name (exit $status)"
		echo "     ${output//$'\n'/$'\n'     }"
		failed=$((failed + 1))
	fi
}

finish() {
	echo "$passed passed, $failed failed, $skipped skipped"
	((passed + failed + skipped)) || die "nothing matches ${patterns[*]}"
	((failed == 0)) || exit 1
	((passed)) || exit "$SKIP"
}
