#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# The bash completion offers what fits at each place in a command line.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need /usr/share/bash-completion/bash_completion

cat >complete <<'END'
. /usr/share/bash-completion/bash_completion
. "$AQS_SRCDIR/src/cli/completion/aqsshim"
complete -W 'inner' program
COMP_WORDS=(aqsshim "$@") COMP_CWORD=$#
COMP_LINE=${COMP_WORDS[*]}
COMP_LINE=${COMP_LINE// = /=}
COMP_POINT=${#COMP_LINE}
_aqsshim
echo "${COMPREPLY[@]}"
END

# offers TEXT WORD...
offers() {
	exits 0 bash complete "${@:2}"
	is out "$1"
}

touch saved.json
offers 'run report' r
offers '--mode' run --m
offers '--modes --metric --min-effect --markdown' ab --runs 3 --m
offers 'fast fair' profile --mode fa
offers 'glibc' run --mode = g
offers 'fast,glibc' ab --modes fast,g
offers '' ab --runs ''
offers 'comma' ab --decimal c
offers '--show-output' ab --ready x --load y --timeout 5 --sh
offers 'saved.json' ab --markdown sa
offers 'saved.json' report sa
offers 'saved.json' ab --json sa
offers 'inner' ab --runs = 3 program i
offers 'inner' run -- program i
