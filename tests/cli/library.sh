#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# The command finds its own library in any prefix, wherever that has been moved.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"

# finds PREFIX LIBDIR NAME
finds() {
	mkdir -p "$1/bin" "$1/$2"
	cp "$AQS_BUILDDIR/aqsshim" "$1/bin"
	cp "$AQS_LIB" "$1/$2/$3"
	ln -sf "$1/bin/aqsshim" link
	# Through a link, and in a grandchild that has left the folder.
	exits 0 ./link run sh -c 'cd /; cat /proc/self/maps'
	is err ''
	grep -Fq "/$1/$2/$3" out || fail "$1/$2/$3 was not loaded"
}

finds plain lib libaqsshim.so
finds fedora lib64 libaqsshim.so.0
finds debian "lib/$(uname -m)-linux-gnu" libaqsshim.so.0
finds 'with space' lib libaqsshim.so.0
finds 'with:colon' lib libaqsshim.so.0
finds 'with$LIB' lib libaqsshim.so.0

# A folder that others can write in is not trusted with the link.
chmod 777 "aqsshim-$UID"
exits 0 env -u HOME ./link run printenv LD_PRELOAD
has out "/tmp/aqsshim-$UID/libaqsshim"
