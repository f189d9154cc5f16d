/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* settings.c - see settings.h. Threads that race to be first all read the same. */
#include "settings/settings.h"

#include <string.h>

#include "core/sync.h"
#include "settings/environment.h"
#include "stats/process.h"

#define MODE_VARIABLE  "AQSSHIM_MODE"
#define ONLY_VARIABLE  "AQSSHIM_ONLY"
#define STATS_VARIABLE "AQSSHIM_STATS"
#define SPACES         " \t\n\v\f\r"

enum mode {
	MODE_FAST,
	MODE_FAIR,
	MODE_GLIBC,
	MODES
};

static const char *const mode_names[] = {"fast", "fair", "glibc", NULL};
/* In the order of enum family's bits. */
static const char *const family_names[] = {"mutex", "cond", "sem", "rwlock", "barrier", NULL};

_Atomic unsigned settings_word;

/* Not strncasecmp(): the locale may not be set up yet, and in some 'I' is not the capital of 'i'.
 */
static bool spells(const char *text, size_t length, const char *name)
{
	if (strlen(name) != length)
		return false;
	for (size_t i = 0; i < length; i++)
		if (text[i] != name[i] && text[i] != name[i] - 'a' + 'A')
			return false;
	return true;
}

enum {
	UNKNOWN = -1,
	BLANK = -2
};

/* The index of the name that these characters spell, whatever their case and the spaces around. */
static int find_name(const char *text, size_t length, const char *const *names)
{
	while (length && strchr(SPACES, text[length - 1]))
		length--;
	if (!length)
		return BLANK;

	size_t indent = strspn(text, SPACES);

	for (int i = 0; names[i]; i++)
		if (spells(text + indent, length - indent, names[i]))
			return i;
	return UNKNOWN;
}

static enum mode parse_mode(const char *text, const char **problem)
{
	int mode = text ? find_name(text, strlen(text), mode_names) : BLANK;

	if (mode == UNKNOWN)
		*problem = "the choices are fast, fair and glibc; using fast";
	return mode < 0 ? MODE_FAST : (enum mode)mode;
}

static unsigned parse_families(const char *text, const char **problem)
{
	const unsigned pair = FAMILY_MUTEX | FAMILY_COND;
	unsigned families = 0;

	while (text && *text) {
		size_t length = strcspn(text, ",");
		int index = find_name(text, length, family_names);

		if (index == UNKNOWN) {
			*problem = "the choices are mutex, cond, sem, rwlock and barrier, "
				   "separated by commas; using all";
			return FAMILIES;
		}
		if (index != BLANK)
			families |= 1U << index;
		text += length + (text[length] == ',');
	}
	if ((families & pair) && (families & pair) != pair) {
		*problem = "mutex and cond work only together; using both";
		families |= pair;
	}
	return families ? families : FAMILIES;
}

static void complain_of_stats(const char *pattern, const char *problem)
{
	environment_complain(STATS_VARIABLE, pattern, problem);
}

static bool start_observing(enum mode mode)
{
	const struct stats_settings stats = {environment_get(STATS_VARIABLE), mode_names[mode],
					     complain_of_stats};

	return stats.pattern && *stats.pattern && stats_configure(&stats);
}

unsigned settings_read(void)
{
	const char *mode_text = environment_get(MODE_VARIABLE);
	const char *only_text = environment_get(ONLY_VARIABLE);
	const char *mode_problem = NULL;
	const char *only_problem = NULL;
	enum mode mode = parse_mode(mode_text, &mode_problem);
	unsigned families = parse_families(only_text, &only_problem);
	unsigned seen = 0;

	if (mode == MODE_GLIBC)
		families = 0;
	atomic_store_explicit(&aqs_fair_mode, mode == MODE_FAIR, memory_order_relaxed);

	unsigned word = SETTINGS_READ | families;

	if (start_observing(mode))
		word |= SETTINGS_OBSERVE |
			(families & FAMILY_MUTEX ? SETTINGS_OBSERVE_CORE_MUTEX : 0);
	else
		word |= families << SETTINGS_DIRECT_SHIFT;

	/* Release: pairs with the acquire in settings_peek(), and with this one's on failure. */
	if (!atomic_compare_exchange_strong_explicit(&settings_word, &seen, word,
						     memory_order_acq_rel, memory_order_acquire))
		return seen;
	if (mode_problem)
		environment_complain(MODE_VARIABLE, mode_text, mode_problem);
	if (only_problem)
		environment_complain(ONLY_VARIABLE, only_text, only_problem);
	return word;
}
