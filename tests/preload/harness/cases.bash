# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash
# Runs the compiled cases in one mode.

# shellcheck source=tests/preload/harness/suite.bash
source "$(dirname "${BASH_SOURCE[0]}")/suite.bash"

cases=$AQS_BUILDDIR/tests/preload/cases
# shellcheck disable=SC2034 # for the scripts that preload them
libraries=$AQS_BUILDDIR/tests/preload/libraries/.libs

run_cases() { # MODE
	local program names name
	for program in "$cases" "$cases-cxx"; do
		if [[ $program == *-cxx && ! -e $program ]]; then
			check 'cxx/*' missing g++
			continue
		fi
		names=$(AQS_EXPECT=$1 launch '' "$program" --list) || die "cannot run $program"
		for name in $names; do
			check "$name" in_mode "$1" "$program" "$name"
		done
	done
	finish
}
