#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# aqsshim report opens the files of every release, and refuses bad ones by name.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq
export COLUMNS=100

# The fixtures were saved by the release that introduced their format. Never edit them.
ab=$FIXTURES/ab-1.json profile=$FIXTURES/profile-1.json

exits 0 aqsshim report "$AQS_SRCDIR/tests/stats/release-0.1.0.json" --json copy.json --folded stacks
cmp copy.json "$AQS_SRCDIR/tests/stats/release-0.1.0.json"
has out ' 1,000,000 +mutex +subject\+0x'

for file in "$ab" "$profile"; do
	exits 0 aqsshim report "$file" --json copy.json --html page.html
	is <(jq -c . copy.json) "$(jq -c . "$file")"
	has out 'mutex +hot_lock$'
	has page.html '<svg'
	lacks page.html '<script|<link|<img|src=|href=|url\(|@import|nan|inf'
done
has out '% +take_hot_lock \(hot_lock.c:[0-9]+\)'

exits 0 aqsshim report /dev/stdin --html page.html < <(cat "$ab")
is <(tail -n 1 out) "$(jq -r .summary "$ab")"
is <(grep -c '<title>run ' page.html) "$(jq '[.modes[].samples[]] | length * 4' "$ab")"

# Later releases may add keys.
jq '.later = 1 | .modes[0].samples[0].later = {}' "$ab" >later.json
exits 0 aqsshim report later.json

# Every string stays text.
for file in "$ab" "$profile"; do
	jq '. as $old | walk(if type == "string" then . + "\"><script>\u001b[2J\u009b" else . end) |
		.format = $old.format | .measure = $old.measure' "$file" >hostile.json
	exits 0 aqsshim report hostile.json --html page.html
	has page.html 'hot_lock&#34;&#62;&#60;script'
	lacks page.html '<script'
	lacks out $'\e|\xc2\x9b'
done

jq '.locks = [.locks[0] + {name: "lock\(range(30))"}] | .dropped.waits = 1234 |
	.warnings = ["rebuilt since"]' "$profile" >many.json
exits 0 aqsshim report many.json
has out 'and 20 more'
has out 'dropped .* 1,234 waits'
has out 'Warning: rebuilt since'
exits 0 aqsshim report --top 30 many.json
has out lock29

# Long names fit a terminal, and stay whole in a page.
name='void a::b::Queue<std::map<int, std::vector<long> >, a::Policy<true> >::push(std::string const&, '
name+='std::function<void (int)>, unsigned long) const (queue.cc:12)'
jq --arg name "$name" '.locks[0].name = $name | .locks[0].sites[0].text = $name' "$profile" >long.json
for width in 56 64 80; do
	exits 0 env COLUMNS=$width aqsshim report long.json --html page.html
	lacks out "^.{$((width + 1))}"
done
has out ' a::b::Queue<>::push\(\) \(queue.cc:12\)$'
has page.html 'unsigned long\) const \(queue.cc:12\)'
exits 1 aqsshim report --folded stacks "$ab"
has err 'needs a profile'

# Minor locks are listed, but described only on request.
jq '.locks += [.locks[0] + {name: "minor", wait_ns: 1}]' "$profile" >minor.json
exits 0 aqsshim report minor.json
has out 'mutex +minor$'
lacks out '2\. minor'
has <(tail -n 1 out) '^The hottest lock is hot_lock:'
exits 0 aqsshim report --top 2 minor.json
has out '2\. minor'

# refused REGEX: of the file "bad".
refused() {
	exits 1 aqsshim report --json never.json bad
	has err "^aqsshim: .*bad.*$1"
	is out ''
	[[ ! -e never.json ]] || fail "a file was written"
}
refused 'No such file'
mkdir bad && refused 'directory'
rmdir bad
: >bad && refused 'empty|truncated'
cp "$(type -P true)" bad && refused 'not '
echo '{"results": []}' >bad && refused 'not an aqsshim'
echo '{"a": 1} x' >bad && refused 'damaged'
for file in "$ab" "$profile"; do
	for size in 1 25 100 1000; do
		head -c "$size" "$file" >bad && refused 'truncated'
	done
	jq '.format_version = 2' "$file" >bad && refused 'newer'
	jq 'del(.format_version)' "$file" >bad && refused 'format_version'
done
jq 'del(.modes)' "$ab" >bad && refused 'damaged.*modes'
jq '.modes[1].samples[0].wall_ns = "x"' "$ab" >bad && refused 'damaged'
jq 'del(.locks[1].name)' "$profile" >bad && refused 'damaged.*name'

exits 1 aqsshim report "$ab" "$profile"
has err 'shown alone'
exits 2 aqsshim report copy.json --html ./copy.json
has err 'overwritten'
