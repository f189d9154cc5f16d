/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * library.c - finds the libaqsshim that belongs to this command.
 *
 * The search starts from the running executable, so a build tree or a moved prefix uses its own
 * library. Only configure's bindir and libdir are compiled in.
 */
#include "cli/launch/library.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "cli/base/message.h"
#include "cli/base/text.h"

/* The way from bindir to libdir: "../lib64" for /usr/bin and /usr/lib64. */
static char *libdir_from_bindir(void)
{
	const char *from = AQS_BINDIR "/";
	const char *to = AQS_LIBDIR "/";
	char *path = text_format(".");
	size_t shared = 0;

	for (size_t i = 0; from[i] && from[i] == to[i]; i++)
		if (from[i] == '/')
			shared = i + 1;
	for (size_t i = shared; from[i]; i++)
		if (from[i] != '/' && from[i + 1] == '/')
			text_append(&path, "/..");
	text_append(&path, "/%s", to + shared);
	return path;
}

/* A runtime package holds only the soname, so that comes first. */
static char *library_in(const char *base, const char *folder)
{
	static const char *const names[] = {LIBRARY_NAME ".0", LIBRARY_NAME, NULL};
	char *joined = text_format("%s/%s", base, folder);
	char *real = realpath(joined, NULL);
	char *path = NULL;

	for (const char *const *name = names; real && !path && *name; name++) {
		path = text_format("%s/%s", real, *name);
		if (access(path, R_OK) != 0) {
			free(path);
			path = NULL;
		}
	}
	free(real);
	free(joined);
	return path;
}

static char *library_near(const char *bindir)
{
	struct utsname host;

	uname(&host);

	char *configured = libdir_from_bindir();
	char *multiarch = text_format("../lib/%s-linux-gnu", host.machine);
	const char *folders[] = {".libs", configured, multiarch, "../lib64", "../lib", NULL};
	char *path = NULL;

	for (const char **folder = folders; !path && *folder; folder++)
		path = library_in(bindir, *folder);
	free(multiarch);
	free(configured);
	return path;
}

static char *locate(void)
{
	char *bindir = realpath("/proc/self/exe", NULL);
	char *path = NULL;

	if (bindir) {
		*strrchr(bindir, '/') = '\0';
		path = library_near(bindir);
	}
	if (!path)
		path = library_in("", AQS_LIBDIR);
	if (!path)
		complain("cannot find " LIBRARY_NAME ".0 in the lib folder beside %s, nor in %s",
			 bindir ? bindir : "this command", AQS_LIBDIR);
	free(bindir);
	return path;
}

/* The loader splits LD_PRELOAD at spaces and colons, expands $LIB, and has no escapes. */
static bool loader_can_read(const char *path)
{
	return path[0] == '/' && !strpbrk(path, " :$");
}

/* FNV-1a. It only has to tell one user's installations apart. */
static uint64_t hash(const char *text)
{
	uint64_t sum = 0xcbf29ce484222325;

	for (; *text; text++)
		sum = (sum ^ (unsigned char)*text) * 0x100000001b3;
	return sum;
}

/* Code is loaded from this folder, so nobody else may own it or write in it. */
static bool make_own_folder(const char *path)
{
	struct stat status;

	return (mkdir(path, 0755) == 0 || errno == EEXIST) && lstat(path, &status) == 0 &&
	       S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
	       !(status.st_mode & (S_IWGRP | S_IWOTH));
}

static char *link_under(const char *base, const char *library)
{
	if (!base || !loader_can_read(base))
		return NULL;

	char *path = text_format("%s/aqsshim-%u", base, geteuid());

	if (make_own_folder(path)) {
		text_append(&path, "/" LIBRARY_NAME ".%016" PRIx64, hash(library));
		if (symlink(library, path) == 0 || errno == EEXIST)
			return path;
	}
	free(path);
	return NULL;
}

/* The link stays, because the program's children may exec at any later time. */
static char *link_with_plain_path(const char *library)
{
	const char *home = getenv("HOME");
	char *cache = home ? text_format("%s/.cache", home) : NULL;
	const char *bases[] = {getenv("XDG_RUNTIME_DIR"), cache, getenv("TMPDIR"), "/tmp"};
	char *path = NULL;

	for (size_t i = 0; !path && i < sizeof(bases) / sizeof(*bases); i++)
		path = link_under(bases[i], library);
	if (!path)
		complain("LD_PRELOAD cannot carry the space, colon or '$' in %s, and there is no "
			 "folder for a link to it (set XDG_RUNTIME_DIR)",
			 library);
	free(cache);
	return path;
}

char *library_find(void)
{
	char *library = locate();

	if (!library || loader_can_read(library))
		return library;

	char *link = link_with_plain_path(library);

	free(library);
	return link;
}
