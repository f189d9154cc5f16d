#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# aqsshim ab on a real server under a real load generator, on loopback.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq memcached memcaslap python3

port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
server=(memcached -u "$(id -un)" -l 127.0.0.1 -p "$port" -t 2)
ready="bash -c ': </dev/tcp/127.0.0.1/$port'"

# Without a file, memcaslap writes one in the user's home.
printf 'key\n16 16 1\nvalue\n64 64 1\ncmd\n0 0.1\n1 0.9\n' >mix

for background in '' -d; do
	exits 0 aqsshim ab -r 1 -w 0 --timeout 100 --stop-timeout 100 --ready "$ready" --profile \
		--json ab.json --load "memcaslap -F mix -s 127.0.0.1:$port -T 1 -c 4 -x 2000" \
		--metric 'TPS: (\d+)' --also 'cmd_set: (\d+)' -- "${server[@]}" ${background:+"$background"}
	holds ab.json '.warnings == [] and has("verdict")'
	holds ab.json 'all(.modes[].samples[]; .metric > 0 and .also_1 > 0 and .cpu_ns > 0)'
	holds ab.json '[.profiles[] | [.locks[].acquisitions] | add > 2000] == [true, true]'
	! sh -c "$ready" 2>/dev/null || fail "the server was left running"
done
no_temporary_files
