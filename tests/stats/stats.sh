#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# Runs the tests of AQSSHIM_STATS and its reader. Arguments pick some, as in test_names.Names.
if ! command -v python3 >/dev/null; then
	echo "python3 is missing" >&2
	[ "${AQS_REQUIRE_ALL-}" != 1 ] || exit 1
	exit 77
fi
unset DEBUGINFOD_URLS
cd "$AQS_SRCDIR/tests/stats" && exec python3 -B -m unittest -v "$@"
