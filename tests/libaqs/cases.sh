#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# cases.sh [PATTERN...] - runs libaqs's cases without the preload, and with it in every mode.

# shellcheck source=tests/preload/harness/suite.bash
source "$(dirname "$0")/../preload/harness/suite.bash"

cases=$AQS_BUILDDIR/tests/libaqs/cases
names=$(in_mode plain "$cases" --list) || die "cannot run $cases"
for mode in plain fast fair glibc; do
	for name in $names; do
		# Under the preload, only those that use what it replaces: cancellation and clocks.
		[[ $mode == plain || $name == *@(cancel|deadline|fork|turns)* ]] || continue
		check "$mode/$name" in_mode "$mode" "$cases" "$name"
	done
done
finish
