# shellcheck shell=bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# What the tests of both drivers start with: a Python that will do, and a folder in $scratch.

if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))'; then
	echo "this test needs Python 3.10 or later"
	[[ ${AQS_REQUIRE_ALL-} == 1 ]] && exit 1
	exit 77
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
