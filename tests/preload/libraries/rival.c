// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * rival.c - a preload that also asks to be started first, and is when it is listed last.
 *
 * With AQS_RIVAL_DISGUISES set, it makes libc's link map look like that of an unknown glibc: an
 * entry of the dynamic section is replaced by a copy, which is all the same to the loader.
 */
#include <link.h>
#include <stdlib.h>
#include <string.h>

static void disguise(struct link_map *map)
{
	static Elf64_Dyn copy;
	const Elf64_Dyn *entry = map->l_ld;
	const Elf64_Dyn **pointer = (const Elf64_Dyn **)(map + 1);

	while (entry->d_tag != DT_STRSZ)
		entry++;
	while (*pointer != entry)
		pointer++;
	copy = *entry;
	*pointer = &copy;
}

__attribute__((constructor)) static void start(int argc, char **argv, char **environment)
{
	(void)argc;
	(void)argv;
	for (; *environment; environment++)
		if (strcmp(*environment, "AQS_RIVAL_DISGUISES=1") == 0)
			for (struct link_map *map = _r_debug.r_map; map; map = map->l_next)
				if (strstr(map->l_name, "/libc.so"))
					disguise(map);
}
