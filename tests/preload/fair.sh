#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# fair.sh [PATTERN...] - runs the cases with AQSSHIM_MODE=fair.

# shellcheck source=tests/preload/harness/cases.bash
source "$(dirname "$0")/harness/cases.bash"
run_cases fair
