#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# aqsshim ab reads numbers as load generators print them, or stops and names them.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need jq

# compare STATUS REGEX FIRST SECOND OPTION...: prints FIRST without the shim, and SECOND with it.
compare() {
	exits "$1" aqsshim ab -r 1 -w 0 --json - --metric "$2" "${@:5}" -- \
		sh -c '[ -z "$AQSSHIM_MODE" ] || shift; printf "%b\n" "$1"' sh "$3" "$4"
}

# reads REGEX FIRST SECOND VALUE VALUE OPTION...
reads() {
	compare 0 "${@:1:3}" "${@:6}"
	holds out "[.modes[].samples[0].metric] | [.[0] / $4, .[1] / $5] | all(. - 1 | fabs < 1e-9)"
}

# both FIRST SECOND VALUE VALUE OPTION...: whether the group takes all of the number, or a part.
both() {
	local pattern
	for pattern in 'r (\S+)' 'r (\d+)' 'r ([0-9.]+)' 'r (.*)'; do
		reads "$pattern" "r $1" "r $2" "${@:3}"
	done
}

# stops REGEX FIRST SECOND MESSAGE OPTION...
stops() {
	compare 1 "${@:1:3}" "${@:5}"
	has err "$4"
	[[ ! -s out ]] || holds out 'has("verdict") | not'
}

both 950 1.20k 950 1200
both 3.5M 1.2G 3.5e6 1.2e9
both '950 ops/s' '1.2K ops/s' 950 1200
both 980us 1.2ms 980 1200 --lower-is-better
holds out '.metric_unit == "us" and .warnings == []'
both '1.5 s' '900 µs' 1.5 0.0009
holds out '.warnings[0] | test("--lower-is-better")'
both 59.5s 1m2.5s 59.5 62.5
both 1,5 2,25 1.5 2.25
both 950 1,200 950 1200
both 1,234,567.5 12,34,567 1234567.5 1234567
both 1.234.567,5 "1'234'567" 1234567.5 1234567
both '1\0302\0240234,5' '2\0342\0200\0257000' 1234.5 2000
both 2.5e3 1,5E+04 2500 15000
both '\033[1;32m12.5\033[0mk\r' '\033(B\033[m950\r' 12500 950
both 512KiB/s 1.5MiB/s 512 1536
both 950ops/s 1.2Mops/s 950 1.2e6
both 90/min 2/s 90 120
both 1,234 1.500 1.234 1500 --decimal comma
both 1.234 950 1.234 950 --decimal point
both 980MB 1.1GB 980 1100
holds out '.warnings[0] | test("taken as 1000")'
reads 'r (\S+)' 'r 0:59.50' 'r 1:02.25' 59.5 62.25
reads '([0-9 ]+) ops' '950 ops' '1 234 567 ops' 950 1234567
reads '(\d+) ops' '1,234 ops' '1.5e+03 ops' 1234 1500
reads '.*(\d+) ops' 'did 1,234 ops' 'did 950 ops' 1234 950
reads '([0-9.]+)[mu]?s' 'in 980us' 'in 1m0.5s' 980 60.5e6
reads 'avg=([0-9.]+)' 'lat (usec): avg=980.5' 'lat (msec): avg=1.25' 980.5 1250
reads '95th percentile: .*' '95th percentile: 1.5' '95th percentile: 2' 1.5 2
reads '99\.9% +\S+' '99.9% 980us' '99.9% 1.2ms' 980 1200
reads 'p99\.9: .*' 'p99.9: 12' 'p99.9: 13' 12 13
reads 'hits (.*)' 'hits 99% of 12' 'hits 45% of 12' 99 45
reads '(\d+)laps' 12laps 13laps 12 13
reads 'r (\d+)' 'r 1 error' 'r 2 errors' 1 2
reads 'r (\S+)' 'r 950 alpha' 'r 960 gamma' 950 960

# Columns are not thousands.
reads '^set,\d+,(\d+)' set,8,120,350 set,8,130,350 120 130
reads 'set,(\d+)' set,120,350 set,130,350 120 130
reads '^ *\d+ (\d+)' '8 120' '8 95' 120 95
reads 'r (\S+)' 'r 120 350' 'r 130 350' 120 130

stops 'r (\S+)' 'r 950' 'r 1.2q' "'1.2q' ends in something"
stops 'r (\d+)' 'r 0x1F' 'r 950' "'0x1F' ends in something"
stops 'r (\S+)' 'r 1.2.3' 'r 950' "'1.2.3' is not one number"
stops 'r (\S+)' 'r 5\nr -nan' 'r 950' "'nan' is not a number"
stops 'r (\S+)' 'r 1e999' 'r 950' "'1e999' .*out of range"
stops 'r (\S+)' 'r 1,234' 'r 1,5' "'1,234' is ambiguous beside '1,5'.*--decimal"
stops 'r (\S+)' 'r 950' 'r 1.234' "'1.234' is ambiguous beside '950'"
stops 'r (\S+)' 'r 950' 'r 1 234' "'1 234' is ambiguous"
stops 'r (\S+)' 'r 980us' 'r 1.2m' "'1.2m' is ambiguous"
stops 'r (\S+)' 'r 1.5' 'r 2' "'1.5' does not fit --decimal" --decimal comma
stops 'r (\S+)' 'r 950' 'r 1.2ms' "'1.2ms' cannot be compared with an earlier run's '950'"
stops 'r (\S+)' 'r 1.2it/s' 'r 1.1s/it' 'cannot be compared'
stops 'r (\S+)' 'r 950' 'r 1.2 Mio' "'1.2 Mio' cannot be compared"

# Further figures are shown and saved, and decide nothing.
cat >program <<'END'
if [ -z "$AQSSHIM_MODE" ]; then echo 'rate 100 p99 980us errors 0'; else echo 'rate 200 p99 4.9ms errors 3'; fi
END
exits 0 aqsshim ab -r 3 -w 0 --metric 'rate (\d+)' --also 'p99 (\S+)' --also 'errors (\d+)' \
	--json ab.json --html ab.html sh program
has out '^  p99 +980 us +4,900 us +5.000 +5.000 to 5.000 +higher$'
has out '^  errors +0 +3 +- +-$'
holds ab.json '.verdict == "faster" and .also == [{key: "also_1", pattern: "p99 (\\S+)", unit: "us"},
	{key: "also_2", pattern: "errors (\\d+)", unit: null}]'
holds ab.json '.modes[1] | .samples[2].also_1 == 4900 and (.results.also_1.low * 100 | round) == 500 and
	.results.also_2 == {mean: 3}'
lacks ab.html 'nan|inf'
mv out shown
exits 0 aqsshim report ab.json
is out "$(<shown)"
exits 0 aqsshim ab -r 1 --also 'p99 (\S+)' --json - sh program
holds out '.measure == "wall_ns" and (.modes[1].results.also_1.ratio | round) == 5'
exits 1 aqsshim ab --also 'p50 (\S+)' sh program
has err "no number that matches --also 'p50"
