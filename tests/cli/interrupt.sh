#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# An interrupted comparison leaves no process behind, and reports its finished runs.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq script setsid

# Run number $1 hangs, ignores signals, and starts a daemon that does the same.
cat >program <<'END'
echo >>runs
[ "$(wc -l <runs)" -lt "$1" ] && exit
trap '' INT TERM HUP
(setsid sh -c 'echo $$ >>pids; touch ready; exec sleep 600' &)
echo $$ >>pids
touch started
exec sleep 600
END

hanging() {
	[[ -e started && -e ready ]]
}

all_gone() {
	is <(wc -l <pids) 2
	all_ended
	rm runs started ready
	no_temporary_files
}

# The reader of the output is a child of aqsshim from the start, and must be spared.
bash -c 'exec aqsshim ab -w 0 --json ab.json sh program 6 > >(cat >out; touch copied)' &
await hanging
kill -INT $!
ends 130 $!
all_gone
await test -e copied
has out 'Interrupted after 2 of 10 rounds'
has out 'wall time'
holds ab.json '.interrupted and .rounds == 2 and ([.modes[].samples[]] | length) == 5'

aqsshim ab -w 0 --json ab.json --html ab.html sh program 2 >out &
await hanging
kill -TERM $!
ends 143 $!
all_gone
has out 'One run finished'
holds ab.json '.interrupted and .rounds == 0 and (has("verdict") | not)'
exits 0 aqsshim report ab.json

# Ctrl-C, typed on a terminal.
mkfifo keyboard
exec 3<>keyboard
SHELL=/bin/sh script -qec 'exec aqsshim ab -w 0 sh program 5' /dev/null <keyboard >out &
await hanging
printf '\3' >&3
ends 130 $!
all_gone
has out 'Interrupted after 2 of 10 rounds'
