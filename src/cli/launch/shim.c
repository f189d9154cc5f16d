/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * shim.c - puts the shim into the environment that commands inherit, or takes it out.
 */
#include "cli/launch/shim.h"

#include <stdlib.h>
#include <string.h>

#include "cli/base/message.h"
#include "cli/base/options.h"
#include "cli/base/text.h"
#include "cli/launch/library.h"
#include "cli/launch/target.h"

/* The library would go on with its default, and the user would take that for what they asked. */
static void check_settings(void)
{
	static const char *const families[] = {"mutex",   "cond", "sem", "rwlock",
					       "barrier", "",     NULL};
	const char *mode = getenv("AQSSHIM_MODE");
	const char *only = getenv("AQSSHIM_ONLY");

	if (mode && !options_choice(mode, OPTIONS_MODES) &&
	    !options_choice(mode, (const char *const[]){"", NULL}))
		usage_error(NULL, "unknown mode '%s' in AQSSHIM_MODE: choose fast, fair or glibc",
			    mode);

	char *list = text_format("%s", only ? only : "");
	char *rest = list;

	for (const char *word; (word = strsep(&rest, ","));)
		if (!options_choice(word, families))
			usage_error(NULL,
				    "unknown name '%s' in AQSSHIM_ONLY: choose from mutex, cond, "
				    "sem, rwlock and barrier, separated by commas",
				    word);
	free(list);
}

/*
 * gcc's AddressSanitizer refuses to start behind any preloaded library, lest that hide its malloc.
 * Ours does not. The user's options come later, and so have the last word.
 */
static void admit_sanitizer(void)
{
	static const char ours[] = "verify_asan_link_order=0";
	const char *theirs = getenv("ASAN_OPTIONS");

	if (theirs && text_starts_with(theirs, ours))
		return;

	char *options = text_format("%s%s%s", ours, theirs ? ":" : "", theirs ? theirs : "");

	setenv("ASAN_OPTIONS", options, 1);
	free(options);
}

bool shim_open(struct shim *shim, const char *command)
{
	check_settings();
	admit_sanitizer();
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
