#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# Color and the progress bar appear on a terminal, and only there.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need script

on_terminal() {
	exits 0 env SHELL=/bin/sh TERM=xterm "$@" script -qec 'aqsshim ab -r 2 true' /dev/null </dev/null
	has out 'measuring +\[#+ +\] 4/6'
}

on_terminal
has out $'\e\\[1m'
on_terminal NO_COLOR=
has out $'\e\\[1m'
on_terminal NO_COLOR=1
lacks out $'\e'
on_terminal TERM=dumb
lacks out $'\e'

# An error does not share the bar's line.
exits 127 env SHELL=/bin/sh script -qec 'aqsshim ab no-such-program' /dev/null </dev/null
has out $'\raqsshim: cannot run'

exits 0 env TERM=xterm aqsshim ab -r 2 true
lacks out $'\e|\r'
is err ''
