#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# linking.sh [PATTERN...] - the header, the exports, and every way of linking with libaqs.

# shellcheck source=tests/preload/harness/suite.bash
source "$(dirname "$0")/../preload/harness/suite.bash"

here=$(dirname "$0")
header=$here/../../src/libaqs/aqs.h
examples=$here/../../docs/examples
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
read -ra cc <<<"${AQS_CC:-cc} -pthread -Wall -Wextra -Werror"
cc+=(-I"${header%/*}")
shared=(-L"$AQS_BUILDDIR/.libs" -laqs -Xlinker -rpath -Xlinker "$AQS_BUILDDIR/.libs")
archive=$AQS_BUILDDIR/libaqs.a

declared() {
	grep -oE '^[a-z].* aqs_(sync|condition)_[a-z_]+\(' "$header" | grep -oE 'aqs_[a-z_]+' | sort
}

exports() {
	same 'shared' "$(exports_of "$AQS_BUILDDIR/.libs/libaqs.so")" "$(declared | sed 's/$/@@AQS_0.2/')"
	same 'static' "$(nm -g --defined-only "$archive" | awk 'NF == 3 { print $3 }' | sort)" \
		"$(declared)"
}

documented() {
	local name
	for name in $(declared) $(sed -n 's/^#define \(AQS_[A-Z_]*\) .*/\1/p' "$header"); do
		grep -qE "$name\b" "$here/../../docs/man/aqs.3" || die "aqs(3) lacks $name"
	done
}

strict_header() {
	"${cc[@]}" -std=c11 -pedantic -fsyntax-only "$header" "$examples"/*.c
	"${cc[@]}" -std=c++11 -pedantic -fsyntax-only -x c++ "$header"
}

linked() { # LINKER ARGUMENT...
	local source mode
	for source in "$examples"/*.c "$here/cancel.c"; do
		"${cc[@]}" -o "$work/program" "$source" "$@"
		for mode in plain fast; do
			in_mode "$mode" "$work/program" >/dev/null
		done
	done
}

opened() { # LINKER ARGUMENT...
	"${cc[@]}" -o "$work/host" "$here/plugin.c"
	"${cc[@]}" -shared -fPIC -o "$work/plugin.so" "$here/cancel.c" "$@"
	in_mode plain "$work/host" "$work/plugin.so"
	in_mode fast "$work/host" "$work/plugin.so"
}

fully_static() {
	[[ $("${cc[@]}" -print-file-name=libc.a) == /* ]] || missing glibc-static
	linked -static "$archive"
}

sanitized() {
	[[ ${AQS_TSAN_FLAGS-} ]] || { echo 'ThreadSanitizer is not configured' && exit "$SKIP"; }
	"${cc[@]}" "$AQS_TSAN_FLAGS" -o "$work/program" "$examples/latch.c" "${shared[@]}"
	local fixed=(setarch -R)
	setarch -R true 2>/dev/null || fixed=()
	TSAN_OPTIONS=atexit_sleep_ms=0 in_mode plain "${fixed[@]}" "$work/program" >/dev/null
}

check exports exports
check documented documented
check strict_header strict_header
check shared linked "${shared[@]}"
check archive linked "$archive"
check fully_static fully_static
check opened_shared opened "${shared[@]}"
check opened_archive opened "$archive"
check sanitized sanitized
finish
