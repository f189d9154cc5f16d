#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# aqsshim run: the environment it makes, and its warnings.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"

exits 0 aqsshim run -- cat /proc/self/maps
has out libaqsshim
is err ''

# It becomes the program.
exits 0 sh -c 'echo $$; exec aqsshim run sh -c "echo \$\$"'
[[ $(uniq out | wc -l) == 1 ]] || fail "the pid changed"
exits 7 aqsshim run sh -c 'exit 7'
exits 0 aqsshim run printf '[%s]' --help 'a b' ''
is out '[--help][a b][]'

exits 0 aqsshim run --mode ' Fair ' printenv AQSSHIM_MODE
is out fair
exits 0 env AQSSHIM_MODE=glibc aqsshim run printenv AQSSHIM_MODE
is out glibc

exits 0 env LD_PRELOAD='libm.so.6 libc.so.6' aqsshim run aqsshim run printenv LD_PRELOAD
has out '^libm.so.6:libc.so.6:/[^:]*/libaqsshim.so[^:]*$'

mkdir -m 0 closed
PATH=$PATH:$PWD/closed exits 127 aqsshim run no-such-program
has err 'no-such-program: command not found'
touch plain
exits 126 aqsshim run ./plain
has err 'Permission denied'

# warns REGEX PROGRAM ARG...: the program need not be able to run.
warns() {
	aqsshim run "${@:2}" >out 2>err || true
	has err "^aqsshim: warning: .*$1"
}
true=$(type -P true)

cp "$true" setuid
chmod u+s setuid
warns 'setuid' ./setuid

cp "$true" foreign
printf '\363\0' | dd of=foreign bs=1 seek=18 conv=notrunc status=none # e_machine: RISC-V
printf '#!%s\n' "$PWD/foreign" >script
chmod +x script
warns 'foreign is built for another architecture' ./script

sed 's/ld-linux/ld-musl-/' "$true" >musl
chmod +x musl
PATH=$PATH:$PWD warns 'musl, not glibc' musl
printf '#!/usr/bin/env musl\n' >script
PATH=$PATH:$PWD warns 'musl, not glibc' ./script

need /sbin/ldconfig
warns 'statically linked' /sbin/ldconfig --version
has out ldconfig
