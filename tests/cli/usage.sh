#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# Help, version and bad usage; the manual and the completion know every option.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"

exits 0 aqsshim --version
has out '^aqsshim [0-9]+\.[0-9]+\.[0-9]+$'
exits 0 aqsshim --help
has out '^Examples:'
exits 2 aqsshim
has err '^Usage:'
exits 1 sh -c 'aqsshim --help >/dev/full'
has err 'No space left'

sed 's/\\-/-/g' "$AQS_SRCDIR/docs/man/aqsshim.1" >manual
for command in run ab profile report; do
	exits 0 aqsshim "$command" --help
	has out "^Usage: aqsshim $command"
	has out '^Examples:'
	lacks out '.{81}'
	while read -r option; do
		has manual "$option"
		has "$AQS_SRCDIR/src/cli/completion/aqsshim" "$option"
	done < <(sed -En 's/^ +(-., )?(--[a-z-]+).*/\2/p' out)
	exits 0 aqsshim help "$command"
	has out "^Usage: aqsshim $command"
	exits 2 aqsshim "$command"
	has err 'no (program|file) given'
	exits 2 aqsshim "$command" --bogus true
	has err "unknown option '--bogus'"
done

# refused REGEX ARG...
refused() {
	exits 2 aqsshim "${@:2}"
	has err "$1"
	is out ''
}
refused "unknown command 'bogus'" bogus
refused "unknown option '-x'" run -xy true
refused "unknown option '-x'" run --mode=fast -xy true
refused "ambiguous option '--h'" report --h x
refused '--profile takes no value' ab --profile=yes true
refused 'choose fast, fair or glibc' run --mode fastest true
refused '--mode needs a value' run --mode
refused "unknown mode ''" ab --modes fast, true
refused 'at least one' ab --modes none true
for count in 0 -1 x 3x '' 99999999999999999999; do
	refused '--runs needs a whole number' ab --runs "$count" true
done
for percent in -1 nan x ''; do
	refused '--min-effect needs' ab --min-effect "$percent" true
done
refused 'bad --metric' ab --metric '(' true
refused 'bad --also' ab --also '(' true
refused '--load needs --ready' ab --load true true
refused '--ready needs --load' ab --ready true true
refused 'is for a server' ab --stop-timeout 1 true
refused 'point or comma' ab --decimal dot true
for seconds in 0 -1 nan inf 5m 1,5 ''; do
	refused '--timeout needs' ab --timeout "$seconds" true
done
refused 'same file' ab --json x --markdown x true
refused 'need --metric' ab --lower-is-better true
refused 'cannot read missing' ab --input missing true
refused 'regular file' ab --input . true
for name in x ./x tmp/../x; do
	refused 'same file' ab --json x --html "$name" true
done
refused 'same file' ab --json - --html /dev/stdout true
