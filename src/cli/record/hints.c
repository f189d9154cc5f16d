/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * hints.c - the "hints" of a profile document: how to get the names that are missing.
 */
#include "cli/record/hints.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/base/text.h"
#include "cli/record/values.h"

static const struct distribution {
	const char *id;
	const char *server;
	const char *installer; /* takes a file; NULL where dpkg knows the package */
} distributions[] = {
	{"debian", "https://debuginfod.debian.net", NULL},
	{"ubuntu", "https://debuginfod.ubuntu.com", NULL},
	{"fedora", "https://debuginfod.fedoraproject.org", "dnf debuginfo-install"},
	{"arch", "https://debuginfod.archlinux.org", NULL},
	{NULL, "https://debuginfod.elfutils.org", NULL},
};

/* Whether `matches` accepts a line of the file, without its newline. */
static bool has_line(const char *path, bool (*matches)(const char *, const char *),
		     const char *wanted)
{
	FILE *file = fopen(path, "re");
	char *line = NULL;
	size_t room = 0;
	bool found = false;

	while (file && !found && getline(&line, &room, file) > 0) {
		line[strcspn(line, "\n")] = '\0';
		found = matches(line, wanted);
	}
	free(line);
	if (file)
		fclose(file);
	return found;
}

static bool sets_id(const char *line, const char *id)
{
	return text_starts_with(line, "ID=") && strcmp(line + strlen("ID="), id) == 0;
}

/* A package may list /lib/x where the process saw /usr/lib/x. */
static bool names_file(const char *line, const char *path)
{
	struct stat listed;
	struct stat wanted;

	return strcmp(basename(line), basename(path)) == 0 && stat(line, &listed) == 0 &&
	       stat(path, &wanted) == 0 && listed.st_dev == wanted.st_dev &&
	       listed.st_ino == wanted.st_ino;
}

/* The Debian package that installed `path`, for the caller to free, or NULL. */
static char *package_of(const char *path)
{
	char *package = NULL;
	glob_t lists = {0};

	glob("/var/lib/dpkg/info/*.list", 0, NULL, &lists);
	for (size_t i = 0; i < lists.gl_pathc && !package; i++) {
		const char *name = basename(lists.gl_pathv[i]);
		size_t length = strlen(name) - strlen(".list");

		if (has_line(lists.gl_pathv[i], names_file, path))
			package = text_format(
				"%.*s", (int)(strchr(name, ':') ? strcspn(name, ":") : length),
				name);
	}
	globfree(&lists);
	return package;
}

static json_t *hint_for(const struct record_binary *binary, const struct distribution *system)
{
	const char *path = binary->recorded.path;
	char *package = package_of(path);
	char *advice = NULL;

	if (package) {
		advice = text_format("install %s-%s", package,
				     strcmp(package, "libc6") == 0 ? "dbg" : "dbgsym");
	} else if (system->installer && text_starts_with(path, "/usr/")) {
		advice = text_format("run '%s %s'", system->installer, path);
	} else {
		advice = text_format("build it with -g and do not strip it. If it is a "
				     "distribution's, install its debug package");
	}

	json_t *hint = record_format("%s has no debug information. For names and lines, %s, or set "
				     "DEBUGINFOD_URLS=%s",
				     binary->base_name, advice, system->server);
	free(advice);
	free(package);
	return hint;
}

void record_append_hints(json_t *hints, const struct record_binaries *binaries)
{
	const struct distribution *system = distributions;
	Dwarf_Addr bias;

	while (system->id && !has_line("/etc/os-release", sets_id, system->id))
		system++;
	for (const struct record_binary *binary = binaries->first; binary; binary = binary->next)
		if (binary->lacks_lines && binary->module &&
		    !dwfl_module_getdwarf(binary->module, &bias))
			json_array_append_new(hints, hint_for(binary, system));
}
