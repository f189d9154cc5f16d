#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# settings.sh [PATTERN...] - AQSSHIM_MODE and AQSSHIM_ONLY: what each value does, and what it says.

# shellcheck source=tests/preload/harness/cases.bash
source "$(dirname "$0")/harness/cases.bash"

mutexes='mutex cond mtx cnd'
all="$mutexes sem rwlock barrier"

# gives 'WHAT RUNS ON THE CORE' ['WORDS OF THE ONE LINE ON STDERR']
gives() {
	local output complaint word
	output=$(AQS_EXPECT=fast launch "$AQS_LIB" "$cases" routing/describe 2>&1) || die "$output"
	same 'on the core' "$(tail -n 1 <<<"$output")" "core:${1:+ $1}"
	complaint=$(head -n -1 <<<"$output")
	if (($# == 1)); then
		same stderr "$complaint" ''
		return
	fi
	[[ $complaint == 'aqsshim: '* && $complaint != *$'\n'* ]] ||
		die "expected one line from aqsshim, got: $complaint"
	for word in $2; do
		[[ $complaint == *"$word"* ]] || die "'$word' is missing from: $complaint"
	done
}

mode() { # NAME VALUE EXPECTED [WORDS]
	AQSSHIM_MODE=$2 check "mode/$1" gives "${@:3}"
}

only() { # NAME VALUE EXPECTED [WORDS]
	AQSSHIM_ONLY=$2 check "only/$1" gives "${@:3}"
}

modes='AQSSHIM_MODE fast fair glibc'
families='AQSSHIM_ONLY mutex cond sem rwlock barrier'
long=$(printf 'fair%.0s' {1..2000})

check mode/unset gives "$all"
mode empty '' "$all"
mode fast fast "$all"
mode fair fair "$all fair"
mode glibc glibc ''
mode capitals FaIR "$all fair"
mode spaces $' \tGLIBC  ' ''
mode many_spaces "$(printf '%300s' fair)" "$all fair"
mode unknown quick "$all" "$modes"
mode prefix fai "$all" "$modes"
mode suffix fairest "$all" "$modes"
mode two_words 'fair glibc' "$all" "$modes"
mode line_break $'fa\nir' "$all" "$modes"
mode format '%s%n' "$all" "$modes"
mode long "$long" "$all" "$modes"
AQSSHIM_MODES=glibc XAQSSHIM_MODE=glibc check mode/similar_names gives "$all"

only empty '' "$all"
only all mutex,cond,sem,rwlock,barrier "$all"
only mutex_and_cond cond,mutex "$mutexes"
only mutex_brings_cond mutex "$mutexes" 'mutex cond'
only cond_brings_mutex cond,sem "$mutexes sem" 'mutex cond'
only sem sem sem
only rwlock rwlock rwlock
only barrier barrier barrier
only capitals_and_spaces ' Sem , RWLOCK ' 'sem rwlock'
only repeated sem,sem sem
only unknown spinlock "$all" "$families"
only partly_unknown sem,spinlock "$all" "$families"
only long "$long" "$all" "$families"
AQSSHIM_MODE=fair only with_fair sem 'sem fair'
AQSSHIM_MODE=glibc only with_glibc sem ''
finish
