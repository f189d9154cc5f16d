/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* functions.c - see functions.h. */
#include "glibc/functions.h"

#include <dlfcn.h>
#include <errno.h>

#include "glibc/table.h"

void *_Atomic glibc_addresses[GLIBC_SLOTS];

/* A slot that is not named after its function is for an old version. */
static const struct {
	char name[32];
	const char *version;
	bool is_default;
} symbols[GLIBC_SLOTS] = {
#define SYMBOL(slot, name, version) {#name, version, sizeof(#slot) == sizeof(#name)},
	GLIBC_FUNCTIONS(SYMBOL)
#undef SYMBOL
};

bool glibc_in_same_library(const void *one, const void *other)
{
	Dl_info first;
	Dl_info second;

	return dladdr(one, &first) && dladdr(other, &second) && first.dli_fbase == second.dli_fbase;
}

void *glibc_next(const char *name, const char *version, bool is_default)
{
	if (!version)
		return dlsym(RTLD_NEXT, name);

	/* dlvsym() passes over a wrapper that has no version. Before 2.36, dlsym() finds the
	 * oldest. */
	void *exact = dlvsym(RTLD_NEXT, name, version);
	void *nearest = is_default ? dlsym(RTLD_NEXT, name) : exact;

	return nearest == exact || glibc_in_same_library(nearest, exact) ? exact : nearest;
}

void *glibc_look_up(enum glibc_slot slot)
{
	int saved = errno;
	void *address =
		glibc_next(symbols[slot].name, symbols[slot].version, symbols[slot].is_default);

	errno = saved;
	atomic_store_explicit(&glibc_addresses[slot], address, memory_order_relaxed);
	return address;
}

void glibc_look_up_all(void)
{
	for (enum glibc_slot slot = 0; slot < GLIBC_SLOTS; slot++)
		glibc_address(slot);
}

void glibc_pass_over_wrappers(void)
{
	for (enum glibc_slot slot = 0; slot < GLIBC_SLOTS; slot++)
		if (table_is_redirected(symbols[slot].name, symbols[slot].version))
			atomic_store_explicit(
				&glibc_addresses[slot],
				table_original(symbols[slot].name, symbols[slot].version),
				memory_order_relaxed);
}
