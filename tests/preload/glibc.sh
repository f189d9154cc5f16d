#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# glibc.sh [PATTERN...] - runs the cases with AQSSHIM_MODE=glibc.

# shellcheck source=tests/preload/harness/cases.bash
source "$(dirname "$0")/harness/cases.bash"
run_cases glibc
