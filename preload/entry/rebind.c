/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rebind.c - see rebind.h. */
#include "entry/rebind.h"

#include <string.h>

#include "entry/detour.h"
#include "glibc/functions.h"
#include "glibc/table.h"
#include "settings/settings.h"

/* The linker's bounds of the section that DETOURED() fills. */
extern struct detour detours[] __asm__("__start_aqs_detours") __attribute__((visibility("hidden")));
extern struct detour detours_end[] __asm__("__stop_aqs_detours")
	__attribute__((visibility("hidden")));

static struct detour *detour_of(const struct symbol *export)
{
	for (struct detour *detour = detours; detour != detours_end; detour++)
		if (detour->entry == export->address)
			return detour;
	return NULL;
}

static void *next_definition(const struct symbol *export)
{
	return glibc_next(export->name, export->version, export->is_default);
}

static bool is_to_be_redirected(const struct symbol *export)
{
	static const struct {
		char prefix[16];
		enum family family;
	} families[] = {
		{"pthread_mutex_", FAMILY_MUTEX},
		{"mtx_", FAMILY_MUTEX},
		{"pthread_cond_", FAMILY_COND},
		{"cnd_", FAMILY_COND},
		{"pthread_rwlock_", FAMILY_RWLOCK},
		{"pthread_barrier", FAMILY_BARRIER},
		{"sem_", FAMILY_SEM},
	};
	const char *name = export->name + strspn(export->name, "_");

	for (size_t i = 0; i < sizeof(families) / sizeof(families[0]); i++)
		if (strncmp(name, families[i].prefix, strlen(families[i].prefix)) == 0)
			return settings_take(families[i].family);

	/* No object's safety depends on the rest, so they do not displace another's wrapper. */
	void *original = table_original(export->name, export->version);

	return original && settings_take(FAMILIES) && next_definition(export) == original;
}

static void open_detour(const struct symbol *export, const void *next_lock)
{
	struct detour *detour = detour_of(export);

	if (!detour || !table_is_redirected(export->name, export->version))
		return;

	void *wrapper = next_definition(export);

	/* A checker or another lock library would be misled by seeing only the timed calls. */
	if (wrapper != detour->inner && !glibc_in_same_library(wrapper, next_lock))
		atomic_store_explicit(&detour->next, wrapper, memory_order_relaxed);
}

void rebind_libc(bool first)
{
	const void *next_lock = glibc_address(GLIBC_pthread_mutex_lock);
	struct symbol export;

	for (size_t cursor = 0; table_next_export(&cursor, &export);) {
		const struct detour *detour = detour_of(&export);

		if (is_to_be_redirected(&export))
			table_redirect(export.name, export.version,
				       detour ? detour->inner : export.address);
	}
	if (!table_publish())
		return;
	glibc_pass_over_wrappers();
	/* A wrapper that has already run would take our objects to glibc's real function. */
	for (size_t cursor = 0; first && table_next_export(&cursor, &export);)
		open_detour(&export, next_lock);
}
