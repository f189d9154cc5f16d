#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# aqsshim ab on servers: what it measures, how they can fail, and that nothing is left.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq setsid

# Every process of these tests writes its pid to "pids".
serve() {
	exits "$1" aqsshim ab -r 1 -w 0 --timeout 100 --stop-timeout 100 --prepare 'rm -f up' \
		--ready 'test -e up' --json ab.json "${@:2}"
	all_ended
}
server='echo $$ >>pids; echo listening; touch up; exec sleep 600'

# The steps come in order, and only the server has the shim. A child that is forked under a trap
# loses a signal that comes before it has first run.
note='echo "$step:${LD_PRELOAD:+shim}" >>log'
serve 0 --prepare "step=prepare; $note; rm -f up tried" --cleanup "step=cleanup; $note" \
	--ready "[ -e tried ] && [ -e up ] && step=ready && $note || ! touch tried" \
	--load "step=load; $note; sleep 600 & echo \$! >>pids; echo rate 5" --metric 'rate (.*)' -- \
	sh -c "step=server; $note; sleep 600 & trap 'step=stop; $note; exit' TERM; ${server%exec*} wait"
is <(xargs <log) "prepare: server: ready: load: stop: cleanup: \
prepare: server:shim ready: load: stop:shim cleanup:"
holds ab.json '.warnings == [] and .modes[1].samples[0].metric == 5 and (.load | test("rate 5"))'
lacks out '^listening'

# CPU time, memory and locks are the server's over the load, also from the background.
mkfifo requests answers
worker="echo \$\$ >>pids; exec '$WORKER' requests answers"
load='echo >requests; read -r _ <answers'
for launcher in 'sh -c' 'setsid -f sh -c'; do
	# shellcheck disable=SC2086 # several words
	serve 0 --load "$load" --profile -- $launcher "$worker"
	holds ab.json 'all(.modes[].samples[]; .cpu_ns >= 5e7 and .cpu_ns < 3e8 and .wall_ns >= 5e7 and
		.peak_rss_bytes > 15e6 and .peak_rss_bytes < 60e6 and .context_switches > 0)'
	holds ab.json '[.profiles[].locks[] | select(.name == "shared_lock").acquisitions] == [77, 77]'
	holds ab.json '.warnings == []'
done
# A worker that came and went counts. The load's own time does not.
serve 0 --load "$load; for i in 1 2 3 4 5 6; do '$WORKER'; done" -- sh -c \
	"exec 3<>requests 4<>answers; ${server%exec*} while read -r _ <&3; do '$WORKER'; echo >&4; done"
holds ab.json 'all(.modes[].samples[]; .cpu_ns >= 3e7 and .cpu_ns < 3e8)'
serve 0 --load "'$WORKER'; '$WORKER'; '$WORKER'; '$WORKER'" \
	--ready 'test -e up && grep -qs "(sleep) S" "/proc/$(tail -n 1 pids)/stat"' -- sh -c "$server"
has out 'next to no work'

serve 0 --load "$load" -- env -i /bin/sh -c "$worker"
holds ab.json '.warnings[0] | test("did not reach worker")'

# A wrapper that passes no signal on, and a daemon that takes none.
serve 0 --load true -- bash -c "trap : TERM; sh -c '$server'; echo stopped >>stops"
is <(wc -l <stops) 2
holds ab.json '.warnings == []'
serve 0 --load true --stop-timeout 0.1 -- sh -c "trap '' TERM; setsid sh -c '$server' & exit"
has out 'got SIGKILL'
serve 0 --load true -- sh -c "ulimit -c 0; trap 'kill -SEGV \$\$' TERM; ${server%exec*} while :; do sleep 1; done"
has out 'crashed with signal 11 .* as it was being stopped'

serve 0 --load 'echo loading' --show-output -- sh -c "$server"
is <(head -n 4 out | xargs) 'listening loading listening loading'

# refused REGEX OPTION...: the cause comes with the server's last output.
refused() {
	rm -f ab.json cleaned
	serve 1 --cleanup 'touch cleaned' "${@:2}"
	has <(tail -n 1 err) "$1"
	has err '^listening$'
	[[ -e cleaned && ! -e ab.json ]] || fail "not cleaned up, or saved"
}
refused 'server without the shim exited with status 3 before it was ready' --load true -- \
	sh -c 'echo $$ >>pids; sleep 600 & echo $! >>pids; echo listening >&2; exit 3'
refused 'status 0 before it was ready, and left no process' --load true --ready 'sleep 600' -- \
	sh -c 'echo $$ >>pids; echo listening'
refused 'killed by signal 9 .* during the load' --load 'kill -KILL $(cat pids); sleep 600' -- \
	sh -c "$server"
refused 'killed by signal 9 .* during the load' --load 'kill -KILL $(cat pids); sleep 600' -- \
	setsid -f sh -c "$server"
refused 'load on the server without the shim exited with status 4' --load 'echo FATAL; exit 4' -- \
	sh -c "$server"
has err '^FATAL$'
refused 'load .* timed out' --timeout 2 --load 'echo $$ >>pids; exec sleep 600' -- sh -c "$server"
refused 'not ready after 2 s .* exited with status 1' --timeout 2 --load true \
	--ready 'echo refused; false' -- sh -c "$server"
has err '^refused$'
refused 'not ready after 2 s .* still running' --timeout 2 --load true \
	--ready 'echo $$ >>pids; exec sleep 600' -- sh -c "$server"
exits 1 aqsshim ab --ready no-such-program --load true sleep 600
has err 'of --ready exited with status 127'
exits 127 aqsshim ab --ready true --load true no-such-program

# interrupt SIGNAL STATUS READY LOAD: one of the two hangs.
hang='echo $$ >>pids; touch hanging; exec sleep 600'
interrupt() {
	rm -f up hanging cleaned
	aqsshim ab --ready "$3" --load "$4" --cleanup 'touch cleaned' --stop-timeout 0.1 -- \
		sh -c "trap '' TERM; setsid sh -c '$server' & exit" >out 2>err &
	await test -e hanging -a -e up
	kill "-$1" $!
	ends "$2" $!
}
interrupt INT 130 "$hang" true
all_ended
interrupt TERM 143 'test -e up' "$hang"
all_ended
has out 'Interrupted after 0 of 10'
[[ -e cleaned ]] || fail "not cleaned up"
interrupt KILL 137 'test -e up' "$hang"
while read -r pid; do
	await has_ended "$pid"
done <pids
no_temporary_files
