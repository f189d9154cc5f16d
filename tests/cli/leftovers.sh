#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# Processes that outlast a profiled command spoil neither its report nor the clearing up.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"

# Records are made while the folder is being emptied, which the other files make slow. Children
# that come too late for one say nothing.
exits 0 aqsshim profile sh -c 'cd "${AQSSHIM_STATS%/*}" && seq -f filler%g 5000 | xargs touch &&
	cd "$OLDPWD" && exec "$0" breed "${AQSSHIM_STATS%/*}" >late 2>&1' "$AQS_BUILDDIR/tests/stats/subject"
has err 'went into the background'
no_temporary_files
await grep -q 'done' late
is late 'done'
no_temporary_files

# Each exec starts the process's record anew, also while it is being read.
echo '[ ! -d "${AQSSHIM_STATS%/*}" ] || exec sh "$0"' >relay
for _ in {1..25}; do
	exits 0 aqsshim profile sh -c 'for _ in 1 2 3; do sh relay 2>/dev/null & echo $! >>pids; done
		exec "$0"' "$HOT_LOCK"
	has err 'mutex +hot_lock'
	no_temporary_files
done
while read -r pid; do
	await has_ended "$pid"
done <pids
