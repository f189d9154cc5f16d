# SPDX-License-Identifier: LGPL-2.1-or-later
EXTRA_DIST += \
	.clang-format \
	.clang-tidy \
	scripts/check \
	scripts/compile-flags.awk \
	scripts/debian-packages.txt \
	scripts/lib.sh \
	scripts/lint \
	scripts/run
