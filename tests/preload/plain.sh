#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# plain.sh [PATTERN...] - runs the cases without the library, which shows that they ask only what glibc does.

# shellcheck source=tests/preload/harness/cases.bash
source "$(dirname "$0")/harness/cases.bash"
run_cases plain
