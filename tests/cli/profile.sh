#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# aqsshim profile and ab --profile, on a program whose contention is known.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq
export COLUMNS=100

for mode in fast fair glibc; do
	exits 0 aqsshim profile --mode "$mode" --json p.json --html p.html --folded p.folded -- \
		"$HOT_LOCK"
	is out 'done'
	holds p.json ".processes[0].mode == \"$mode\""
	holds p.json '.locks[0] | .name == "hot_lock" and .kind == "mutex" and .acquisitions == 2 and
		.contended == 1 and .wait_ns > 0 and (.sites | length) == 1'
	sed -n '/^Lock contention/,/^Idle/p' err >contention
	sed -n '/^Idle/,/^Never/p' err >idle
	sed -n '/^Never/,$p' err >calm
	has contention ' 100% +1 +2 +mutex +hot_lock$'
	has contention 'wait: p50 .*, p99 .*, longest '
	has contention '% +take_hot_lock \('
	has <(grep -A 1 'held by' contention) '% +main \('
	has err ' elapsed, 2 threads, [0-9.]+% of thread time lost to locks'
	if [[ $mode == glibc ]]; then lacks err parks; else has contention 'parks [1-9]'; fi
	lacks contention 'work_ready|calm_lock'
	has idle ' sem +work_ready$'
	has calm ' 1,000 +mutex +calm_lock$'
	has p.html '<rect class="mark'
	has p.html 'class="flame".*title="all: '
	has p.folded ';take_hot_lock;\[mutex hot_lock\] [0-9]+$'
	is <(awk '{ sum += $NF } END { printf "%.0f", sum }' p.folded) "$(jq .lock_wait_ns p.json)"
	exits 0 aqsshim report --folded - p.json
	is out "$(<p.folded)"
	exits 0 aqsshim report p.json
	has out ' 100% +1 +2 +mutex +hot_lock$'
done

# The program keeps its streams and its status, and its children are included.
exits 3 aqsshim profile --json p.json sh -c 'cat; "$0"; "$0"; exit 3' "$HOT_LOCK" <<<'input'
is out $'input\ndone\ndone'
has err 'hot_lock \[pid [0-9]+\]'
holds p.json '[.locks[] | select(.name == "hot_lock") | .pid] | unique | length == 2'
exits 0 aqsshim profile sh -c '/bin/true; exec "$0"' "$HOT_LOCK"
has err '^Lock profile: .*hot_lock$'
mkdir '100%p'
exits 0 env TMPDIR='100%p' aqsshim profile "$HOT_LOCK"
has err 'mutex +hot_lock'
exits 127 aqsshim profile no-such-program

# A server is stopped through aqsshim, or is killed.
for victim in aqsshim program; do
	rm out
	aqsshim profile sh -c 'echo $$ >pid; exec "$0" stay' "$HOT_LOCK" >out 2>err &
	await test -s out
	case $victim in
	aqsshim) kill -TERM $! && ends 143 $! ;;
	program) kill -KILL "$(<pid)" && ends 137 $! ;;
	esac
	has err 'mutex +hot_lock'
	[[ ! -e /proc/$(<pid) ]] || fail "the program was left behind"
done

# Without the command: a record is read while its process runs, and afterwards.
rm out
AQSSHIM_STATS=record.%p aqsshim run "$HOT_LOCK" stay >out &
await test -s out
exits 1 aqsshim report "record.$!" "./record.$!"
has err "the same process as record.$!"
exits 0 aqsshim report "record.$!"
has out 'still running'
has out 'mutex +hot_lock'
kill -KILL $!
ends 137 $!
exits 0 env AQSSHIM_STATS=record.%p aqsshim run "$HOT_LOCK"
exits 0 aqsshim report record.* --json -
holds out '[.processes[].running] == [false, false]'

# A hang is explained, with the time up to the program's death.
subject=$AQS_BUILDDIR/tests/stats/subject
rm out
mkfifo input
exec 7<>input
aqsshim profile --json p.json "$subject" ring 2 <input >out 2>err &
await test -s out
sleep 0.2
kill -TERM $! && ends 143 $!
has <(grep -m 1 . err) '^Found a deadlock: (forks[^ ]*) -> forks[^ ]* -> \1$'
has err 'held by thread [0-9]+ since first_diner '
holds p.json '[.waiting[].wait_ns > 2e8] == [true, true]'

# A window has only what happened in it. It ends with the process.
rm out
AQSSHIM_STATS=served aqsshim run "$subject" serve <input >answers &
server=$!
echo >&7
await test -s answers
aqsshim report --duration 100 --json window.json served >out 2>err &
# It blocks signals after its first reading. So does the shell, for a moment, before the exec.
await grep -Pzq '(?s)^Name:\taqsshim\n.*\nSigBlk:\t0*[1-9a-f]' "/proc/$!/status"
echo >&7
await awk 'END { exit NR != 2 }' answers
kill -KILL "$server"
ends 0 $!
ends 137 "$server"
holds window.json '.window and [.locks[].acquisitions] == [100]'
has out ' watched, 1 thread, '
exits 1 aqsshim report --duration 1 served
has err 'needs a running process'
exits 1 aqsshim report --duration 1 window.json
has err 'not JSON'
exits 2 aqsshim report --duration soon served

# An empty report is not a clean one.
exits 0 aqsshim profile --json p.json sh -c '"$0" serve <input & echo $! >pid' "$subject"
kill "$(<pid)"
await has_ended "$(<pid)"
holds p.json 'any(.warnings[]; test("went into the background"))'
exits 0 aqsshim profile --json p.json env -i "$subject" rare-hold
holds p.json 'any(.warnings[]; test("did not reach"))'
has err 'No lock was used at all'

# The extra runs of ab are the only ones that record.
exits 0 aqsshim ab -r 1 -w 0 --modes fast,fair --profile --json ab.json --html ab.html -- \
	sh -c 'echo "${AQSSHIM_MODE-none}${AQSSHIM_STATS:++}" >>log; "$0"; "$0"' "$HOT_LOCK"
is <(xargs <log) 'none fast fair glibc+ fast+ fair+'
holds ab.json '[.profiles[].locks[0].name] == ["hot_lock", "hot_lock", "hot_lock"]'
has out '^  glibc .* 2 +4 +mutex +hot_lock$'
has out '^  fair .* 2 +4$'
has ab.html '<figcaption>hot_lock'

# A wait that had not ended counts in every column.
jq '.profiles[] |= (.locks[0] += {waiting: 1, waiting_ns: 9e12} | .waiting = [{lock: 0, wait_ns: 7e12}])' \
	ab.json >unended.json
exits 0 aqsshim report unended.json
has out '^  fair +9000 s +7000 s +3 +4$'

need /sbin/ldconfig
exits 1 aqsshim profile /sbin/ldconfig --version
has err 'statically linked'
has err 'nothing was recorded'
no_temporary_files
