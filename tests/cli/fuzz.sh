#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# aqsshim report shows or refuses every mutation of a saved file. AQS_FUZZ_RUNS sets how many.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"

runs=${AQS_FUZZ_RUNS:-200}
for file in "$FIXTURES"/*.json; do
	shown=0
	for ((seed = 1; seed <= runs; seed++)); do
		"$AQS_BUILDDIR/tests/cli/mutate" "$seed" "$file" >mutant
		status=0
		aqsshim report mutant --html page.html --json copy.json >out 2>err || status=$?
		mapfile -t errors <err
		case $status:${#errors[@]}:${errors[0]-} in
		0:0:) shown=$((shown + 1)) ;;
		'1:1:aqsshim: '*mutant*) ;;
		*) fail "status $status on: tests/cli/mutate $seed $file" ;;
		esac
	done
	echo "$file: $shown of $runs shown"
	((shown > runs / 10 && shown < runs)) || fail "the mutants do not reach both outcomes"
done
