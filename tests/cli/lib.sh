# shellcheck shell=bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# What the tests of the aqsshim command share. Each runs in an empty folder of its own.
set -euo pipefail

# shellcheck disable=SC2034 # for the tests
FIXTURES=$AQS_SRCDIR/tests/cli/fixtures HOT_LOCK=$AQS_BUILDDIR/tests/cli/hot_lock
# shellcheck disable=SC2034
WORKER=$AQS_BUILDDIR/tests/cli/worker
PATH=$AQS_BUILDDIR:$PATH
unset LD_PRELOAD AQSSHIM_MODE AQSSHIM_ONLY AQSSHIM_STATS NO_COLOR

scratch=$(mktemp -d)
# A job may have ended by itself, and after a failure others may still be writing here.
trap 'jobs -p | xargs -r kill 2>/dev/null || :; mv "$scratch"{,.gone}; rm -rf "$scratch.gone"' EXIT
cd "$scratch"
mkdir tmp
export TMPDIR=$scratch/tmp XDG_RUNTIME_DIR=$scratch LC_ALL=C
touch out err

fail() {
	echo "FAIL at line ${BASH_LINENO[-2]}: $*"
	tail -n 60 out err
	exit 1
}

# need PROGRAM|FILE...
need() {
	local thing
	for thing; do
		[[ -e $thing ]] || command -v "$thing" >/dev/null && continue
		echo "$thing is missing"
		[[ ${AQS_REQUIRE_ALL-} == 1 ]] && exit 1
		exit 77
	done
}

# exits STATUS COMMAND...: runs the command, leaving its output in the files "out" and "err".
exits() {
	local status=0
	"${@:2}" >out 2>err || status=$?
	[[ $status == "$1" ]] || fail "status $status, not $1: ${*:2}"
}

# has FILE REGEX
has() {
	grep -Eq -- "$2" "$1" || fail "$1 lacks /$2/"
}

lacks() {
	[[ -e $1 ]] || fail "no file $1"
	! grep -Eq -- "$2" "$1" || fail "$1 has /$2/"
}

# is FILE TEXT
is() {
	local text
	text=$(<"$1")
	[[ $text == "$2" ]] || fail "$1 holds '$text', not '$2'"
}

# holds FILE JQ-CONDITION
holds() {
	[[ $(jq "$2" "$1") == true ]] || fail "$1 does not satisfy $2"
}

# await COMMAND...: waits for a state. The limit only turns a hang into a failure.
await() {
	local deadline=$((SECONDS + 120))
	until "$@"; do
		((SECONDS < deadline)) || fail "never happened: $*"
		sleep 0.02
	done
}

# ends STATUS PID: waits for a background job.
ends() {
	local status=0
	wait "$2" || status=$?
	[[ $status == "$1" ]] || fail "status $status, not $1"
}

no_temporary_files() {
	[[ -z $(ls -A tmp) ]] || fail "left in TMPDIR: $(ls -A tmp)"
}

# A zombie has ended, whenever init may reap it.
has_ended() {
	! grep -qsE '^State:\s+[^Z[:space:]]' "/proc/$1/status"
}

# Checks, and then forgets, the processes in the file "pids".
all_ended() {
	local pid
	[[ -s pids ]] || fail "no process was started"
	while read -r pid; do
		has_ended "$pid" || { kill -KILL "$pid" && fail "process $pid was left behind"; }
	done <pids
	rm pids
}
