#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# No output replaces an input, ordinary files open, and failures name their true cause.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq iconv
ab=$FIXTURES/ab-1.json profile=$FIXTURES/profile-1.json

mkdir live
for _ in 1 2; do
	AQSSHIM_STATS=live/%p exits 0 aqsshim run "$HOT_LOCK"
done
records=(live/*)
cp "$HOT_LOCK" prog
cp "$ab" a.json
cp "$ab" b.json
echo 'true' | tee script >'my data'
ln script hard
ln -s script soft

# keeps FILE ARG...
keeps() {
	cp "$1" before
	exits 2 aqsshim "${@:2}"
	has err 'would be overwritten'
	cmp -s "$1" before || fail "$1 was changed"
}
for option in --json --html --markdown; do
	keeps "${records[0]}" report "$option" live/*
	keeps "${records[0]}" ab "$option" "${records[0]}" true
	keeps prog report "$option" prog "${records[0]}"
	keeps a.json report "$option" ./a.json a.json
	for command in profile ab; do
		keeps prog "$command" "$option" prog ./prog
		PATH=$PWD:$PATH keeps prog "$command" "$option" prog prog
		keeps script "$command" "$option" hard sh script
		keeps script "$command" "$option" soft true --config=script
		keeps 'my data' "$command" "$option" 'my data' sh -c 'cat "my data"'
	done
done
keeps a.json report --html ./*.json
# shellcheck disable=SC2094 # that is the mistake under test
keeps a.json report --json a.json - <a.json
keeps script ab --json script --input script cat
keeps script ab --json script --ready true --load 'sh <script' sleep 600
for _ in 1 2; do
	exits 0 aqsshim ab -r 1 --json a.json --html a.html --markdown a.md ./prog
done

exits 0 aqsshim ab -r 2 --modes fair,fast --profile --json modes.json ./prog
for file in "$ab" "$profile" modes.json; do
	aqsshim report "$file" --html expected.html >expected
	jq -S . "$file" >sorted
	exits 0 aqsshim report sorted --html page.html
	is out "$(<expected)"
	cmp -s page.html expected.html || fail "the page differs"
	sed -E 's/(": [0-9]+)(,?)$/\1.0\2/' "$file" >reals
	exits 0 aqsshim report reals
	is out "$(<expected)"
	for encoding in UTF-8 UTF-16LE UTF-16BE UTF-32LE; do
		for mark in '' '\357\273\277'; do
			{ printf '%b\r\n' "$mark" && sed 's/$/\r/' "$file"; } | iconv -f UTF-8 -t "$encoding" >saved
			exits 0 aqsshim report saved
			is out "$(<expected)"
		done
	done
	exits 0 aqsshim report - <saved
	is out "$(<expected)"
	exits 0 aqsshim report - < <(cat saved)
	is out "$(<expected)"
done
jq '.command = ["é😀"]' "$ab" | iconv -f UTF-8 -t UTF-16 >saved
exits 0 aqsshim report saved
has out 'é😀'
exits 1 aqsshim report - < <(head -c 101 saved)
has err 'standard input: truncated'
exits 1 aqsshim report - </dev/null
has err 'standard input: .*empty'
exits 0 aqsshim report - < <(cat "${records[0]}")
has out hot_lock

# What the last release saved is shown as it showed it.
exits 0 aqsshim report "$FIXTURES/ab-1-metric.json"
is out "$(<"$FIXTURES/ab-1-metric.txt")"

exits 0 aqsshim ab -r 2 --markdown - --also 'a\|(\d)' --ready true \
	--load 'echo "a|1" # <b>*x*</b> [a](b) @you' -- sh -c 'sleep 600 # ``` *y*'
has out '^\| wall time +\|.* to .*\|$'
has out '^\|:-+\|-+:\|'
has out '^\*\*.*\*\*$'
has out '^    sh -c .*``` \*y\*'
grep -Fq '"a\|1" \# \<b\>\*x\*\</b\> \[a\](b) \@you' out || fail "markup was not escaped"

# Each of these numbers takes far more memory than its text.
{ echo '{"format": [' && seq -s , 3000000 && echo ']}'; } >large.json
exits 1 bash -c 'ulimit -v 80000; aqsshim report large.json'
is err 'aqsshim: out of memory'

# A reader that hangs up: descriptor 4 is a pipe that nobody reads.
mkfifo pipe
# shellcheck disable=SC2094 # both ends, so that neither waits
exec 3<>pipe 4>pipe 3<&-
hung_up() {
	rm -f page.html
	env --default-signal=PIPE aqsshim "$1" --html page.html "${@:2}" >&4 2>&4 && fail "no failure"
	no_temporary_files
}
hung_up profile sh -c './prog >/dev/null'
has page.html hot_lock
hung_up ab -r 1 --profile --json - ./prog
has page.html hot_lock
hung_up ab --show-output --metric '\d' sh -c 'echo $$ >>pids; echo 1; exec sleep 600'
all_ended
exits 141 sh -c 'exec env --default-signal=PIPE aqsshim report "$0" >&4' "$ab"
is err ''

# full SIZE COMMAND...: with a TMPDIR that has this much room, which takes a mount namespace.
full() {
	exits 1 unshare -rm sh -c 'mount -t tmpfs -o size=1m tmpfs tmp &&
		head -c $((1048576 - $0)) /dev/zero >tmp/filler && exec "$@"' "$@"
	has <(tail -n 1 err) 'cannot write in .*/tmp: No space left.*TMPDIR'
}
if unshare -rm mount -t tmpfs tmpfs tmp 2>/dev/null; then
	full 0 aqsshim profile ./prog
	full 0 aqsshim ab -r 1 --profile ./prog
	full 0 aqsshim ab --metric '\d+' echo 1
	full 65536 aqsshim ab --metric '\d+' sh -c 'seq 100000; true'
	full 0 aqsshim ab --ready false --load true echo starting
fi
