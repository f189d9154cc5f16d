#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# The driver's unit tests, then a very short run of every lockbench row but the crowds.
set -euo pipefail
# shellcheck source=tests/bench/driver.bash
. "$AQS_SRCDIR/tests/bench/driver.bash"

driver() {
	python3 -B "$AQS_SRCDIR/tests/bench/driver" --build "$AQS_BUILDDIR" "$@"
}

python3 -B "$AQS_SRCDIR/tests/bench/driver/test_driver.py"

brief=(--contenders fast --cpus 2 --rounds 1 --duration 0.002)
driver "${brief[@]}" --rows 'core|family|shapes|general|idle-pool' --env idle --json "$scratch/a.json"
driver "${brief[@]}" --rows '^mutex-2$' --env one-cpu,busy --json "$scratch/b.json"
driver --load "$scratch"/?.json --markdown "$scratch/tables.md" --chart "$scratch/chart.svg" \
	--table "$scratch/short.md"
[[ $(grep -c '^| mutex, 2 threads, empty .*\*\*[0-9.]*x\*\*' "$scratch/tables.md") == 3 ]]
grep -q 'condition ping-pong' "$scratch/chart.svg"
grep -Eq '^\| logger, 8 threads .* [mun]s \|$' "$scratch/short.md"

# A wrong result is named, and fails the run.
if driver "${brief[@]}" --rows '^barrier-2$' --env idle \
	--lib "broken=$AQS_BUILDDIR/tests/bench/.libs/broken.so" >"$scratch/output"; then
	exit 1
fi
grep 'broken .*FAILED: .*wrong result' "$scratch/output"
