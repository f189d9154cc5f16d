#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# aqsshim ab: order, samples, verdicts and failures. Figures are printed, so nothing is timed.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq

exits 0 env LD_PRELOAD="libm.so.6:$AQS_LIB" AQSSHIM_MODE=fair AQSSHIM_STATS=stats-%p \
	aqsshim ab --runs 4 --json ab.json --prepare 'echo "prepare $LD_PRELOAD" >>log' -- \
	sh -c 'echo "${AQSSHIM_MODE-none} $LD_PRELOAD${AQSSHIM_STATS-}" >>log; echo noise; sleep 0.02'
is <(grep -v prepare log | cut -d' ' -f1 | xargs) 'none fast none fast fast none fast none none fast'
is <(grep -Ecx '(none|prepare) libm.so.6' log) 15
is <(grep -Ecx 'fast libm.so.6:/.*/libaqsshim.so[.0-9a-f]*' log) 5
for row in 'wall time' 'CPU time' 'context switches' 'peak memory'; do
	has out "$row .* [0-9.]+ to [0-9.]+"
done
lacks out '^noise'
is err ''
holds ab.json '.measure == "wall_ns" and .rounds == 4 and [.modes[].mode] == ["none", "fast"]'
holds ab.json 'has("failure") and .failure == null'
holds ab.json '[.modes[].samples[].sequence] == [1, 4, 6, 7, 2, 3, 5, 8]'
holds ab.json 'all(.modes[].samples[]; .wall_ns >= 2e7 and .peak_rss_bytes > 1e5 and
	.context_switches > 0 and .cpu_ns == .user_ns + .system_ns and .cpu_ns > 0)'
is <(tail -n 1 out) "$(jq -r .summary ab.json)"

# judged VERDICT FIGURE OPTION...: the program prints 100, but FIGURE in fast mode.
judged() {
	exits 0 aqsshim ab -r 3 -w 0 --json ab.json --metric 'rate: (\d[\d.]*)' "${@:3}" -- \
		sh -c 'echo "rate: 1"; [ "$AQSSHIM_MODE" = fast ] || set 100; echo "rate: $1"' sh "$2"
	holds ab.json ".verdict == \"$1\""
}
judged faster 200
has out 'is 2.00 times faster'
holds ab.json '[.modes[].samples[].metric] == [100, 100, 100, 200, 200, 200]'
judged slower 25
has out 'is 4.00 times slower'
judged faster 50 --lower-is-better
judged slower 200 --lower-is-better
judged no-difference 101.5
has out '^No difference of 2% or more'
judged faster 101.5 --min-effect 1%
judged no-difference 200 --runs 1
judged faster 200 --modes glibc,fast,fair
holds ab.json '[.modes[].verdict] == [null, "no-difference", "faster", "no-difference"]'

# reads FIGURE REGEX SCRIPT
reads() {
	exits 0 aqsshim ab -r 1 -w 0 --json - --metric "$2" -- sh -c "$3"
	holds out ".modes[0].samples[0].metric == $1"
}
reads 1234567.5 '[0-9,.]+ ops' 'echo 1,234,567.5 ops'
reads 12 'p99: [0-9]+' 'echo p99: 12'
reads 2500 '^t=(.*)$' 'printf "t=1\rt=2.5e3" >&2'
reads 5 '([[:digit:]]+) \\d' 'printf "%s\n" "5 \d"'

echo 42 >input
exits 0 aqsshim ab -r 2 --input input --metric '.+' --json - cat
holds out 'all(.modes[].samples[]; .metric == 42)'

exits 0 aqsshim ab -r 1 cat <&-

# A failure gives no verdict, but the timed runs before it are shown and saved.
# fails_at RUN SCRIPT OPTION...: the program prints 100, but that run is the script instead.
fails_at() {
	rm -f runs
	exits 1 aqsshim ab -w 0 --json ab.json "${@:3}" -- \
		sh -c 'echo >>runs; [ "$(wc -l <runs)" = "$0" ] || set "echo 100"; eval "$1"' "$1" "$2"
	is <(wc -l <runs) "$1"
	holds ab.json "([.modes[].samples[]] | length) == $1 - 1 and .interrupted == false"
	holds ab.json 'any(., .modes[]; has("verdict") or has("summary")) | not'
	is <(tail -n 1 err) "aqsshim: $(jq -r .failure ab.json)"
	is <(tail -n 1 out) "There is no verdict: $(jq -r .failure ab.json)."
	mv out shown
	exits 0 aqsshim report ab.json
	is out "$(<shown)"
}
fails_at 6 'exit 3' --profile --html ab.html
holds ab.json '.rounds == 2 and .modes[1].results.wall_ns.ratio > 0 and (has("profiles") | not)'
has out '^Failed after 2 of 10 rounds'
has out 'wall time'
has ab.html 'no verdict: the command without the shim exited with status 3'
fails_at 2 'echo none' --metric '\d+'
holds ab.json '.rounds == 0 and .modes[0].samples[0].metric == 100'
has out 'fast mode printed no number'

# Before the first of them there is nothing to save, and an earlier file is left alone.
echo earlier >ab.json
exits 1 aqsshim ab --json ab.json -- sh -c '[ -z "$AQSSHIM_MODE" ] || { echo broken >&2; exit 3; }'
has err '^broken$'
has err 'with the shim in fast mode exited with status 3'
is out ''
is ab.json earlier
exits 1 aqsshim ab -- sh -c 'kill -KILL $$'
has err 'without the shim was killed by signal 9'
exits 127 aqsshim ab -- no-such-program
exits 1 aqsshim ab --prepare false true
has err 'of --prepare exited with status 1'
exits 1 aqsshim ab --metric 'rate (.*)' echo other
has err 'no number that matches'
exits 1 aqsshim ab --metric 'rate (.*)' echo rate -3
has err 'needs a positive figure'

# A run that takes too long is ended with all that it started, and cleaned up after.
exits 1 aqsshim ab --timeout 2 --cleanup 'touch cleaned' -- \
	sh -c 'trap "" TERM; echo stuck >&2; sleep 600 & echo $! >>pids; wait'
has err '^stuck$'
has err 'without the shim timed out: .* after 2 s'
all_ended
[[ -e cleaned ]] || fail "not cleaned up"
exits 1 aqsshim ab -w 0 --cleanup 'exit 5' --json - true
holds out '(.failure | test("--cleanup exited with status 5")) and .modes[0].samples != []'

# Output is shown whether or not figures are read from it, but never within the JSON.
for figure in --warmup=0 '--metric=\d'; do
	exits 0 aqsshim ab -r 1 -w 0 --show-output "$figure" -p 'echo before' -c 'echo after' -- \
		sh -c 'echo 7; echo error >&2'
	is <(head -n 6 out | xargs) 'before 7 after before 7 after'
	is <(xargs <err) 'error error'
	exits 0 aqsshim ab -r 1 -w 0 --show-output "$figure" --json - echo 7
	holds out '.rounds == 1'
	is <(xargs <err) '7 7'
done

# A file that cannot be written is found out before any run.
for path in missing/ab.json missing/ tmp; do
	exits 1 aqsshim ab --json "$path" touch ran
	has err "cannot write $path"
	[[ ! -e ran ]] || fail "the program ran"
done
exits 1 aqsshim ab -r 1 --json /dev/full true
has err 'No space left'
has out 'wall time'

# Arguments stay text.
exits 0 aqsshim ab -r 2 --json ab.json --html ab.html -- true '</title><script>"&' $'\e[31m\xff\xe9'
holds ab.json '.command[1:] == ["</title><script>\"&", "\u001b[31m\ufffd\ufffd"]'
lacks ab.html '<script'
has ab.html '&#60;script&#62;'
lacks out $'\e'
no_temporary_files
