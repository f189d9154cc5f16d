#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# The simulator's unit tests, then short sweeps. No figure here depends on real time.
set -euo pipefail
# shellcheck source=tests/bench/driver.bash
. "$AQS_SRCDIR/tests/bench/driver.bash"

simulate() {
	python3 -B "$AQS_SRCDIR/tests/bench/driver/simulate.py" --build "$AQS_BUILDDIR" "$@"
}

# refuses PATTERN ARGUMENT...
refuses() {
	if simulate "${@:2}" 2>"$scratch/error"; then
		echo "accepted: ${*:2}" && exit 1
	fi
	grep -e "$1" "$scratch/error"
}

python3 -B "$AQS_SRCDIR/tests/bench/driver/test_simulation.py"

# Every workload passes its own check, and the published results are reproduced.
simulate --cpus 3 --quick | tee "$scratch/all"
[[ $(grep -c ': reproduced$' "$scratch/all") == 3 ]]

# On many CPUs the surplus threads of a hot mutex sleep.
simulate --cpus 32 --quick --rows '^mutex' --json "$scratch/throng.json" >/dev/null
python3 -c 'import json, sys
ratios = [point["ratio"] for point in json.load(open(sys.argv[1]))["points"]]
sys.exit(len(ratios) != 4 or min(ratios) < 2)' "$scratch/throng.json"

for run in a:7 b:7 c:8; do
	out=$scratch/${run%:*}
	simulate --cpus 1,2 --quick --rows broadcast --seed "${run#*:}" --json "$out.json" \
		--chart "$out.svg" >"$out.txt"
done
for kind in txt json svg; do
	cmp "$scratch/a.$kind" "$scratch/b.$kind"
	grep -qi simulated "$scratch/a.$kind"
done
if cmp -s "$scratch/a.txt" "$scratch/c.txt"; then
	echo "the seed changes nothing" && exit 1
fi
python3 -m json.tool "$scratch/a.json" | grep -c '"ops_per_s"'
python3 -c 'import sys, xml.dom.minidom as xml; xml.parse(sys.argv[1])' "$scratch/a.svg"

refuses "'129' is not a whole number from 1 to 128" --cpus 2,129
refuses "'x' is not a whole number" --seed x
refuses 'no such folder' --json "$scratch/none/a.json"
refuses 'no row matches' --rows nothing
refuses 'not a file of costs' --costs "$scratch/all"
