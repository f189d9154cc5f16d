/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * shim.c - puts the shim into the environment that commands inherit, or takes it out.
 */
#include "cli/launch/shim.h"

#include <stdlib.h>
#include <string.h>

#include "cli/base/message.h"
#include "cli/base/text.h"
#include "cli/launch/library.h"
#include "cli/launch/target.h"

bool shim_open(struct shim *shim, const char *command)
{
	*shim = (struct shim){.library = library_find()};
	if (!shim->library)
		return false;

	struct obstacle obstacle = target_inspect(command);

	shim->warning = obstacle.reason;
	if (shim->warning)
		complain("warning: %s", shim->warning);
	if (obstacle.fatal) {
		free(shim->library);
		shim->library = NULL;
	}
	return true;
}

void shim_close(struct shim *shim)
{
	free(shim->library);
	free(shim->warning);
}

static void append_entry(char **list, const char *entry)
{
	text_append(list, "%s%s", *list ? ":" : "", entry);
}

/* Replaces every copy of the shim in LD_PRELOAD. Ours goes last: sanitizers insist on first. */
static void preload(const char *library)
{
	const char *inherited = getenv("LD_PRELOAD");
	char *entries = text_format("%s", inherited ? inherited : "");
	char *list = NULL;
	char *rest = entries;

	for (const char *entry; (entry = strsep(&rest, " :"));)
		if (*entry && !text_starts_with(basename(entry), LIBRARY_NAME))
			append_entry(&list, entry);
	if (library)
		append_entry(&list, library);
	if (list)
		setenv("LD_PRELOAD", list, 1);
	else
		unsetenv("LD_PRELOAD");
	free(list);
	free(entries);
}

void shim_enable(const struct shim *shim, const char *mode)
{
	preload(shim->library);
	if (mode)
		setenv("AQSSHIM_MODE", mode, 1);
}

void shim_disable(void)
{
	preload(NULL);
	unsetenv("AQSSHIM_MODE");
}
