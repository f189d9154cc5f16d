#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# The unit tests under ThreadSanitizer.
set -euo pipefail
# shellcheck source=tests/unit/sanitized.bash
. "$AQS_SRCDIR/tests/unit/sanitized.bash"

# The runtime's own thread makes every fork look threaded to it.
export TSAN_OPTIONS=halt_on_error=1:die_after_fork=0:atexit_sleep_ms=0
run_sanitized ThreadSanitizer "$AQS_TSAN_FLAGS" with-tsan
