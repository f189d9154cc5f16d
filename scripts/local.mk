# SPDX-License-Identifier: LGPL-2.1-or-later
EXTRA_DIST += \
	.clang-format \
	.clang-tidy \
	debian/aqsshim.install \
	debian/aqsshim.lintian-overrides \
	debian/changelog \
	debian/control \
	debian/copyright \
	debian/libaqs-dev.install \
	debian/libaqs0.install \
	debian/libaqs0.symbols \
	debian/libaqsshim0.install \
	debian/libaqsshim0.lintian-overrides \
	debian/libaqsshim0.symbols \
	debian/rules \
	debian/source/format \
	debian/tests/command \
	debian/tests/control \
	debian/tests/examples \
	debian/tests/library \
	scripts/aqsshim.spec \
	scripts/check \
	scripts/compile-flags.awk \
	scripts/debian-packages.txt \
	scripts/lib.sh \
	scripts/lint \
	scripts/package \
	scripts/packages.sh \
	scripts/rpmlint.toml \
	scripts/run
