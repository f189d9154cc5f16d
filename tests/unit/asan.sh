#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# The unit tests under AddressSanitizer and UndefinedBehaviorSanitizer.
set -euo pipefail
# shellcheck source=tests/unit/sanitized.bash
. "$AQS_SRCDIR/tests/unit/sanitized.bash"

# The core never calls malloc, and the leak checker needs ptrace, which containers may deny.
# Frames stay on the real stack, where longjmp() looks for cleanup buffers.
export ASAN_OPTIONS=detect_leaks=0:detect_stack_use_after_return=0 UBSAN_OPTIONS=print_stacktrace=1
run_sanitized AddressSanitizer "$AQS_ASAN_FLAGS" with-asan
