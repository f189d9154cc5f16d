# shellcheck shell=bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# What every stage starts with: strict errors, a scratch folder $WORK as the current folder,
# and the checks that several stages make.
set -Eeuo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname -- "${BASH_SOURCE[0]}")/../scripts/lib.sh"

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
trap 'say "failed at line $LINENO of ${BASH_SOURCE[0]##*/}, called from lines ${BASH_LINENO[*]}"' ERR
cd "$WORK"
MAKEFLAGS=-j$(nproc)
export MAKEFLAGS

# clone FOLDER
clone() {
	install_packages git
	quietly git clone "file://$AQS_ROOT" "$1"
}

# unpack_tarball FOLDER: makes the release tarball and unpacks it there.
unpack_tarball() {
	install_groups library command
	build dist
	mkdir "$1"
	tar -xf "$AQS_BUILD/$(make_variable distdir).tar.gz" -C "$1" --strip-components=1
}

# expect_no_files FOLDER
expect_no_files() {
	local left
	left=$(find "$1" ! -type d)
	[[ -z $left ]] || die "left behind: $left"
}

# expect_portable_abi LIBRARY: it needs only glibc, and of that only what every release from 2.35
# on has and must keep. That rules out GLIBC_PRIVATE.
expect_portable_abi() {
	local needed versions unexpected
	needed=$(readelf -dW "$1" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p')
	versions=$(readelf -VW "$1" | sed -n '/^Version needs/,$s/.* Name: \([^ ]*\).*/\1/p')
	[[ $needed && $versions ]] || die "cannot read what $1 needs"
	unexpected=$(printf '%s\n' "$needed" "$versions" | sed -E \
		-e '/^(libc\.so\.6|ld-linux-.*)$/d' -e '/^GLIBC_2\.([12]?[0-9]|3[0-5])(\.[0-9]+)?$/d')
	[[ -z $unexpected ]] || die "$1 needs $unexpected"
}
