# shellcheck shell=bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# run_sanitized NAME FLAGS PROGRAM. The flags are empty if configure found that they do not work.
run_sanitized() {
	local program=$AQS_BUILDDIR/tests/unit/$3
	if [[ -z $2 ]]; then
		echo "$1 does not work here; see config.log"
		[[ ${AQS_REQUIRE_ALL-} == 1 ]] && exit 1
		exit 77
	fi
	# A package build may preload fakeroot, and ASan insists on coming first.
	unset LD_PRELOAD
	# Older runtimes cannot place their shadow memory under high address randomisation.
	if setarch -R true 2>/dev/null; then
		exec setarch -R "$program"
	fi
	exec "$program"
}
