/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* functions.c - see functions.h. */
#include "glibc/functions.h"

#include <dlfcn.h>
#include <errno.h>

void *_Atomic glibc_addresses[GLIBC_SLOTS];

static const struct {
	char name[32];
	const char *version;
} symbols[GLIBC_SLOTS] = {
#define SYMBOL(slot, name, version) {#name, version},
	GLIBC_FUNCTIONS(SYMBOL)
#undef SYMBOL
};

/* dlsym() where it can be used: dlvsym() skips the wrappers of a library preloaded after us. */
void *glibc_look_up(enum glibc_slot slot)
{
	const char *name = symbols[slot].name;
	const char *version = symbols[slot].version;
	int saved = errno;
	void *address = version ? dlvsym(RTLD_NEXT, name, version) : dlsym(RTLD_NEXT, name);

	errno = saved;
	atomic_store_explicit(&glibc_addresses[slot], address, memory_order_relaxed);
	return address;
}

void glibc_look_up_all(void)
{
	for (enum glibc_slot slot = 0; slot < GLIBC_SLOTS; slot++)
		glibc_address(slot);
}
