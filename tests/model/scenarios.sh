#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Explores every scenario, a job per CPU. docs/verification.md lists the AQS_MODEL_* variables.
set -euo pipefail

explore=${AQS_BUILDDIR:-.}/tests/model/explore
depth=${AQS_MODEL_DEPTH:-0}

"$explore" --list "${AQS_MODEL_ONLY:-*}" | awk '{ print "--mode", $2, $1 }' |
	xargs --no-run-if-empty --max-lines=1 --max-procs="$(nproc)" "$explore" \
		--depth "$depth" --seed "${AQS_MODEL_SEED:-1}" --random "${AQS_MODEL_RANDOM:-1000}"
