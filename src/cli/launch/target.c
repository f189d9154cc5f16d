/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * target.c - tells whether the shim can take effect in a program.
 *
 * A file that cannot be found or read has no known obstacle: exec will say what is wrong with it.
 */
#include "cli/launch/target.h"

#include <fcntl.h>
#include <gelf.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "cli/base/text.h"

#if defined(__x86_64__)
#define OWN_MACHINE EM_X86_64
#elif defined(__aarch64__)
#define OWN_MACHINE EM_AARCH64
#else
#error "unsupported architecture"
#endif

#define NO_EFFECT "the shim cannot take effect: "

/* The kernel's limits on "#!". */
enum {
	SCRIPT_DEPTH = 5,
	SCRIPT_LINE = 256
};

static bool is_program(const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

char *target_find(const char *command)
{
	const char *folders = getenv("PATH");

	if (strchr(command, '/'))
		return text_format("%s", command);
	for (folders = folders ? folders : "/bin:/usr/bin";; folders++) {
		int length = (int)strcspn(folders, ":");
		char *path = text_format("%.*s%s%s", length, folders, length ? "/" : "", command);

		if (is_program(path))
			return path;
		free(path);
		folders += length;
		if (!*folders)
			return NULL;
	}
}

/* The program that a script's first line names, seen through env(1). NULL if it is no script. */
static char *script_interpreter(int fd)
{
	char line[SCRIPT_LINE + 1] = "";
	char *rest;

	if (pread(fd, line, SCRIPT_LINE, 0) < 2 || !text_starts_with(line, "#!"))
		return NULL;
	line[strcspn(line, "\n")] = '\0';

	const char *program = strtok_r(line + 2, " \t", &rest);
	const char *argument = program ? strtok_r(NULL, " \t", &rest) : NULL;

	if (argument && strcmp(basename(program), "env") == 0)
		return target_find(argument);
	return program ? text_format("%s", program) : NULL;
}

/* Returns false if the program names no loader. */
static bool read_loader(Elf *elf, int fd, char loader[PATH_MAX])
{
	GElf_Phdr segment;

	for (int i = 0; gelf_getphdr(elf, i, &segment); i++)
		if (segment.p_type == PT_INTERP)
			return pread(fd, loader, PATH_MAX - 1, (off_t)segment.p_offset) > 0;
	return false;
}

static bool is_glibc_loader(const char *path)
{
	return text_starts_with(basename(path), "ld-linux") || strcmp(basename(path), "ld.so") == 0;
}

static struct obstacle inspect_elf(const char *path, int fd)
{
	struct obstacle obstacle = {0};
	char loader[PATH_MAX] = "";
	GElf_Ehdr header;

	elf_version(EV_CURRENT);

	Elf *elf = elf_begin(fd, ELF_C_READ, NULL);

	if (elf && gelf_getehdr(elf, &header)) {
		const char *fault = NULL;

		if (header.e_machine != OWN_MACHINE || header.e_ident[EI_CLASS] != ELFCLASS64)
			fault = "is built for another architecture";
		else if (!read_loader(elf, fd, loader) && !is_glibc_loader(path))
			fault = "is statically linked";
		else if ((obstacle.fatal = strstr(loader, "ld-musl") != NULL))
			fault = "uses musl, not glibc";
		if (fault)
			obstacle.reason = text_format(NO_EFFECT "%s %s", path, fault);
	}
	elf_end(elf);
	return obstacle;
}

/* The loader ignores LD_PRELOAD paths in a program that gains privileges. */
static char *inspect_privileges(const char *path)
{
	struct stat status;

	if (stat(path, &status) != 0)
		return NULL;

	bool setuid = status.st_mode & S_ISUID;
	bool setgid = (status.st_mode & S_ISGID) && (status.st_mode & S_IXGRP);

	if (setuid && status.st_uid != getuid())
		return text_format(NO_EFFECT "%s is setuid", path);
	if (setgid && status.st_gid != getgid())
		return text_format(NO_EFFECT "%s is setgid", path);
	if (getuid() != 0 && getxattr(path, "security.capability", NULL, 0) > 0)
		return text_format(NO_EFFECT "%s has file capabilities", path);
	if (setuid)
		return text_format("%s is setuid: the shim takes effect only for its owner", path);
	return NULL;
}

struct obstacle target_inspect(const char *command)
{
	struct obstacle obstacle = {0};
	char *path = target_find(command);

	for (int depth = 0; path && is_program(path) && depth <= SCRIPT_DEPTH; depth++) {
		int fd = open(path, O_RDONLY | O_CLOEXEC);
		char *interpreter = fd < 0 ? NULL : script_interpreter(fd);

		if (fd >= 0) {
			obstacle = inspect_elf(path, fd);
			close(fd);
		}
		if (!interpreter && !obstacle.reason)
			obstacle.reason = inspect_privileges(path);
		free(path);
		path = interpreter;
	}
	free(path);
	return obstacle;
}
