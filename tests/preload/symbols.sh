#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# symbols.sh [PATTERN...] - the library exports what the target's libc does for its families, under
# the same versions and defaults, and nothing else but two extras.

# shellcheck source=tests/preload/harness/suite.bash
source "$(dirname "$0")/harness/suite.bash"

families='(__)?pthread_mutex_(init|destroy|lock|trylock|timedlock|clocklock|unlock)'
families+='|(__)?pthread_(cond|rwlock|barrier)_[a-z]+|(mtx|cnd)_[a-z]+'
families+='|sem_(init|destroy|wait|trywait|timedwait|clockwait|post|getvalue)'
families+='|pthread_setschedparam|pthread_attr_setschedpolicy|sched_setscheduler|syscall'
# Not libc's, or not in every release of it.
extras='__asan_default_options@.*|sched_setattr@@GLIBC_2.41'

dynamic_entries() { # TAG
	readelf --wide --dynamic "$AQS_LIB" | sed -n "s/.*($1).*\[\(.*\)\]/\1/p"
}

exports_match_libc() {
	local libc expected
	need readelf binutils
	# shellcheck disable=SC2086 # a compiler's name may carry options
	libc=$(${AQS_CC:-cc} -print-file-name=libc.so.6)
	expected=$(exports_of "$libc" | grep -E "^($families)@") || die "no such symbols in $libc"
	diff --unified=0 --label libc --label libaqsshim <(echo "$expected") \
		<(exports_of "$AQS_LIB" | grep -vxE "$extras")
}

has_its_soname() {
	need readelf binutils
	same soname "$(dynamic_entries SONAME)" libaqsshim.so.0
}

brings_no_other_library() {
	need readelf binutils
	same 'needed libraries' "$(dynamic_entries NEEDED | grep -v '^ld-linux')" libc.so.6
}

check symbols/exports exports_match_libc
check symbols/soname has_its_soname
check symbols/dependencies brings_no_other_library
finish
