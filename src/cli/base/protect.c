/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * protect.c - the files that no output may replace.
 */
#include "cli/base/protect.h"

#include <elf.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/input.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"
#include "stats/format.h"

static struct protected_file {
	dev_t device;
	ino_t inode;
	const char *role;
} * files;
static size_t count;

static void protect(const char *path, const char *role)
{
	struct stat status;

	if (stat(path, &status) != 0)
		return;
	files = allocated(reallocarray(files, count + 1, sizeof(*files)));
	files[count++] = (struct protected_file){status.st_dev, status.st_ino, role};
}

void protect_input(const char *path)
{
	protect(path, "an input");
}

void protect_script(const char *script)
{
	static const char role[] = "named in a command to be run";
	static const char *const separators[] = {" \t\n\"'`;&|<>()=@,", "\"'", "=", ""};

	/* Not the shell's grammar, but each way in which a name is usually set off. */
	for (size_t i = 0; i < sizeof(separators) / sizeof(*separators); i++) {
		char *copy = text_format("%s", script);
		char *rest = copy;

		for (const char *word; (word = strsep(&rest, separators[i]));)
			protect(word, role);
		free(copy);
	}
}

void protect_command(char *const *argv)
{
	if (strchr(argv[0], '/'))
		protect(argv[0], "the program");
	for (argv++; *argv; argv++) {
		protect_script(*argv);
		if (strlen(*argv) > 2 && **argv == '-') /* -fFILE */
			protect_script(*argv + 2);
	}
}

static const char *judge_content(const char *path, bool by_json)
{
	unsigned char head[256] = "";
	const char *text = (const char *)head;
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

	if (fd < 0)
		return NULL;

	ssize_t size = read(fd, head, sizeof(head) - 1);

	close(fd);
	if (text_starts_with(text, STATS_MAGIC))
		return "a record";
	if (text_starts_with(text, ELFMAG) || text_starts_with(text, "#!"))
		return "a program";
	if (!by_json && size > 0 && input_first_character(head, (size_t)size) == '{')
		return "saved JSON";
	return NULL;
}

const char *protect_objection(const char *path, bool by_json)
{
	struct stat status;
	struct stat input;

	if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
		return NULL;
	for (size_t i = 0; i < count; i++)
		if (files[i].device == status.st_dev && files[i].inode == status.st_ino)
			return files[i].role;
	if (fstat(STDIN_FILENO, &input) == 0 && input.st_dev == status.st_dev &&
	    input.st_ino == status.st_ino)
		return "standard input";
	return judge_content(path, by_json);
}
