#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# A program built with gcc's AddressSanitizer starts, and keeps the user's options.
# shellcheck disable=SC2016 # quoted scripts are for the shells under test
# shellcheck source=tests/cli/lib.sh
. "$AQS_SRCDIR/tests/cli/lib.sh"
need gcc

cat >program.c <<'END'
#include <pthread.h>
#include <stdlib.h>
int main(int argc, char **argv)
{
	static pthread_mutex_t sanitized_lock = PTHREAD_MUTEX_INITIALIZER;
	volatile char *block = malloc(1);

	pthread_mutex_lock(&sanitized_lock);
	block[argc - 1] = 0;
	pthread_mutex_unlock(&sanitized_lock);
	free((void *)block);
	return 0;
}
END
export ASAN_OPTIONS=detect_leaks=0:exitcode=42
{ gcc -fsanitize=address program.c -o program -pthread && ./program; } || need 'a working libasan'
printf '#!/bin/sh\n./program "$@"\n' >wrapper
printf '#!/bin/sh\nASAN_OPTIONS=%s exec ./program "$@"\n' "$ASAN_OPTIONS" >assigner
chmod +x wrapper assigner

for program in ./program ./wrapper ./assigner; do
	exits 0 aqsshim run "$program"
	is err ''
	exits 0 aqsshim profile "$program"
	has err sanitized_lock
	exits 0 aqsshim ab -r 1 --profile "$program"
	is err ''
	exits 42 aqsshim run "$program" overflow
	has err heap-buffer-overflow
done

# Its own defaults take the place of the library's.
echo 'const char *__asan_default_options(void) { return "symbolize=0"; }' >>program.c
gcc -fsanitize=address program.c -o program -pthread
exits 0 aqsshim run ./wrapper
exits 0 aqsshim run aqsshim run printenv ASAN_OPTIONS
is out "verify_asan_link_order=0:$ASAN_OPTIONS"
