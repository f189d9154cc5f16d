#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# No comparison of glibc with glibc passes in silence.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq

for command in run ab profile; do
	exits 2 env AQSSHIM_MODE=fiar aqsshim "$command" touch ran
	has err "'fiar' in AQSSHIM_MODE"
	for only in mutexes sem,rwlok 'mutex cond'; do
		exits 2 env "AQSSHIM_ONLY=$only" aqsshim "$command" touch ran
		has err "'${only#*,}' in AQSSHIM_ONLY"
	done
done
[[ ! -e ran ]] || fail "the program ran"
exits 0 env AQSSHIM_MODE=' ' AQSSHIM_ONLY=' Mutex,cond,,SEM ,rwlock,barrier' aqsshim run true
is err ''

# warns REGEX ARG...
warns() {
	exits 0 aqsshim ab -r 1 --json ab.json "${@:2}"
	has out "^Warning: .*$1"
	is <(jq -r '.warnings[]' ab.json | grep -Ec "$1") 1
}
# It lasts long enough to be seen on a loaded machine.
work="'$WORKER'; '$WORKER'; sleep 0.3"
warns 'did not reach true' -- env -i true
warns 'did not reach true' -w 0 -- env -u LD_PRELOAD A=1 true
warns 'did not reach' -- sh -c "exec env -i sh -c \"$work\""
warns 'did not reach' -w 0 -- bash -c "unset LD_PRELOAD; $work; true"
warns 'glibc mode instead of fast' -- env AQSSHIM_MODE=glibc sh -c "$work"
warns 'had the shim in the runs' -- aqsshim run sh -c "$work"

# A helper without the shim is not the worker.
exits 0 aqsshim ab -r 1 --modes fast,fair,glibc --json - -- sh -c "env -i sleep 0.05; $work"
holds out '.warnings == []'
