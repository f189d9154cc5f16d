#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# loader.sh [PATTERN...] - libc's names lead to the library where they should, however it is loaded.

# shellcheck source=tests/preload/harness/cases.bash
source "$(dirname "$0")/harness/cases.bash"

rival=$libraries/rival.so

# redirects MODE PATTERN: of the lock functions exported, exactly those that match.
redirects() {
	local exports redirected
	need readelf binutils
	exports=$(exports_of "$AQS_LIB" | grep -E '^_*(pthread_(mutex|cond|rwlock|barrier)|mtx|cnd|sem)_' |
		sed 's/@@*/ /')
	redirected=$(in_mode "$1" "$cases" deepbind/list_redirected <<<"$exports")
	same redirected "$redirected" "$(grep -E "$2" <<<"$exports")"
}

# under PRELOAD MODE CASE...
under() {
	local name
	for name in "${@:3}"; do
		AQS_EXPECT=$2 AQSSHIM_MODE=$2 launch "$1" "$cases" "$name"
	done
}

beside_a_copy() {
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	cp "$AQS_LIB" "$work"
	under "$AQS_LIB:$work/${AQS_LIB##*/}" fast deepbind/shares_objects.{plugin,libc}
}

check redirects/fast redirects fast .
check redirects/fair redirects fair .
check redirects/glibc redirects glibc '^$'
AQSSHIM_ONLY=sem,barrier check redirects/only_sem_and_barrier redirects fast 'sem_|barrier'
AQSSHIM_ONLY=mutex,cond check redirects/only_mutex_and_cond redirects fast 'mutex|cond|mtx|cnd'
AQS_LATE=$AQS_LIB check opened_late in_mode plain "$cases" deepbind/opening_the_library_late_changes_nothing
check two_copies beside_a_copy
AQS_RIVAL_DISGUISES=1 check unknown_loader under "$AQS_LIB:$rival" fast deepbind/works_without_redirection
# Only here does anything run before the library's constructor.
for mode in fast fair glibc; do
	check "not_started_first/$mode" under "$AQS_LIB:$rival:$libraries/early.so" "$mode" \
		deepbind/shares_objects.plugin startup/locked_before_libc_starts.{default,recursive,sem} \
		startup/locked_in_a_dependency_constructor
done
check not_started_first/fork_handlers under "$AQS_LIB:$rival" fast startup/fork_handlers_of_a_dependency
finish
